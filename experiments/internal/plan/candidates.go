package plan

import (
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
)

// Allows returns the function of [analysis.Candidates] for an analysis of some factors,
// from the stored spec alone. It returns nil if that cannot say which of their
// combinations are treatments.
func (o *Outline) Allows(factors []string) func(levels map[string]string) bool {
	names := o.Spec.FactorNames()
	for _, factor := range factors {
		if !slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, factor) }) {
			return nil
		}
	}
	if o.isUnconstrained() {
		return func(map[string]string) bool { return true }
	}
	if len(factors) < len(names) {
		return nil // what is allowed may hang on a factor that is left out
	}
	c := o.plannedConstraints()
	return func(levels map[string]string) bool { return c.allowsLevels(levels, false) }
}

// allowsPoint is [Outline.Allows] for values that need not be among the levels. Where
// the stored spec cannot say, it allows them.
func (o *Outline) allowsPoint(levels map[string]string) bool {
	for _, f := range o.Spec.Factors {
		if _, given := levels[f.Name]; !given && f.When == "" {
			return true
		}
	}
	return o.isUnconstrained() || o.plannedConstraints().allowsLevels(levels, true)
}

// isUnconstrained reports whether every combination of levels is sure to be a treatment.
func (o *Outline) isUnconstrained() bool {
	mayMixAlgorithms := !o.Spec.Solver.IsUsers() && (o.Spec.HasFactor(spec.AlgorithmKey) || o.Spec.Configurations != nil)
	return o.Runs.Design.IsFull() || !o.formulas.hasConditions() && !mayMixAlgorithms
}

// allowsLevels is [constraints.allows] for levels by name, which must be listed ones unless
// unlisted is set. It deletes the factors that do not apply, and refuses a combination that
// lacks one that does.
func (c *constraints) allowsLevels(levels map[string]string, unlisted bool) bool {
	own := map[string]string{}
	lacking := map[int]bool{}
	for f, factor := range c.Factors {
		level, given := levels[factor.Name]
		canonical := number.Canonical(level)
		i := slices.IndexFunc(factor.Levels, func(listed string) bool { return number.Canonical(listed) == canonical })
		switch {
		case i >= 0:
			level = factor.Levels[i]
		case !given || !unlisted:
			level = factor.Levels[0]
			lacking[f] = true
		}
		own[factor.Name] = level
	}
	allowed, err := c.settle(levelValues(&c.Spec, own), func(f int) {
		delete(levels, c.Factors[f].Name)
		delete(lacking, f)
	})
	return allowed && err == nil && len(lacking) == 0
}

// constraints returns those of the outline, by its solver if that is at hand.
func (o *Outline) constraints() *constraints {
	if o.solver == nil {
		return o.plannedConstraints()
	}
	return &constraints{o.formulas, o.solver.Takes}
}

// plannedConstraints does without the solver. A user's takes every factor, and an algorithm
// those that some planned treatment gives it.
func (o *Outline) plannedConstraints() *constraints {
	if o.Spec.Solver.IsUsers() {
		return &constraints{o.formulas, func(map[string]string, string) bool { return true }}
	}
	type use struct{ algorithm, factor string }
	used := map[use]bool{}
	for t := range o.Runs.Design.Len() {
		algorithm := o.Values(t)[spec.AlgorithmKey]
		for name := range o.Levels(t) {
			used[use{algorithm, name}] = true
		}
	}
	takes := func(values map[string]string, name string) bool { return used[use{values[spec.AlgorithmKey], name}] }
	return &constraints{o.formulas, takes}
}
