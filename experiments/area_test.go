package experiments_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

// NEH takes a part of this short budget, and random sampling starts at once, and badly.
const tracedExperiment = `
instances = { generate = "flowshop", n = [50], m = [10], per_size = 3 }
solver = { budget = "2 ms", clock = "work", trace = true }
factors.algorithm = ["ig", "random"]
analysis.response = "area"
plots.formats = "none"
`

func TestTheAreaIsTheMeanOfTheTracesOverTheBudget(t *testing.T) {
	path := filepath.Join(t.TempDir(), "e.toml")
	expect.OK(t, os.WriteFile(path, []byte(tracedExperiment), 0o666))
	e, err := experiments.Load(path, experiments.LoadOptions{})
	expect.OK(t, err)
	d, err := e.Run(t.Context(), experiments.RunOptions{Dir: t.TempDir()})
	expect.OK(t, err)
	r, err := d.Analyze(t.Context(), d.Options())
	expect.OK(t, err)

	column := func(name string) *results.Column {
		c, err := r.Traces.Column(name)
		expect.OK(t, err)
		return c
	}
	instance := column("instance")
	algorithm := column("algorithm")
	spent := column("spent").Numbers
	objective := column("objective").Numbers
	best := results.BestFound(objective, instance, false)
	worst := results.BestFound(objective, instance, true)
	const moments = 20000
	for row, got := range r.Rows.Response {
		i := r.Rows.Instance.Codes[row]
		level := r.Rows.Factors[0].Levels[r.Rows.Factors[0].Codes[row]]
		want := 0.0
		for moment := range moments {
			held := worst[i]
			for k := range spent {
				if instance.Codes[k] == i && spent[k] <= 2*(float64(moment)+0.5)/moments && algorithm.Text(k) == level {
					held = math.Min(held, objective[k])
				}
			}
			want += 100 * (held - best[i]) / best[i] / moments
		}
		expect.Near(t, "area of "+level, got, want, 1e-3, 1)
	}
	if len(r.Rows.Response) != 6 {
		t.Errorf("%d runs have an area, want 6", len(r.Rows.Response))
	}
}
