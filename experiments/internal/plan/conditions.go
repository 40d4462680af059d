package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/solver"
)

// formulas are all that a file computes for its runs. They are compiled once.
type formulas struct {
	*spec.File
	features []string
	design   []doe.Factor
	// when has each factor's condition or nil, and order the factors in an order
	// in which those can be evaluated.
	when      []*condition
	order     []int
	forbidden []*condition
	rules     []rule
	// budget and timeout are nil unless the file has such a formula.
	budget, timeout *solver.BudgetFormula
	fixedTimeout    time.Duration
}

func compileFormulas(f *spec.File, features []string, budget *solver.BudgetFormula) (*formulas, error) {
	c := &formulas{File: f, features: features, design: Factors(&f.Spec), budget: budget}
	return c, cmp.Or(c.compileRules(), c.compileConstraints(), c.compileTimeout())
}

// A condition is a formula about a treatment, with its place in the file.
type condition struct {
	*formula.Formula
	at *tomltree.Node
}

func compileCondition(source string, known []string, at *tomltree.Node) (*condition, error) {
	f, err := formula.Compile(source, known)
	if err != nil {
		return nil, at.Wrap(err)
	}
	return &condition{f, at}, nil
}

// holds evaluates the condition. A factor that does not apply has the value "",
// and a condition that cannot be evaluated for that reason is false.
func (c *condition) holds(value func(string) string) (bool, error) {
	holds, err := c.True(value)
	if err == nil {
		return holds, nil
	}
	if slices.ContainsFunc(c.Variables, func(name string) bool { return value(name) == "" }) {
		return false, nil
	}
	return false, c.at.Wrap(err)
}

// constraints decide which treatments exist, and which factors apply to each.
type constraints struct {
	*formulas
	// takes is [Solver.Takes].
	takes func(values map[string]string, name string) bool
}

// treatmentRule returns the rule that the file's conditions and forbidden
// combinations make, or nil if every combination of levels is a treatment.
func (c *constraints) treatmentRule() doe.Rule {
	if !c.hasConditions() && !c.mixesAlgorithms() {
		return nil
	}
	return c.allows
}

func (c *formulas) hasConditions() bool { return c.forbidden != nil || cmp.Or(c.when...) != nil }

func (c *formulas) compileConstraints() (err error) {
	c.when = make([]*condition, len(c.Factors))
	known := c.Variables(nil) // a treatment is the same on every instance
	for f, factor := range c.Factors {
		if factor.When == "" {
			continue
		}
		c.when[f], err = compileCondition(factor.When, known, c.At("factors", factor.Name, spec.WhenKey))
		if err != nil {
			return err
		}
	}
	for i, source := range c.Design.Forbidden {
		forbidden, err := compileCondition(source, known, c.ItemAt(i, "design", "forbidden"))
		if err != nil {
			return err
		}
		c.forbidden = append(c.forbidden, forbidden)
	}
	c.order, err = c.dependencyOrder()
	return err
}

// allows is the [doe.Rule] of the constraints.
func (c *constraints) allows(t doe.Treatment) (bool, error) {
	values := treatmentValues(&c.Spec, c.design, t)
	return c.settle(values, func(f int) { t[f] = doe.Inactive })
}

// settle deletes the values of the factors that do not apply, and tells drop of each. It
// reports whether the rest is allowed.
func (c *constraints) settle(values map[string]string, drop func(factor int)) (bool, error) {
	value := func(name string) string { return values[name] }
	for _, f := range c.order {
		name := c.Factors[f].Name
		applies := c.hasUseFor(values, name)
		if applies && c.when[f] != nil {
			holds, err := c.when[f].holds(value)
			if err != nil {
				return false, err
			}
			applies = holds
		}
		if !applies {
			drop(f)
			delete(values, name)
		}
	}
	for _, forbidden := range c.forbidden {
		if holds, err := forbidden.holds(value); holds || err != nil {
			return false, err
		}
	}
	return true, nil
}

// hasUseFor reports whether a factor means anything to a run with some values. A
// parameter means nothing to an algorithm that lacks it.
func (c *constraints) hasUseFor(values map[string]string, factor string) bool {
	return slices.Contains(c.budget.Variables(), factor) || c.takes(values, factor)
}

// mixesAlgorithms reports whether some factor is a parameter of only some algorithms.
func (c *constraints) mixesAlgorithms() bool {
	for _, chosen := range c.ChosenAlgorithms() {
		values := map[string]string{spec.AlgorithmKey: chosen.Value}
		for _, factor := range c.Factors {
			if !c.hasUseFor(values, factor.Name) {
				return true
			}
		}
	}
	return false
}

// dependencyOrder puts each factor after those that its condition reads.
func (c *formulas) dependencyOrder() ([]int, error) {
	names := c.FactorNames()
	if f := slices.Index(names, spec.AlgorithmKey); f >= 0 && c.when[f] != nil && !c.Solver.IsUsers() {
		return nil, c.when[f].at.Errorf("every treatment needs an algorithm; forbid combinations under [design] instead")
	}
	var order []int
	isWaiting := func(name string) bool {
		f := slices.Index(names, name)
		return f >= 0 && !slices.Contains(order, f)
	}
	isReady := func(name string) bool {
		when := c.when[slices.Index(names, name)]
		return isWaiting(name) && (when == nil || !slices.ContainsFunc(when.Variables, isWaiting))
	}
	for len(order) < len(names) {
		next := slices.IndexFunc(names, isReady)
		if next < 0 {
			f := slices.IndexFunc(names, isWaiting)
			return nil, c.when[f].at.Errorf("the condition of %s waits on a circle of conditions; break it", names[f])
		}
		order = append(order, next)
	}
	return order, nil
}
