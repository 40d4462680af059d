package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
)

// A rule is an entry of [[solver.rules]]: values for the runs that meet a condition.
type rule struct {
	when   *condition
	values map[string]string
}

func (s scope) compileRules() ([]rule, error) {
	// These decide the plan or its budgets, which are settled before any rule applies.
	settled := slices.Concat(s.FactorNames(), s.inBudget, []string{spec.AlgorithmKey, spec.ObjectiveColumn})
	var rules []rule
	for i, table := range s.Solver.Rules {
		at := s.ItemAt(i, "solver", "rules")
		if table[spec.WhenKey] == "" {
			return nil, at.Errorf(`each rule needs a condition, as in when = "n > 100"`)
		}
		for name := range table {
			if slices.Contains(settled, name) {
				return nil, at.At(name).Errorf("a rule sets plain parameters, and cannot set %s", name)
			}
		}
		when, err := compileCondition(table[spec.WhenKey], s.Variables(s.features), at.At(spec.WhenKey))
		if err != nil {
			return nil, err
		}
		values := maps.Clone(table)
		delete(values, spec.WhenKey)
		rules = append(rules, rule{when, values})
	}
	return rules, nil
}

// applyRules sets the values of each rule whose condition holds, in order.
func applyRules(rules []rule, values map[string]string, in generators.Instance) error {
	for _, r := range rules {
		holds, err := r.when.holds(func(name string) string { return cmp.Or(values[name], in.Feature(name)) })
		if err != nil {
			return fmt.Errorf("%w (for instance %s)", err, in.Name)
		}
		if holds {
			maps.Copy(values, r.values)
		}
	}
	return nil
}

// ruleSample is the number of runs on which the rules are tried.
const ruleSample = 2000

// tryRules applies the rules to a sample of the runs, so that a condition that
// compares a word with a number is found now.
func tryRules(rules []rule, o *Outline, sources []generators.Instance) error {
	if rules == nil {
		return nil
	}
	order := doe.Shuffle{N: o.Runs.Len()}
	for k := range min(order.N, ruleSample) {
		r := o.Runs.Run(order.At(k))
		if err := applyRules(rules, o.Values(r.Treatment), sources[r.Instance]); err != nil {
			return err
		}
	}
	return nil
}
