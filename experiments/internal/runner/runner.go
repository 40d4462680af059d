// Package runner makes one run: of an algorithm, a Go function or a program.
//
// [New] checks a file against the kind of solver that it names, and returns a
// [Runner]. The stages that follow see only that interface.
package runner

import (
	"context"
	"errors"
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver"
)

// A Runner is a kind of solver.
type Runner interface {
	plan.Solver
	// Run fills in the outcome of a record. An error means that the run failed,
	// unless it wraps [ErrEnvironment].
	Run(ctx context.Context, j Job, r *results.Record) error
	// Probe starts a run, and estimates from how far it gets before its context
	// ends the CPU time of all of it. It reports false if it cannot.
	Probe(ctx context.Context, r plan.Run) (cpu time.Duration, ok bool)
	// Ready says what must be installed before any run.
	Ready() error
	// Alike reports whether two sets of values make the same runs.
	Alike(a, b map[string]string) bool
	// NeedsTrial reports whether one run should be tried before the others start.
	NeedsTrial() bool
	// Identity says what gives the runs their results, beside the spec.
	Identity() plan.Identity
}

// A Job is a run with its surroundings.
type Job struct {
	plan.Run
	// Dir is the run directory.
	Dir string
	// Explain, if it is set, is told how the run went.
	Explain advice.Listener
	// Warn, if it is set, is told what may make the results wrong.
	Warn advice.Listener
	// Divided says that other processes may be making runs of the same experiment.
	Divided bool
}

// ErrEnvironment marks a fault of the machine, which stops the sweep rather than failing a run.
var ErrEnvironment = errors.New("cannot prepare the run")

// A Request is what a runner is made from.
type Request struct {
	File      *spec.File
	Instances []generators.Instance
	// Budget is nil if the file has none.
	Budget *solver.BudgetFormula
	// Algorithms and Func are the caller's own solvers.
	Algorithms []*solver.Algorithm
	Func       Func
}

func (r Request) features() []string { return r.Instances[0].FeatureNames() }

// New returns the runner of a file, and the file as that solver spells its values.
func New(r Request) (Runner, *spec.File, error) {
	if err := checkSources(r.File); err != nil {
		return nil, nil, err
	}
	if r.File.Solver.Scratch && r.File.Solver.Command == nil {
		return nil, nil, r.File.At("solver", "scratch").Errorf("scratch is for a command; remove it")
	}
	if !r.File.Solver.IsUsers() {
		return newAlgorithms(r)
	}
	users, err := newUsersSolver(r)
	if err != nil {
		return nil, nil, err
	}
	if r.File.Solver.Function {
		return &function{usersSolver: users, solve: r.Func, declared: r.File.Variables(nil)}, r.File, nil
	}
	p, err := newProgram(r, users)
	return p, r.File, err
}
