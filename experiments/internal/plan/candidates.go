package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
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
	c, err := o.storedConstraints()
	if err != nil {
		return nil
	}
	return c.allowsLevels
}

// isUnconstrained reports whether every combination of levels is sure to be a treatment.
func (o *Outline) isUnconstrained() bool {
	if o.Runs.Design.IsFull() {
		return true
	}
	isConditional := func(f spec.Factor) bool { return f.When != "" }
	if len(o.Spec.Design.Forbidden) > 0 || slices.ContainsFunc(o.Spec.Factors, isConditional) {
		return false
	}
	mayMixAlgorithms := o.Spec.HasFactor(spec.AlgorithmKey) || o.Spec.Configurations != nil
	return o.Spec.Solver.IsUsers() || !mayMixAlgorithms
}

// storedConstraints compiles the spec's conditions without its file or its solver.
func (o *Outline) storedConstraints() (*constraints, error) {
	known := slices.AppendSeq(append(o.Spec.FactorNames(), spec.AlgorithmKey), maps.Keys(o.Spec.Solver.Fixed))
	for _, configuration := range o.Spec.Configurations {
		known = slices.AppendSeq(known, maps.Keys(configuration))
	}
	c := &constraints{scope: scope{File: &spec.File{Spec: o.Spec}}, when: make([]*condition, len(o.Spec.Factors))}
	c.solver = o.usage()
	compile := func(source string) (*condition, error) {
		f, err := formula.Compile(source, known)
		return &condition{f, &tomltree.Node{}}, err
	}
	var err error
	for f, factor := range o.Spec.Factors {
		if factor.When == "" {
			continue
		}
		c.when[f], err = compile(factor.When)
		if err != nil {
			return nil, err
		}
	}
	for _, source := range o.Spec.Design.Forbidden {
		forbidden, err := compile(source)
		if err != nil {
			return nil, err
		}
		c.forbidden = append(c.forbidden, forbidden)
	}
	c.order, err = c.dependencyOrder()
	return c, err
}

// allowsLevels is [constraints.allows] for levels by name. It deletes the factors that do
// not apply, and refuses a combination that lacks one that does.
func (c *constraints) allowsLevels(levels map[string]string) bool {
	t := make(doe.Treatment, len(c.Factors))
	var lacking []int
	for f, factor := range c.Factors {
		level := number.Canonical(levels[factor.Name])
		i := slices.IndexFunc(factor.Levels, func(own string) bool { return number.Canonical(own) == level })
		if i < 0 {
			lacking = append(lacking, f)
			continue
		}
		t[f] = i
	}
	allowed, err := c.allows(t)
	for f, level := range t {
		if level == doe.Inactive {
			delete(levels, c.Factors[f].Name)
		}
	}
	return allowed && err == nil && !slices.ContainsFunc(lacking, func(f int) bool { return t[f] != doe.Inactive })
}

// A usage stands in for a solver that is not at hand: an algorithm takes the factors that
// some planned treatment gives it. It answers only [Solver.Takes].
type usage struct {
	Solver
	// takes is by algorithm and factor. It is nil for a user's solver, which takes all.
	takes map[[2]string]bool
}

func (o *Outline) usage() usage {
	if o.Spec.Solver.IsUsers() {
		return usage{}
	}
	u := usage{takes: map[[2]string]bool{}}
	for t := range o.Runs.Design.Len() {
		algorithm := o.Values(t)[spec.AlgorithmKey]
		for name := range o.Levels(t) {
			u.takes[[2]string{algorithm, name}] = true
		}
	}
	return u
}

// Takes reports whether a run with these values has any use for the named one.
func (u usage) Takes(values map[string]string, name string) bool {
	return u.takes == nil || u.takes[[2]string{values[spec.AlgorithmKey], name}]
}
