package strategy

import (
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
)

// A Method is what is known of a strategy before there are any records.
type Method struct {
	// Adaptive says that results decide what is run next, so that one process must see them all.
	Adaptive bool
	// CountsTime says that each record must note how long its run took.
	CountsTime bool
	// ExpectsFailures says that a run which does not succeed is no fault of the experiment.
	ExpectsFailures bool
	Patience        Patience
	// Confirms says that its own last runs confirm its result, so that no confirmation follows.
	Confirms bool
	// IgnoresDesign says that it takes no runs from the file's design. The further designs,
	// of the file's parts and of a study's earlier editions, then mean nothing to it.
	IgnoresDesign bool

	check func(*spec.File, *plan.Outline) error
	start func(*store.Store) (Strategy, error)
}

// Patience counts the failures that show something to be broken, so that going on would
// only fill the record with more.
type Patience struct {
	// Trial counts the treatments that fail their trial, AtTheStart the first runs of
	// all, and InARow any.
	Trial, AtTheStart, InARow int
}

var usualPatience = Patience{Trial: 3, AtTheStart: 10, InARow: 50}

// MethodOf returns the method that an experiment asks for.
func MethodOf(o *plan.Outline) Method {
	switch {
	case o.IsTuning():
		return tuningMethod(o)
	case o.Spec.Racing != nil:
		return Method{Adaptive: true, Patience: usualPatience, check: checkRace, start: newRace}
	}
	return Method{
		Patience: usualPatience,
		check:    func(*spec.File, *plan.Outline) error { return nil },
		start:    func(records *store.Store) (Strategy, error) { return fixed{records}, nil },
	}
}
