package strategy

import (
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
)

func checkRace(f *spec.File, o *plan.Outline) error {
	at := f.At("racing")
	if _, err := (anova.Comparison{Alpha: f.Racing.Alpha}).Resolve(); err != nil {
		return at.At("alpha").Wrap(err)
	}
	treatments := o.Runs.Design.Len()
	opening := f.Racing.Opening()
	openingRuns := opening * treatments * o.Runs.Replicates
	switch {
	case o.IsArea(f.Analysis.Response):
		return f.At("analysis", "response").Errorf("a race cannot be judged by the area under a trace; " +
			"race on rpd, or run the whole design")
	case !o.Runs.IsCrossed():
		return at.Errorf("a race compares treatments on the same instances, " +
			"and a fraction gives each instance others; use one or the other")
	case treatments < 2 || treatments > anova.MaxLevels:
		return at.Errorf("a race takes 2 to %d treatments, and this design has %d", anova.MaxLevels, treatments)
	case opening < 2 || opening > o.Runs.Instances:
		return at.At("first").Errorf("a race starts with all treatments on its first %d instances; "+
			"that must be from 2 to the %d that there are", opening, o.Runs.Instances)
	case f.Racing.MaxRuns != 0 && f.Racing.MaxRuns < openingRuns:
		return at.At("max_runs").Errorf("the first %d instances alone take %d runs; raise max_runs", opening, openingRuns)
	case slices.ContainsFunc(f.Analysis.By, f.HasFactor):
		return at.Errorf("a race chooses a level of every factor, so none can be under by")
	}
	return nil
}
