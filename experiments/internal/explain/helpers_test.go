package explain

import (
	"math"
	"testing"

	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/internal/tune/tunetest"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/expect"
)

// tuned runs a whole tuning.
func tuned(space tune.Space, o tune.Options, solve tunetest.Solver, budget int) Tuning {
	tuner := tune.New(space, o)
	history := tunetest.Run(tuner, solve, nil, budget)
	return Tuning{Space: space, Options: o, History: history, Tuner: tuner, Response: "cost", Finished: true}
}

func explained(t testing.TB, tuning Tuning) *report.Tuning {
	t.Helper()
	r, _, err := Explain(tuning)
	expect.OK(t, err)
	return r
}

// middleOf returns a configuration to serve as the defaults.
func middleOf(space tune.Space) tune.Point {
	var p tune.Point
	for _, parameter := range space.Parameters {
		p = append(p, parameter.At(0.45))
	}
	if space.Settle != nil {
		space.Settle(p)
	}
	return p
}

func effectOf(t testing.TB, r *report.Tuning, parameter string) report.Effect {
	t.Helper()
	for _, e := range r.Effects {
		if e.Parameter == parameter {
			return e
		}
	}
	t.Fatalf("%s has no effect", parameter)
	return report.Effect{}
}

func covers(e report.Estimate, truth float64) bool { return e.Lower <= truth && truth <= e.Upper }

var failed = math.NaN()
