package plan

import (
	"iter"
	"maps"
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
	p, err := withoutRuns(f, sources, budget, s)
	if err != nil {
		return nil, err
	}
	c := p.constraints()
	drawn, err := c.draw()
	if err != nil {
		return nil, err
	}
	search, warnings, err := c.newSearch()
	if err != nil {
		return nil, err
	}
	search.TestInstances = tests
	p.Search = search
	p.Warnings = func() []string { return slices.Concat(warnings, c.lackingWarnings(p.limitsOf(drawn))) }
	return p, nil
}

// drawnTreatments is the number of treatments that stand for those that a tuning may try.
const drawnTreatments = 200

// draw returns the values of some random treatments. It finds a condition that cannot be
// evaluated, such as one that compares a word with a number.
func (c *constraints) draw() ([]map[string]string, error) {
	var drawn []map[string]string
	for k := range drawnTreatments {
		t := make(doe.Treatment, len(c.Factors))
		for f, factor := range c.Factors {
			t[f] = doe.Shuffle{N: len(factor.Levels), Seed: uint64(k*len(t)+f) << 8}.At(0)
		}
		allowed, err := c.allows(t)
		if err != nil {
			return nil, err
		}
		if allowed {
			drawn = append(drawn, treatmentValues(&c.Spec, c.design, t))
		}
	}
	return drawn, nil
}

// limitsOf yields the limits that runs with some values would have, on every instance.
func (o *Outline) limitsOf(treatments []map[string]string) iter.Seq[*limit] {
	varying := o.formulas.limitVariables()
	variants := map[string]map[string]string{}
	for _, values := range treatments {
		variants[variantKey(values, varying)] = values
	}
	return func(yield func(*limit) bool) {
		for _, values := range variants {
			for instance := range o.Instances {
				if l, err := o.limit(maps.Clone(values), instance); err == nil && !yield(&l) {
					return
				}
			}
		}
	}
}

// sampleInstances is the most instances on which a tuning's opening is tried out.
const sampleInstances = 100

// Sample returns a tuning's plan with the runs that it might open with, on many instances.
// It finds the faults of conditions, rules, budgets and timeouts, as [New] does for all runs.
func (p *Plan) Sample() (*Plan, error) {
	f := p.formulas.File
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
			if err := p.solver.Check(values, factor.Name); err != nil {
				return nil, f.At("factors", factor.Name).Errorf("%w, and a tuning may try %s; "+
					"narrow the range, or give it integer = true", err, level)
			}
		}
	}
	sample := p.Own()
	if err := sample.AddBatches(batch); err != nil {
		return nil, err
	}
	return sample, sample.checkRuns(sample.Describe)
}
