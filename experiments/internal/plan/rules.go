package plan

import (
	"fmt"
	"maps"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
)

// A rule is an entry of [[solver.rules]]: values for the runs that meet a condition.
type rule struct {
	when   *condition
	values map[string]string
}

func (r rule) sets(name string) bool {
	_, ok := r.values[name]
	return ok
}

func (c *formulas) compileRules() error {
	// These decide the plan or its budgets, which are settled before any rule applies.
	settled := slices.Concat(c.FactorNames(), c.budget.Variables(), []string{spec.AlgorithmKey, spec.ObjectiveColumn})
	for i, table := range c.Solver.Rules {
		at := c.ItemAt(i, "solver", "rules")
		if table[spec.WhenKey] == "" {
			return at.Errorf(`each rule needs a condition, as in when = "n > 100"`)
		}
		for name := range table {
			if slices.Contains(settled, name) {
				return at.At(name).Errorf("a rule sets plain parameters, and cannot set %s", name)
			}
		}
		when, err := compileCondition(table[spec.WhenKey], c.Variables(c.features), at.At(spec.WhenKey))
		if err != nil {
			return err
		}
		values := maps.Clone(table)
		delete(values, spec.WhenKey)
		c.rules = append(c.rules, rule{when, values})
	}
	return nil
}

// applyRules sets the values of each rule whose condition holds, in order. It marks those
// rules in applied, unless that is nil.
func (o *Outline) applyRules(values map[string]string, instance int, applied []bool) error {
	for k, r := range o.formulas.rules {
		holds, err := r.when.holds(o.variables(values, instance))
		if err != nil {
			return fmt.Errorf("%w (for instance %s)", err, o.Instances[instance].Name)
		}
		if !holds {
			continue
		}
		maps.Copy(values, r.values)
		if applied != nil {
			applied[k] = true
		}
	}
	return nil
}

// ruleSample is the number of runs on which the rules are tried.
const ruleSample = 2000

// tryRules applies the rules to a sample of the runs, so that a condition that
// compares a word with a number is found now.
func (o *Outline) tryRules() error {
	order := doe.Shuffle{N: o.Runs.Len()}
	for k := 0; k < min(order.N, ruleSample) && o.formulas.rules != nil; k++ {
		r := o.Runs.Run(order.At(k))
		if err := o.applyRules(o.Values(r.Treatment), r.Instance, nil); err != nil {
			return err
		}
	}
	return nil
}
