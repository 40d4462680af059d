package fit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// A layout is the terms of an ANOVA.
type layout struct {
	order int
	terms []string
	// joint makes one factor of the surface's variables, with a level for each point.
	joint bool
}

// model returns the ANOVA of some observations, whose response is given transformed.
func (l layout) model(d *observe.Data, obs observe.Observations, response []float64, block *anova.Factor) anova.Model {
	m := anova.Model{
		Response: response,
		Factors:  obs.Factors,
		Block:    block,
		Order:    l.order,
		Terms:    l.terms,
		Type:     anova.Type(d.Options.SS),
	}
	if l.joint {
		m.Factors = append(slices.DeleteFunc(slices.Clone(obs.Factors), isVariable(d)), points(d, obs))
	}
	return m
}

// fitBestLayout fits the pooled ANOVA. The points of a response-surface design leave most
// cells of the usual model empty. So unless the options give the terms, a surface gets
// the first layout that needs no warning, or the one that needs fewest.
func fitBestLayout(d *observe.Data) (best *anova.Result, chosen layout, firstErr error) {
	for _, l := range layouts(d) {
		pooled, err := anova.Fit(l.model(d, d.Observations, d.Transformed, d.Observations.Block))
		switch {
		case err != nil:
			firstErr = cmp.Or(firstErr, err)
		case len(pooled.Warnings) == 0:
			return pooled, l, nil
		case best == nil || len(pooled.Warnings) < len(best.Warnings):
			best = pooled
			chosen = l
		}
	}
	if best == nil {
		return nil, chosen, firstErr
	}
	return best, chosen, nil
}

// choosesLayout reports whether the terms of the ANOVA are left to suit a surface.
func choosesLayout(d *observe.Data) bool {
	o := d.Options
	return o.Surface && o.Order == 0 && len(o.Terms) == 0 &&
		slices.ContainsFunc(d.Observations.Factors, isVariable(d))
}

// layouts returns those to try, the most informative first.
func layouts(d *observe.Data) []layout {
	given := []layout{{order: d.Options.Order, terms: d.Options.Terms}}
	if !choosesLayout(d) {
		return given
	}
	factors := slices.DeleteFunc(slices.Clone(d.Observations.Factors), func(f anova.Factor) bool { return !observe.Varies(f) })
	var mains, pairs []string
	cells := 1.0
	for i, f := range factors {
		mains = append(mains, f.Name)
		variable := isVariable(d)(f)
		if variable {
			cells *= float64(len(f.Levels))
		}
		for _, earlier := range factors[:i] {
			if !variable || !isVariable(d)(earlier) {
				pairs = append(pairs, earlier.Name+":"+f.Name)
			}
		}
	}
	if cells == float64(len(points(d, d.Observations).Levels)) {
		return append(given, layout{order: 1})
	}
	return []layout{{terms: append(mains, pairs...)}, {order: 1}, {joint: true}, {order: 1, joint: true}}
}

// points returns a factor whose levels are the combinations of the surface's variables.
func points(d *observe.Data, obs observe.Observations) anova.Factor {
	variables := slices.DeleteFunc(slices.Clone(obs.Factors), func(f anova.Factor) bool { return !isVariable(d)(f) })
	g, order := observe.Combinations(len(obs.Response), variables)
	var names []string
	for _, f := range variables {
		names = append(names, f.Name)
	}
	joint := anova.Factor{Name: "(" + strings.Join(names, ", ") + ")"}
	codes := make([]int32, len(order))
	for code, id := range order {
		codes[id] = int32(code)
		joint.Levels = append(joint.Levels, strings.Join(observe.LevelsAt(variables, g.First[id]), ", "))
	}
	joint.Codes = results.Pick(codes, g.ID)
	return joint
}

// surfaceAlone reports whether data that have no ANOVA, as scattered points without
// replicates have not, have a surface all the same.
func surfaceAlone(d *observe.Data) bool {
	if !choosesLayout(d) {
		return false
	}
	_, err := anova.FitSurface(SurfaceModel(d))
	return err == nil
}

// isVariable returns whether a factor is an axis of the surface: it can be chosen, always
// applies, and has three numeric levels or more.
func isVariable(d *observe.Data) func(anova.Factor) bool {
	return func(f anova.Factor) bool {
		_, numeric := number.ParseAll(f.Levels)
		return numeric && len(f.Levels) >= 3 && slices.Contains(d.Options.Factors, f.Name) &&
			!slices.Contains(f.Codes, anova.Inactive)
	}
}

// SurfaceModel returns the second-order model of the data.
func SurfaceModel(d *observe.Data) anova.SurfaceModel {
	obs := d.Observations
	m := anova.SurfaceModel{Response: d.Transformed, Block: obs.Block, Instance: observe.Unit(obs)}
	for _, f := range obs.Factors {
		switch {
		case isVariable(d)(f):
			m.Variables = append(m.Variables, anova.Variable{Factor: f, Log: slices.Contains(d.Options.SurfaceLog, f.Name)})
		case observe.Varies(f) && (m.Instance == nil || !observe.FixedWithin(f, *m.Instance)):
			m.Categories = append(m.Categories, f)
		}
	}
	return m
}
