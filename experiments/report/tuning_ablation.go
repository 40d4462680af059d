package report

import (
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/plots"
)

// ablationSection leads from the defaults to the best configuration.
func ablationSection(t *Tuning) document.Section {
	if len(t.Ablation) == 0 {
		return document.Section{}
	}
	return document.Section{
		Title: "From the defaults",
		Lead: "Which changes bring the gain. From the defaults, each step makes the change that the model likes most. " +
			"These gains are predicted, not measured, and each depends on the steps before it. " +
			"That of a parameter which is not shown to matter may be noise.",
		Grids: []document.Grid{ablationGrid(t)},
		Draw:  func(gallery *document.Gallery) { drawAblation(gallery, t.Ablation, gallery.Response(t.response())) },
		Files: []document.File{document.CSV("ablation.csv", ablationTable, t)},
	}
}

func ablationGrid(t *Tuning) document.Grid {
	g := document.Grid{
		Name:    "ablation",
		Caption: "The predicted gain in " + t.response() + " on the way from the defaults",
		Header:  []string{"Change", "Gain (%)", "Total (%)"},
		Labels:  1,
	}
	before := 0.0
	for _, step := range t.Ablation {
		g.Rows = append(g.Rows, []string{step.Change, rounded(step.Total-before, 2), rounded(step.Total, 3)})
		g.Exact = append(g.Exact, []float64{step.Total - before, step.Total})
		before = step.Total
	}
	return g
}

func ablationTable(t *Tuning) document.Sheet {
	s := document.NewSheet("parameter,change,predicted_gain_percent,predicted_total_percent")
	before := 0.0
	for _, step := range t.Ablation {
		s.Add([]string{step.Parameters, step.Change}, []float64{step.Total - before, step.Total})
		before = step.Total
	}
	return s
}

func drawAblation(gallery *document.Gallery, steps []AblationStep, response string) {
	var names []string
	var totals []float64
	for _, step := range steps[:min(len(steps), maxSizes)] {
		names = append(names, gallery.Label(step.Parameters))
		totals = append(totals, step.Total)
	}
	if len(steps) > maxSizes {
		names[maxSizes-1] = "the rest"
		totals[maxSizes-1] = steps[len(steps)-1].Total
	}
	f := plots.Waterfall(names, totals, "Parameter changed", "Gain in "+response+" (%)")
	f.Title = "Predicted gain on the way from the defaults"
	f.Note = "Each step is the model's best, given those above it. A white bar is a loss."
	gallery.Add(f, "ablation")
}
