package anova

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// estimates are least-squares means of the centred response. One that the data
// do not determine is NaN.
type estimates struct {
	values []float64
	// covariance is in units of the residual variance.
	covariance func(i, j int) float64
}

// estimate averages the model's predictions over the levels of the other
// factors, with equal weights.
func (g *general) estimate(t *term, cells [][]int32) estimates {
	grid := g.gridFor(t)
	// A mean is weights·β plus shares of the strata's mean responses, and those
	// two parts are independent.
	weights, solved, shares := make([][]float64, len(cells)), make([][]float64, len(cells)), make([][]float64, len(cells))
	e := estimates{values: make([]float64, len(cells))}
	for i, levels := range cells {
		weights[i], shares[i] = grid.weighCentred(levels)
		for s, share := range shares[i] {
			e.values[i] += share * g.strata[s].y / g.strata[s].blocks
		}
		e.values[i] += floats.Dot(weights[i], g.beta)
		solved[i] = g.inverse.Times(weights[i])
		if !g.estimable(weights[i]) {
			e.values[i] = math.NaN()
		}
	}
	e.covariance = func(i, j int) float64 {
		covariance := floats.Dot(weights[i], solved[j])
		for s, stratum := range g.strata {
			covariance += shares[i][s] * shares[j][s] * stratum.precision / (stratum.blocks * stratum.blocks)
		}
		return covariance
	}
	return e
}

// estimable reports whether the data determine weights·β.
func (g *general) estimable(weights []float64) bool {
	return !slices.ContainsFunc(g.null, func(v []float64) bool { return math.Abs(floats.Dot(v, weights)) > negligible })
}

// meanWeights returns the weights of β in the least-squares means of some cells of
// a term, or nil for a mean that cannot be estimated. To weights·β, a mean adds the
// mean response of its strata.
func (g *general) meanWeights(t *term, cells [][]int32) [][]float64 {
	grid := g.gridFor(t)
	all := make([][]float64, len(cells))
	for i, levels := range cells {
		weights, _ := grid.weighCentred(levels)
		if g.estimable(weights) {
			all[i] = weights
		}
	}
	return all
}

// weighCentred is [grid.weigh] with each stratum's mean row taken out of the weights.
func (r grid) weighCentred(levels []int32) (weights, shares []float64) {
	weights, shares = r.weigh(levels)
	for s, share := range shares {
		floats.AddScaled(weights, -share/r.strata[s].blocks, r.strata[s].x)
	}
	return weights, shares
}

// A grid is what the means of one term are averaged over. Most factors count
// each of their levels once. The joint factors count each combination that was
// observed once: those that are constant within blocks, and those with empty
// cells that have nothing to do with the term.
type grid struct {
	*general
	target *term
	joint  []int
	points []int32 // an observation of each combination of the joint factors
	// governed has, for a factor that governs one of the term's, the levels at
	// which that one applies.
	governed map[int][]bool
}

func (g *general) gridFor(target *term) grid {
	r := grid{general: g, target: target, joint: g.between, governed: map[int][]bool{}}
	own := g.closure(target.factors)
	for _, t := range g.terms {
		apart := !slices.ContainsFunc(t.factors, func(f int) bool { return slices.Contains(own, f) })
		if apart && len(t.emptyCells()) > 0 {
			r.joint = union(r.joint, t.factors)
		}
	}
	r.points = g.stratumFirst
	if len(r.joint) > len(g.between) {
		r.points = g.group(r.joint).First
	}
	for _, f := range target.factors {
		for _, governor := range g.factors[f].governors {
			r.governed[governor] = g.factors[governor].levelsWhere(g.factors[f])
		}
	}
	return r
}

// weigh returns the mean row of the design matrix over the grid for one cell of
// the term, and each stratum's share in it.
func (r grid) weigh(levels []int32) (weights, shares []float64) {
	fixed := map[int]int32{}
	for i, f := range r.target.factors {
		fixed[f] = levels[i]
		for _, ancestor := range r.factors[f].ancestors {
			fixed[ancestor] = r.factors[ancestor].Codes[r.factors[f].first[levels[i]]]
		}
	}
	points := slices.DeleteFunc(slices.Clone(r.points), func(observation int32) bool {
		return slices.ContainsFunc(r.joint, func(f int) bool {
			level, ok := fixed[f]
			return ok && level != r.factors[f].Codes[observation]
		})
	})
	weights, shares = make([]float64, r.columns), make([]float64, len(r.strata))
	share := 1 / float64(len(points))
	for _, observation := range points {
		shares[r.stratumOf[observation]] += share
		for i, t := range r.terms {
			c := r.codings[i]
			for _, x := range c.product(func(part int) []entry { return r.partRow(c, part, t.factors[part], fixed, observation) }) {
				weights[x.column] += share * x.value
			}
		}
	}
	return weights, shares
}

// partRow returns the row of factor f, which is one part of a term, at a point of the grid.
func (r grid) partRow(c *termCoding, part, f int, fixed map[int]int32, observation int32) []entry {
	level, ok := fixed[f]
	if !ok && slices.Contains(r.joint, f) {
		level, ok = r.factors[f].Codes[observation], true
	}
	switch {
	case ok && level == Inactive:
		return nil
	case ok:
		return c.parts[part].rows[level]
	case r.governed[f] != nil:
		return c.parts[part].average(r.governed[f])
	}
	return c.means[part]
}
