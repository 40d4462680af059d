package command

import (
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/printed"
)

func TestResultsAreReadWhole(t *testing.T) {
	for _, c := range []struct {
		output, pattern, field string
		want                   float64
	}{
		{"cost 1.023e+06", `cost ([0-9.]+)`, "", 1023000},
		{"cost 1.023e+06", `([0-9.]+)$`, "", 1023000},
		{"cost 1.5D+03", `cost ([-+.\deE]+)`, "", 1500},
		{"cost 12.5", `cost (\d+)`, "", 12.5},
		{"cost: -12.5", `cost\D*(\d+)`, "", -12.5},
		{"cost 125", `cost.*(\d+)`, "", 125},
		{"cost 1,234,567 in 3 s", `cost (\d+)`, "", 1234567},
		{"cost 1,234,567 in 3 s", `cost (\S+)`, "", 1234567},
		{"cost 1 234 in 3 s", `cost (.*) in`, "", 1234},
		{"cost 12.5.", `cost ([\d.]+)`, "", 12.5},
		{"17,250", `^(\d+),`, "", 17},
		{"17,250", `,(\d+)$`, "", 250},
		{"on ta001", `(\d+)$`, "", 1},
		{"12 034\n", `^\s*(?P<first_match>\S+)`, "", 12},
		{"12\n0.5\n", `^(\d+)$`, "", 12},
		{`{"cost": 501}` + "\n" + `{"cost": 100, "gap": Infinity, "low": -Infinity, "x": NaN, "s": "NaN"}`, "", "cost", 100},
		{`{"cost": 5} {"cost": 4}` + "\n{50% done}\n", "", "cost", 4},
		{`{"cost": 5}` + "\r" + `{"cost": "1,234.5"}`, "", "cost", 1234.5},
	} {
		got, capture, err := readOutput(t, c.output, c.pattern, c.field)
		if r, _ := capture.reading(0); err != nil || got != c.want || r.Doubt != nil {
			t.Errorf("%q by %s%s: %v, %+v, %v", c.output, c.pattern, c.field, got, r.Doubt, err)
		}
	}
}

func TestAnEarlierLineNeverStandsIn(t *testing.T) {
	const progress = `{"cost": 501}` + "\n"
	for _, c := range [][4]string{
		{progress + `{"cost": NaN}`, "", "cost", "not a finite number"},
		{progress + `{"cost": Infinity}`, "", "cost", "rejected"},
		{progress + `{"gap": 0.1, "co`, "", "cost", "is not JSON"},
		{progress + `{'cost': 100}`, "", "cost", "is not JSON"},
		{progress + `{"cost": 1,053}`, "", "cost", "is not JSON"},
		{"cost 5\ncost nan\nbye\n", `cost (\d+)`, "", `"cost nan", does not match`},
		{"cost 5\ncost −3\n", `cost (-?\d+)`, "", "does not match"},
		{"cost 5 s\ncost 1e+06 s\n", `cost ([\d.]+) s`, "", "does not match"},
		{"cost 5\ncost unknown\n", `cost (\d+)?`, "", "not a finite number"},
	} {
		_, _, err := readOutput(t, c[0], c[1], c[2])
		expect.Error(t, err, c[3])
	}
}

func TestBestSoFar(t *testing.T) {
	for _, c := range []struct {
		output, pattern, field string
		maximise               bool
		want                   float64
	}{
		{"cost 10\ncost 5\ncost 7\ncost 1", `cost (\d+)`, "", false, 5},
		{"cost 10\ncost 15\rcost 7\n", `cost (\d+)`, "", true, 15},
		{"threads 2\nstep 1 cost 10\nstep 20 cost 5\nstep 31 cost 7\n", "", "", false, 5},
		{"9\n8\nstopping\n", "", "", false, 8},
		{"{\"c\": 3, \"g\": NaN}\n{\"c\": 4}\n{\"c\": 1", "", "c", false, 3},
	} {
		s, err := NewSource(c.pattern, c.field)
		expect.OK(t, err)
		b := bestSoFar{source: s, maximise: c.maximise, byWording: map[string]printed.Reading{}}
		b.see([]byte(c.output))
		if r, ok := b.value(); !ok || r.Value != c.want {
			t.Errorf("%q gives %v, %v", c.output, r.Value, ok)
		}
	}
}

func TestSwitchesAndVariables(t *testing.T) {
	values := map[string]string{"a": "true", "b": "off", "x": "1 2"}
	line := `A=1 X={x} Z={z} s {a?--a} {b?--b} {b?-b:-no-b} {z?-z} [--gone {gone}] {too?--too} B=2 ${a?unset}`
	template, err := Parse([]string{line}, []string{"a", "b", "x", "z"}, []string{"z"})
	expect.OK(t, err)
	got := slices.Concat(template.Environ(values), template.Fill(values), template.Unknown)
	if want := []string{"A=1", "X=1 2", "s", "--a", "-no-b", "B=2", "${a?unset}", "gone", "too"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
