// Package plan turns a spec into numbered runs.
//
// [ListInstances] resolves the instances, and [ParseBudget] the budget's formula.
// [New] then applies the conditions, chooses the design, and works out every
// run's values, budget and timeout, so that no fault waits for its run.
//
// The plan of a tuning, from [NewTuning], starts empty and grows by a [Batch] at a time.
//
// An [Outline] is the part of a [Plan] that a run directory stores: enough to
// number, tabulate and analyse the runs without the instances or the solver.
package plan

import (
	"time"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/solver"
)

// A Plan is an outline with what it takes to make its runs.
type Plan struct {
	Outline
	sources []generators.Instance
	rules   []rule
	budgets budgets
	timeout timeout
	// warnings are about a tuning's defaults.
	warnings []string
}

// A Solver is what planning needs to know of whatever makes the runs.
type Solver interface {
	// Takes reports whether a run with these values has any use for the named one.
	Takes(values map[string]string, name string) bool
	// Check refuses the named value, if a run with these values cannot take it.
	Check(values map[string]string, name string) error
	// Defaults returns, in a new map, what a run with these values takes for those it lacks.
	Defaults(values map[string]string) map[string]string
	// Responses names what each run records beside its objective.
	Responses() []string
	// References returns the values that an instance's RPD can be measured from.
	References(generators.Instance) (reference.Known, error)
}

// New plans the runs of a file. budget is nil if the file has none.
func New(f *spec.File, sources []generators.Instance, budget *solver.BudgetFormula, s Solver) (*Plan, error) {
	features := sources[0].FeatureNames()
	scope := scope{File: f, features: features, inBudget: BudgetVariables(budget)}
	rules, err := scope.compileRules()
	if err != nil {
		return nil, err
	}
	allowed, err := scope.treatmentRule(s)
	if err != nil {
		return nil, err
	}
	instances, err := describeInstances(f, sources, s)
	if err != nil {
		return nil, err
	}
	runs, err := chooseRuns(f, allowed, featureCodes(f.Analysis.By, features, instances))
	if err != nil {
		return nil, err
	}
	outline := Outline{
		Document:  f.Document,
		Base:      f.Base,
		Spec:      f.Spec,
		Features:  features,
		Instances: instances,
		Responses: s.Responses(),
		Runs:      runs,
	}
	if err := tryRules(rules, &outline, sources); err != nil {
		return nil, err
	}
	budgets, err := computeBudgets(budget, &outline, sources)
	if err != nil {
		return nil, f.At("solver", "budget").Wrap(err)
	}
	timeout, err := scope.parseTimeout()
	if err != nil {
		return nil, err
	}
	p := &Plan{Outline: outline, sources: sources, rules: rules, budgets: budgets, timeout: timeout}
	_, err = p.Timeout(p.Run(0))
	return p, err
}

// Sources returns the instances, with the means to load them.
func (p *Plan) Sources() []generators.Instance { return p.sources }

// A Run is one run, as its solver sees it.
type Run struct {
	doe.Run
	Source generators.Instance
	// Key names the treatment by its content.
	Key string
	// Values are the fixed values and the treatment's levels, after the rules.
	Values map[string]string
	Seed   int
	Budget solver.Budget
}

// Run returns run i.
func (p *Plan) Run(i int) Run {
	r := p.Runs.Run(i)
	treatment := p.Runs.Design.Treatment(r.Treatment)
	source := p.sources[r.Instance]
	values := p.Values(r.Treatment)
	_ = applyRules(p.rules, values, source) // a condition that cannot be evaluated is false
	key := p.Runs.Design.Key(treatment)
	return Run{Run: r, Source: source, Key: key, Values: values, Seed: p.seed(r, key), Budget: p.budgets.of(i, r)}
}

// Weight is in proportion to the time that run i should take.
func (p *Plan) Weight(i int) float64 { return p.budgets.weight(i, p.Runs.Run(i)) }

// Timeout returns the time that a run may take, or 0 for any.
func (p *Plan) Timeout(r Run) (time.Duration, error) { return p.timeout.of(r) }
