package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/solver"
)

// NewTuning returns the plan of a tuning, which has no runs until batches are added. The
// last so many of the sources are test instances.
func NewTuning(
	f *spec.File, sources []generators.Instance, tests int, budget *solver.BudgetFormula, s Solver,
) (*Plan, error) {
	if len(f.Factors) == 0 {
		return nil, f.At("factors").Errorf("there is nothing to tune; name the parameters under [factors]")
	}
	scope := scope{File: f, features: sources[0].FeatureNames(), inBudget: BudgetVariables(budget)}
	rules, err := scope.compileRules()
	if err != nil {
		return nil, err
	}
	constraints, err := scope.compileConstraints(s)
	if err != nil {
		return nil, err
	}
	search, warnings, err := constraints.newSearch()
	if err != nil {
		return nil, err
	}
	search.TestInstances = tests
	instances, err := describeInstances(f, sources, s)
	if err != nil {
		return nil, err
	}
	timeout, err := scope.parseTimeout()
	if err != nil {
		return nil, err
	}
	return &Plan{
		Outline: Outline{
			Document:  f.Document,
			Base:      f.Base,
			Spec:      f.Spec,
			Features:  scope.features,
			Instances: instances,
			Responses: s.Responses(),
			Runs:      NoRuns(&f.Spec, len(instances)),
			Search:    search,
		},
		sources:  sources,
		rules:    rules,
		budgets:  budgets{formula: budget, at: f.At("solver", "budget"), sizes: sizesOf(sources)},
		timeout:  timeout,
		warnings: warnings,
	}, nil
}

// NoRuns returns the runs of a tuning before its first batch.
func NoRuns(s *spec.Spec, instances int) *doe.Plan {
	return &doe.Plan{Design: &doe.Design{Factors: Factors(s)}, Instances: instances}
}

// Own returns a plan to which batches can be added without changing this one.
func (p *Plan) Own() *Plan {
	own := *p
	own.budgets.byRun = slices.Clone(p.budgets.byRun)
	return &own
}

// CatchUp works out the budgets of the runs that have been added to a tuning's outline.
func (p *Plan) CatchUp() error {
	if !p.IsTuning() {
		return nil
	}
	b := &p.budgets
	for i := len(b.byRun); i < p.Runs.Len(); i++ {
		budget := solver.Budget{Clock: solver.Clock(p.Spec.Solver.Clock)}
		if b.formula != nil {
			r := p.Runs.Run(i)
			values := p.Values(r.Treatment)
			in := p.sources[r.Instance]
			var err error
			budget, err = b.formula.Budget(func(name string) string { return cmp.Or(values[name], in.Feature(name)) })
			if err != nil {
				return b.at.Wrap(fmt.Errorf("for %s: %w", p.Describe(i), err))
			}
		}
		b.byRun = append(b.byRun, budget)
	}
	return nil
}

// sampleInstances is the most instances on which a tuning's opening is tried out.
const sampleInstances = 100

// Sample returns a tuning's plan with the runs that it might open with, on many instances.
// It finds the faults of conditions, rules, budgets and timeouts, as [New] does for all runs.
func (p *Plan) Sample(f *spec.File, s Solver) (*Plan, error) {
	space, err := p.Space()
	if err != nil {
		return nil, err
	}
	options, err := p.TunerOptions()
	if err != nil {
		return nil, err
	}
	opening, ok := tune.New(space, options).Next(nil, spec.DefaultTuningRuns)
	if !ok {
		return nil, f.At("design", "forbidden").Errorf("every configuration that was drawn is forbidden; " +
			"narrow the ranges to what is allowed")
	}
	batch := p.Spell(opening)
	batch.Blocks = nil
	order := doe.Shuffle{N: len(p.Instances)}
	for k := range min(order.N, sampleInstances) {
		batch.Blocks = append(batch.Blocks, Block{p.Instances[order.At(k)].Name, 1})
	}
	for _, levels := range batch.Configurations {
		values := levelValues(&p.Spec, levels)
		for _, factor := range f.Factors {
			level, applies := levels[factor.Name]
			if !applies || factor.Range == nil {
				continue
			}
			if err := s.Check(values, factor.Name); err != nil {
				return nil, f.At("factors", factor.Name).Errorf("%w, and a tuning may try %s; "+
					"narrow the range, or give it integer = true", err, level)
			}
		}
	}
	sample := p.Own()
	if err := sample.AddBatches(batch); err != nil {
		return nil, err
	}
	if err := cmp.Or(sample.CatchUp(), tryRules(p.rules, &sample.Outline, p.sources)); err != nil {
		return nil, err
	}
	_, err = sample.Timeout(sample.Run(0))
	return sample, err
}
