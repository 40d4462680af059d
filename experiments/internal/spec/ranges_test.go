package spec

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/number"
)

func TestARangeGivesTidyLevels(t *testing.T) {
	for form, want := range map[string]string{
		"min = 0, max = 1":                                           "0 0.33 0.67 1",
		"min = 0, max = 0.5, points = 5":                             "0 0.125 0.25 0.375 0.5",
		"min = 0, max = 1, digits = 1":                               "0 0.3 0.7 1",
		"min = -0.3, max = 0.6":                                      "-0.3 0 0.3 0.6",
		"min = 0.001, max = 1, log = true":                           "0.001 0.01 0.1 1",
		"min = 1, max = 3, integer = true":                           "1 2 3",
		"min = 1, max = 6, integer = true, log = true, points = 6":   "1 2 3 4 5 6",
		"min = 2, max = 128, integer = true, log = true, points = 3": "2 16 128",
	} {
		f, err := Decode("e.toml", "[factors]\nx = { "+form+" }", Choices{})
		expect.OK(t, err)
		if got := strings.Join(f.Factors[0].Levels, " "); got != want || f.Factors[0].Range == nil {
			t.Errorf("%s gives %s, want %s", form, got, want)
		}
	}
}

func TestLevelsRiseEvenlyFromEndToEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := Range{Log: rapid.Bool().Draw(t, "log"), Integer: rapid.Bool().Draw(t, "integer")}
		r.Min = rapid.Float64Range(1e-3, 1e4).Draw(t, "min")
		r.Max = r.Min + rapid.Float64Range(1e-3, 1e4).Draw(t, "width")
		points := rapid.IntRange(2, 30).Draw(t, "points")
		want := points
		if r.Integer {
			r.Min = math.Ceil(r.Min)
			r.Max = math.Ceil(r.Max) + 1
			want = min(points, int(r.Max-r.Min)+1)
		}
		values, _ := number.ParseAll(r.Levels(points))
		values = slices.Compact(values)
		if len(values) != want || !slices.IsSorted(values) || values[0] != r.Min || values[want-1] != r.Max {
			t.Fatalf("%+v gives %v", r, values)
		}
		for i, value := range values {
			place := (r.scaled(value) - r.scaled(r.Min)) / (r.scaled(r.Max) - r.scaled(r.Min)) * float64(want-1)
			if !r.Integer && math.Abs(place-float64(i)) > 0.021 {
				t.Fatalf("%+v gives the uneven %v", r, values)
			}
		}
	})
}

func TestFaultsOfRangesNameTheirLine(t *testing.T) {
	for keys, want := range map[string]string{
		"min = 1\nmax = 1":                    ":3: the range of x must rise",
		"min = 0\nmax = 1\nlog = true":        ":2: .*min must be above 0",
		"min = 0\nmax = 1.5\ninteger = true":  ":4: .*whole numbers",
		"min = 0\nmax = 1\npoints = 1":        ":4: points must be from 2",
		"min = 0\nmax = 1\nstep = 0.1":        ":4: x has both step and min",
		"levels = [1, 2]\nlog = true":         ":2: x has both levels and log",
		"min = 0.01\nmax = 1\ndigits = 1":     ":4: .*more than 1 decimal",
		"max = 1":                             ":1: .*needs both ends",
		"min = 0\nmax = inf":                  ":3: max must be a finite number",
		"min = -1e308\nmax = 1e308":           ":1: .*narrow it",
		"min = 0\nmax = 1\nintegers = true":   `:4: .*did you mean "integer"`,
		"mni = 0\nmxa = 1":                    `:2: unknown key "mni".*min`,
		"min = 0\nmax = 1\nlog = 'sometimes'": ":4: log must be true or false",
	} {
		_, err := Decode("e.toml", "[factors.x]\n"+keys, Choices{})
		if err == nil || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q gives %v, want %s", keys, err, want)
		}
	}
}

func TestAProfileMayGiveAFactorAnotherForm(t *testing.T) {
	const logRange = "min = 1, max = 1000, log = true"
	for _, c := range []struct {
		below, above, levels string
		isRange              bool
	}{
		{logRange, "points = 2", "1 1000", true},
		{logRange, "max = 8", "1 2 4 8", true},
		{logRange, "levels = [5, 6]", "5 6", false},
		{logRange, "from = 1, to = 3", "1 2 3", false},
		{"levels = [5, 6]", "min = 0, max = 3", "0 1 2 3", true},
		{"from = 1, to = 9, step = 2", "min = 0, max = 3", "0 1 2 3", true},
	} {
		text := "factors.x = { " + c.below + ", when = 'y' }\nprofiles.p.factors.x = { " + c.above + " }"
		f, err := Decode("e.toml", text, Choices{Profile: "p"})
		expect.OK(t, err)
		x := f.Factors[0]
		if strings.Join(x.Levels, " ") != c.levels || (x.Range != nil) != c.isRange || x.When != "y" {
			t.Errorf("%s over %s gives %+v", c.above, c.below, x)
		}
	}
}
