package experiments

import (
	"github.com/doelab/doelab/experiments/internal/strategy"
)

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

// A TuningStatus is how far a tuning has got.
type TuningStatus struct {
	// Batches counts those that have been planned, and Phase is the purpose of the last:
	// screening, searching, racing or confirming.
	Batches int
	Phase   string
	// Best is the best configuration so far, or nil.
	Best map[string]string
	// Finished is set when the budget is spent.
	Finished bool
}

// Tuning returns how far the directory's tuning has got, or nil if it holds none.
func (d *Directory) Tuning() *TuningStatus {
	if !d.isOpen() {
		return nil
	}
	return (*TuningStatus)(d.read.TuningStatus())
}
