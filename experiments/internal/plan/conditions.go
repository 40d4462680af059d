package plan

import (
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/tomltree"
)

// A scope is a file with the names that its formulas may read.
type scope struct {
	*spec.File
	features []string
	// inBudget are the variables that the budget reads.
	inBudget []string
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
	scope
	solver Solver
	// when has each factor's condition or nil, and order the factors in an order
	// in which those can be evaluated.
	when      []*condition
	order     []int
	forbidden []*condition
}

// treatmentRule returns the rule that the file's conditions and forbidden
// combinations make, or nil if every combination of levels is a treatment.
func (s scope) treatmentRule(solver Solver) (doe.Rule, error) {
	c, err := s.compileConstraints(solver)
	if err != nil {
		return nil, err
	}
	isConditional := slices.ContainsFunc(c.when, func(when *condition) bool { return when != nil })
	if !isConditional && c.forbidden == nil && !c.mixesAlgorithms() {
		return nil, nil
	}
	return c.allows, nil
}

func (s scope) compileConstraints(solver Solver) (*constraints, error) {
	c := &constraints{scope: s, solver: solver, when: make([]*condition, len(s.Factors))}
	known := s.Variables(nil) // a treatment is the same on every instance
	for f, factor := range s.Factors {
		if factor.When == "" {
			continue
		}
		when, err := compileCondition(factor.When, known, s.At("factors", factor.Name, spec.WhenKey))
		if err != nil {
			return nil, err
		}
		c.when[f] = when
	}
	for i, source := range s.Design.Forbidden {
		forbidden, err := compileCondition(source, known, s.ItemAt(i, "design", "forbidden"))
		if err != nil {
			return nil, err
		}
		c.forbidden = append(c.forbidden, forbidden)
	}
	order, err := c.dependencyOrder()
	if err != nil {
		return nil, err
	}
	c.order = order
	return c, nil
}

// allows is the [doe.Rule] of the constraints.
func (c *constraints) allows(t doe.Treatment) (bool, error) {
	return c.settle(treatmentValues(&c.Spec, t), func(f int) { t[f] = doe.Inactive })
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
	return slices.Contains(c.inBudget, factor) || c.solver.Takes(values, factor)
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
func (c *constraints) dependencyOrder() ([]int, error) {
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
