package analysis

import (
	"errors"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/results"
)

// A layout is the terms of an ANOVA.
type layout struct {
	order int
	terms []string
	// joint makes one factor of the surface's variables, with a level for each point.
	joint bool
}

var errNoSteps = errors.New("stepwise needs each factor's main effect, which these points do not separate; use model")

// model returns the ANOVA of some observations, whose response is given transformed.
func (r *Result) model(obs Observations, response []float64, block *anova.Factor) anova.Model {
	m := anova.Model{
		Response: response,
		Factors:  obs.Factors,
		Block:    block,
		Order:    r.layout.order,
		Terms:    r.layout.terms,
		Type:     anova.Type(r.Options.SS),
	}
	if r.layout.joint {
		m.Factors = append(slices.DeleteFunc(slices.Clone(obs.Factors), r.isVariable), r.points(obs))
	}
	return m
}

// fitModel fits the pooled ANOVA. The points of a response-surface design leave most
// cells of the usual model empty. So unless the options give the terms, a surface gets
// the first layout that needs no warning, or the one that needs fewest.
func (r *Result) fitModel() (*anova.Result, error) {
	var best *anova.Result
	var chosen layout
	var firstErr error
	for _, l := range r.layouts() {
		r.layout = l
		fit, err := anova.Fit(r.model(r.Observations, r.Transformed, r.Observations.Block))
		switch {
		case err != nil && firstErr == nil:
			firstErr = err
		case err != nil:
		case len(fit.Warnings) == 0:
			return fit, nil
		case best == nil || len(fit.Warnings) < len(best.Warnings):
			best = fit
			chosen = l
		}
	}
	r.layout = chosen
	if best == nil {
		return nil, firstErr
	}
	return best, nil
}

// choosesLayout reports whether the terms of the ANOVA are left to suit a surface.
func (r *Result) choosesLayout() bool {
	o := r.Options
	return o.wantsSurface() && o.Order == 0 && len(o.Terms) == 0 &&
		slices.ContainsFunc(r.Observations.Factors, r.isVariable)
}

// layouts returns those to try, the most informative first.
func (r *Result) layouts() []layout {
	given := []layout{{order: r.Options.Order, terms: r.Options.Terms}}
	if !r.choosesLayout() {
		return given
	}
	factors := slices.DeleteFunc(slices.Clone(r.Observations.Factors), func(f anova.Factor) bool { return !varies(f) })
	var mains, pairs []string
	cells := 1.0
	for i, f := range factors {
		mains = append(mains, f.Name)
		variable := r.isVariable(f)
		if variable {
			cells *= float64(len(f.Levels))
		}
		for _, earlier := range factors[:i] {
			if !variable || !r.isVariable(earlier) {
				pairs = append(pairs, earlier.Name+":"+f.Name)
			}
		}
	}
	if cells == float64(len(r.points(r.Observations).Levels)) {
		return append(given, layout{order: 1})
	}
	return []layout{{terms: append(mains, pairs...)}, {order: 1}, {joint: true}, {order: 1, joint: true}}
}

// points returns a factor whose levels are the combinations of the surface's variables.
func (r *Result) points(obs Observations) anova.Factor {
	variables := slices.DeleteFunc(slices.Clone(obs.Factors), func(f anova.Factor) bool { return !r.isVariable(f) })
	g, order := combinations(len(obs.Response), variables)
	var names []string
	for _, f := range variables {
		names = append(names, f.Name)
	}
	joint := anova.Factor{Name: "(" + strings.Join(names, ", ") + ")"}
	codes := make([]int32, len(order))
	for code, id := range order {
		codes[id] = int32(code)
		var levels []string
		for _, f := range variables {
			levels = append(levels, f.Levels[f.Codes[g.First[id]]])
		}
		joint.Levels = append(joint.Levels, strings.Join(levels, ", "))
	}
	joint.Codes = results.Pick(codes, g.ID)
	return joint
}

// surfaceAlone reports whether data that have no ANOVA, as scattered points without
// replicates have not, have a surface all the same.
func (r *Result) surfaceAlone() bool {
	if !r.choosesLayout() {
		return false
	}
	_, err := anova.FitSurface(r.surfaceModel())
	return err == nil
}
