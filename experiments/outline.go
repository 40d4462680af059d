package experiments

import (
	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/strategy"
	"github.com/doelab/doelab/experiments/internal/summary"
)

// An outline has the methods that an experiment and its directory share.
type outline struct {
	of plan.Outline // not embedded, which would export its fields
}

// Name returns the experiment's name, with its profile and part.
func (o *outline) Name() string { return o.of.Name() }

// Description returns the file's description.
func (o *outline) Description() string { return o.of.Spec.Description }

// DefaultDir returns the directory that runs go to unless another is named.
func (o *outline) DefaultDir() string { return o.of.DefaultDir() }

// Plan returns the runs. A tuning has none until its directory has batches.
func (o *outline) Plan() *doe.Plan { return o.of.Runs }

// Options returns the analysis that the file asks for.
func (o *outline) Options() AnalyzeOptions { return AnalyzeOptions(summary.FileOptions(&o.of.Spec)) }

// TuningBudget describes the budget of a tuning, as in "1,000 runs". It is "" for a design.
func (o *outline) TuningBudget() string {
	if !o.of.IsTuning() {
		return ""
	}
	return o.of.Spec.Tuning.Budget()
}

// TestInstances returns how many of a tuning's instances are kept for its last comparison.
func (o *outline) TestInstances() int {
	if !o.of.IsTuning() {
		return 0
	}
	return o.of.Search.TestInstances
}

// IsAdaptive reports whether results decide what is run next, as in a race or a tuning.
func (o *outline) IsAdaptive() bool { return strategy.MethodOf(&o.of).Adaptive }
