package runner

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/solver"
)

// usersSolver is what a user's program and function have in common: doelab knows
// nothing of their parameters or their problem.
type usersSolver struct {
	responses []string
	// memory is the limit of a run in bytes, or 0.
	memory int64
}

func newUsersSolver(r Request) (usersSolver, error) {
	s := r.File.Solver
	at := r.File.At("solver")
	if s.Algorithm != "" || s.Command != nil && s.Function {
		return usersSolver{}, at.Errorf("give one solver: an algorithm, a command or a Go function")
	}
	if s.Trace || s.Clock == solver.Work {
		return usersSolver{}, at.Errorf("traces and the work clock are for the built-in algorithms; remove them")
	}
	responses := slices.Sorted(maps.Keys(s.Responses))
	taken := slices.Concat(spec.FixedColumns, r.File.Variables(r.features()))
	for _, name := range responses {
		if slices.Contains(taken, name) {
			return usersSolver{}, at.At("responses", name).Errorf("runs.csv has a column %s already; rename this response", name)
		}
	}
	return usersSolver{responses: responses}, nil
}

func (u usersSolver) Responses() []string { return u.responses }

func (usersSolver) Takes(map[string]string, string) bool { return true }

func (usersSolver) Ready() error { return nil }

func (usersSolver) References(generators.Instance) (reference.Known, error) {
	return reference.Known{}, nil
}

// Probe cannot tell how far a user's solver has got.
func (usersSolver) Probe(context.Context, plan.Run) (time.Duration, bool) { return 0, false }

func (usersSolver) Alike(a, b map[string]string) bool {
	return spec.Spell(a, spec.ConfigurationFactor) == spec.Spell(b, spec.ConfigurationFactor)
}

// Check accepts everything, since doelab does not know what a user's solver takes.
func (usersSolver) Check(map[string]string, string) error { return nil }

// Defaults are not known either.
func (usersSolver) Defaults(map[string]string) map[string]string { return map[string]string{} }
