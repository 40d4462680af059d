package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/terminal"
)

var (
	progressLine = regexp.MustCompile(`(?m)^( *\d+% )?[\d,]+/[\d,]+ runs.*\n`)
	tableRow     = regexp.MustCompile(`\S  +\S.*\S  +\S`)
)

// printed runs a command line, and returns both its outputs as one, without the lines of progress.
func printed(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if status := doelab(t.Context(), args, &out, &out); status != 0 {
		t.Fatalf("exit status %d:\n%s", status, out.String())
	}
	text := progressLine.ReplaceAllString(out.String(), "")
	for line := range strings.SplitSeq(text, "\n") {
		if terminal.Width(line) > terminal.MaxProse && !tableRow.MatchString(line) {
			t.Errorf("this line is too long: %s", line)
		}
	}
	return text
}

func TestFirstRunsAreShort(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("LC_ALL", "C.UTF-8")
	t.Setenv("COLUMNS", "")
	printed(t, "init")
	file, err := os.ReadFile("experiment.toml")
	expect.OK(t, err)
	cheap := strings.Replace(string(file), `"n*(m/2)*20 ms"`, `"3 iterations"`, 1) + "\n[plots]\nformats = \"none\"\n"
	expect.OK(t, os.WriteFile("experiment.toml", []byte(cheap), 0o666))
	expect.OK(t, os.WriteFile("study.toml", []byte(likeIGCalibration), 0o666))

	for file, most := range map[string]int{"experiment.toml": 32, "study.toml": 45} {
		dir := strings.TrimSuffix(file, ".toml")
		brief := printed(t, "run", file, "--out", dir)
		if lines := strings.Count(brief, "\n"); lines > most {
			t.Errorf("%d lines, want at most %d:\n%s", lines, most, brief)
		}
		expect.Match(t, brief, `\nUse d = \d, T = [\d.]+\. .*\nReport: `+dir+`.report.html   More: --verbose\n$`)

		all := strings.Join(strings.Fields(printed(t, "run", file, "--out", dir, "--verbose")), " ")
		d, err := experiments.Open(dir)
		expect.OK(t, err)
		for line := range strings.Lines(d.Conclude(t.Context()).Report.Text()) {
			if !strings.Contains(all, strings.Join(strings.Fields(line), " ")) {
				t.Errorf("--verbose lacks %s", line)
			}
		}
	}
}

// likeIGCalibration has that study's terms, levels of d, claims and part, with a far smaller budget.
const likeIGCalibration = `
instances = { generate = "flowshop", n = [15, 25], m = [5, 10], per_size = 3 }
solver = { algorithm = "ig", budget = "10 iterations" }
factors = { d = [1, 2, 3, 4, 5, 6, 7], T = [0, 0.5] }
analysis = { by = ["n", "m"], inference = "pooled" }
plots.formats = "none"
claims = [{ claim = "d = 4 is best", factor = "d", best = "4" }]

[parts.no-local-search]
solver.fixed.local_search = false
claims = [{ claim = "d = 4 is best", factor = "d", best = "4" }]
`
