package command

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

var known = []string{"instance", "d", "q"}

func TestTemplate(t *testing.T) {
	values := map[string]string{"instance": `my "file"; rm -rf $HOME {d}`, "d": "4 5"}
	file := values["instance"]
	for line, want := range map[string][]string{
		`./s {instance} -d {d}`:                    {"./s", file, "-d", "4 5"},
		`"my solver" --d={d} '' a\ b C:\dir\s.exe`: {"my solver", "--d=4 5", "", "a b", `C:\dir\s.exe`},
		`s [--q {q}] [ --d {d} ] --q={q} [x]`:      {"s", "--d", "4 5", "[x]"},
		`s --{d...}`:                               {"s", "--4", "5"},
		`sh -c 'echo ${HOME} | awk "{print $1}"'`:  {"sh", "-c", `echo ${HOME} | awk "{print $1}"`},
		`s {{d}} '{"d":{d}}' "say \"hi\""`:         {"s", "{d}", `{"d":4 5}`, `say "hi"`},
	} {
		template, err := Parse([]string{line}, known, []string{"q"})
		expect.OK(t, err)
		if got := template.Fill(values); !slices.Equal(got, want) {
			t.Errorf("%s gives %q", line, got)
		}
	}
	for line, want := range map[string]string{
		"s {instanc}": `did you mean "instance"`, "s 'a": "not closed", " ": "empty", "s | tail": "no shell", "s --q {q}": `\[--q {q}\]`,
	} {
		_, err := Parse([]string{line}, known, []string{"q"})
		expect.Error(t, err, want)
	}
}

// readOutput feeds output to a capture in small pieces.
func readOutput(t testing.TB, output, pattern, field string) (float64, *capture, error) {
	s, err := NewSource(pattern, field)
	expect.OK(t, err)
	c := &capture{sources: []Source{s}, matches: []string{""}}
	for piece := range slices.Chunk([]byte(output), 7+len(output)/200) {
		fmt.Fprintf(c, "%s", piece)
	}
	c.scan(len(c.tail))
	r, err := c.reading(0)
	return r.Value, c, err
}

func TestReadingOutput(t *testing.T) {
	flood := strings.Repeat("iteration 1 of many\n", 200_000)
	for _, c := range []struct {
		output, pattern, field string
		want                   float64
	}{
		{"1\n2 3\n\n \n", "", "", 3},
		{"best=-1.5e+3.\r\n", "", "", -1500},
		{"10%\r100%\r\x1b[32mcost: 7\x1b[0m on ta001", "", "", 7},
		{"ta001,42,1278", "", "", 1278},
		{"found 12 (info)", "", "", 12},
		{"cost 5 time 1\ncost 4 time 2\nbye", `cost (\S+)`, "", 4},
		{"cost 9\n" + flood, `cost (\S+)$`, "", 9},
		{flood + "8", "", "", 8},
		{"log\n{\"a\": {\"b\": [1, 2]}}\n{\"done\": true}\n", "", "a.b.1", 2},
		{"{\n  \"cost\": \"6\"\n}\nbye\n", "", "cost", 6},
	} {
		got, capture, err := readOutput(t, c.output, c.pattern, c.field)
		if err != nil || got != c.want || len(capture.tail) > 2*tailBytes {
			t.Errorf("%.40q: %v, %v, keeping %d bytes", c.output, got, err, len(capture.tail))
		}
	}
	for _, c := range [][4]string{
		{"5\ndone\n", "", "", "no number"}, {"step 5 cost inf", "", "", "not a finite number"}, {"5", "cost (.*)", "", "no line"},
		{`{"cost": null}`, "", "cost", "not a finite number"}, {`{"cos": 1}`, "", "cost", "no JSON object"},
	} {
		_, _, err := readOutput(t, c[0], c[1], c[2])
		expect.Error(t, err, c[3])
	}
}

// No value, whatever it holds, changes the number of arguments.
func FuzzTemplate(f *testing.F) {
	f.Add(`s [--q {q}] "{d} x" {{d}}`, "a b'")
	f.Fuzz(func(t *testing.T, line, value string) {
		template, err := Parse([]string{line}, known, nil)
		if err != nil || strings.Contains(line, "...}") {
			return
		}
		if a, b := template.Fill(map[string]string{"d": value}), template.Fill(map[string]string{"d": "x"}); len(a) != len(b) {
			t.Errorf("%q and %q", a, b)
		}
	})
}
