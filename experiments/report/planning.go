package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
)

// planningSection says what size of experiment would detect a difference.
func planningSection(r *analysis.Result) document.Section {
	if len(r.Plans) == 0 {
		return document.Section{}
	}
	g := planGrid(r)
	return document.Section{
		Text:  g.Shortened().Text(),
		Brief: g.Shortened().Text(),
		Title: testsTitle,
		Grids: []document.Grid{g},
		Files: []document.File{document.CSV("planning.csv", plansTable, r)},
	}
}

func planGrid(r *analysis.Result) document.Grid {
	g := document.Grid{
		Name: "planning", Labels: 1, Header: []string{"Factor", "Power now", "Instances needed", "or replicates needed"},
		Caption: fmt.Sprintf("To detect a difference of %v in %s with power %v", r.Options.Detect, r.FitLabel, r.Plans[0].Target),
	}
	paired := slices.ContainsFunc(r.Plans, func(p analysis.SampleSize) bool { return p.Paired })
	if paired {
		g.Caption += ", between two levels whose paired difference has the mean variance"
		g.Header = append(g.Header, "Instances for the noisiest pair")
	}
	for _, p := range r.Plans {
		instances, replicates := "", "none suffice"
		if p.Instances > 0 {
			instances = number.Grouped(p.Instances)
		}
		if p.Replicates > 0 {
			replicates = number.Grouped(p.Replicates)
			if p.Optimistic {
				replicates = "at least " + replicates
			}
		}
		row := []string{p.Factor, fixed(p.Power, 2), instances, replicates}
		switch {
		case p.InstancesForNoisiest > 0:
			row = append(row, number.Grouped(p.InstancesForNoisiest))
		case paired:
			row = append(row, "")
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func plansTable(r *analysis.Result) document.Sheet {
	s := document.NewSheet("factor,difference,target_power,power,instances,replicates")
	size := func(n int) float64 {
		if n == 0 {
			return math.NaN()
		}
		return float64(n)
	}
	for _, p := range r.Plans {
		s.Add([]string{p.Factor}, []float64{r.Options.Detect, p.Target, p.Power, size(p.Instances), size(p.Replicates)})
	}
	return s
}
