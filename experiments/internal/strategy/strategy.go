// Package strategy says what to run next.
//
// A [Strategy] decides from the records alone, and stores nothing. Made afresh
// on the same records it decides the same, so every strategy resumes after any
// interruption, and gives one result for any number of workers. It proposes and
// the sweep runs; neither knows the other. A [Tuning] proposes further runs too, which
// the sweep adds to the plan.
package strategy

import (
	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
)

// A Strategy says which runs of a plan are needed.
type Strategy interface {
	// Update takes in the runs that have finished since the last call. If a run's
	// result has been replaced instead, make a new strategy.
	Update() error
	// Need says when a run that has no record is to be made.
	Need(doe.Run) Need
	// Adaptive reports whether results can change what is needed.
	Adaptive() bool
	// Standing returns how the treatments have fared, or nil if none is ever dropped.
	Standing() *Standing
}

// A Need says when a run is to be made.
type Need int

// The needs.
const (
	Now Need = iota
	// Later is a run that waits for the results of others, which may rule it out.
	Later
	Never
)

// New returns the strategy of a store's experiment, up to date with its records.
func New(records *store.Store) (Strategy, error) {
	if records.IsTuning() {
		return newTuning(records)
	}
	if !IsAdaptive(records.Outline) {
		return fixed{}, nil
	}
	r, err := newRace(records)
	if err != nil {
		return nil, err
	}
	if !records.HasFirstRace() {
		return r, r.Update()
	}
	inherited := inherit(r)
	return inherited, inherited.Update()
}

// IsAdaptive reports whether an outline's strategy is, before there are any records.
func IsAdaptive(o *plan.Outline) bool { return o.Spec.Racing != nil || o.IsTuning() }

// Check refuses a plan that the file's strategy cannot follow.
func Check(f *spec.File, o *plan.Outline) error {
	if o.IsTuning() {
		return checkTuning(f, o)
	}
	if f.Racing == nil {
		return nil
	}
	return checkRace(f, o)
}

// fixed is the strategy of a factorial or a fraction: every run, at once.
type fixed struct{}

func (fixed) Update() error { return nil }

func (fixed) Need(doe.Run) Need { return Now }

func (fixed) Adaptive() bool { return false }

func (fixed) Standing() *Standing { return nil }
