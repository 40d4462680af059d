// Package explain turns a tuning's history into a report: the configuration, its gain over
// the defaults, and what the model says of each parameter.
package explain

import (
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/report"
)

// A Tuning is what an explanation is made from.
type Tuning struct {
	Space   tune.Space
	Options tune.Options
	History []tune.Result
	// Tuner, if it is set, is one of this space and these options that may have seen the history.
	Tuner *tune.Tuner
	// Response names what was tuned. If Maximise is set, the history's costs are its negatives.
	Response string
	Maximise bool
	// Alpha is the error rate of intervals, or 0 for 0.05.
	Alpha float64
	// Finished is set when the budget is spent.
	Finished bool
}

// Explain returns what is known of a tuning in which some run has succeeded.
func Explain(t Tuning) (*report.Tuning, error) {
	tuner := t.Tuner
	if tuner == nil {
		tuner = tune.New(t.Space, t.Options)
	}
	return &report.Tuning{Levels: t.Space.Levels(tuner.Best(t.History))}, nil
}
