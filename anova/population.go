package anova

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A population is the model of the instances themselves: an observation for each,
// with the features as factors. It says how to average any quantity that every
// instance has, and how far that varies between instances with the same features.
type population struct {
	*general
	ss Type
	// df is the residual degrees of freedom.
	df float64
	// free is 1 less each instance's leverage: the part of its variance that stays in
	// its residual. It is 0 for the only instance of its kind.
	free []float64
	// scale is the response's variance, to tell rounding from an effect.
	scale float64
}

// newPopulation takes the richest model of the features that leaves enough instances
// to compare with their like. Its terms are the ones that can be tested.
func newPopulation(l *layout) (*population, error) {
	var asked [][]int
	for _, t := range l.splits {
		asked = append(asked, t.features.factors)
	}
	if len(l.features) <= maxCrossedFeatures {
		if p := tryPopulation(l, withMargins([][]int{l.features})); p.isSound() && len(p.null) == 0 {
			return p, nil
		}
	}
	if p := tryPopulation(l, withMargins(asked)); p.isSound() {
		return p, nil
	}
	var kept [][]int
	for _, f := range l.features {
		if tryPopulation(l, append(slices.Clone(kept), []int{f})).isSound() {
			kept = append(kept, []int{f})
		}
	}
	return fitPopulation(l, kept)
}

// maxCrossedFeatures is the most features whose every interaction is fitted.
const maxCrossedFeatures = 6

// tryPopulation returns nil for a model that is too large.
func tryPopulation(l *layout, sets [][]int) *population {
	p, _ := fitPopulation(l, sets)
	return p
}

func fitPopulation(l *layout, sets [][]int) (*population, error) {
	d, err := l.restricted(l.instances.First, l.features, sets)
	if err != nil {
		return nil, err
	}
	g, err := solveGeneral(d)
	if err != nil {
		return nil, err
	}
	p := &population{general: g, ss: l.typeFor(g), df: float64(len(d.y) - g.rank()), scale: l.variance}
	if p.df > 0 {
		p.findFreedom()
	}
	return p, nil
}

// findFreedom fits a response that is 1 at one instance, for each kind of instance.
func (p *population) findFreedom() {
	var modelled []int
	for _, t := range p.terms {
		modelled = union(modelled, t.factors)
	}
	kinds := p.group(modelled)
	ofKind := make([]float64, len(kinds.First))
	for kind, instance := range kinds.First {
		unit := make([]float64, len(p.y))
		unit[instance] = 1
		if free := p.residualsOf(unit)[instance]; free > negligible {
			ofKind[kind] = free
		}
	}
	p.free = make([]float64, len(p.y))
	for instance, kind := range kinds.ID {
		p.free[instance] = ofKind[kind]
	}
}

// isSound wants a residual, with a degree of freedom for each instance that has none
// of its own and must borrow the others' variance.
func (p *population) isSound() bool {
	if p == nil || p.df < 1 {
		return false
	}
	return float64(floats.Count(func(free float64) bool { return free == 0 }, p.free)) <= p.df
}

// models reports whether the population can test a term's features.
func (p *population) models(features part) bool {
	return features.isEmpty() || p.termIndex(features.name) >= 0
}

// instanceWeights returns, for some cells of a term of features, each instance's
// weight in the least-squares mean. A mean that cannot be estimated has nil. Without
// features, every cell is the grand mean.
func (p *population) instanceWeights(features part, cells [][]int32) [][]float64 {
	t := &term{}
	if !features.isEmpty() {
		t = p.terms[p.termIndex(features.name)]
	}
	distinct, of := distinctCells(cells)
	weights := p.meanWeights(t, distinct)
	for i, w := range weights {
		if w == nil && features.isEmpty() { // aliased features leave the plain mean
			w = make([]float64, p.columns)
		}
		if w != nil {
			weights[i] = p.observationWeights(w)
			floats.AddConst(1/float64(len(p.y)), weights[i])
		}
	}
	byCell := make([][]float64, len(cells))
	for c := range cells {
		byCell[c] = weights[of[c]]
	}
	return byCell
}

// distinctCells returns the different ones among some cells, and each cell's place there.
func distinctCells(cells [][]int32) (distinct [][]int32, of []int) {
	for _, levels := range cells {
		i := slices.IndexFunc(distinct, func(other []int32) bool { return slices.Equal(levels, other) })
		if i < 0 {
			i = len(distinct)
			distinct = append(distinct, levels)
		}
		of = append(of, i)
	}
	return distinct, of
}

// test tests a term of features, or without features the grand mean, in a quantity
// with several dimensions. effects has a vector for each instance, which within measures.
func (p *population) test(features part, effects [][]float64, within hypothesis) (SampleRow, bool) {
	sizeOf, df := p.effectSize(features)
	if df == 0 || within.df == 0 {
		return SampleRow{}, false
	}
	dimensions := transpose(effects)
	effect := 0.0
	for j, values := range dimensions {
		effect += within.sign(j) * sizeOf(values)
		dimensions[j] = p.residualsOf(values)
	}
	residual, sphericity := within.scatter(transpose(dimensions))
	each := float64(within.df) * sphericity
	return SampleRow{
		F:          ratio(effect/float64(df), residual/p.df, p.scale),
		DF1:        float64(df) * each,
		DF2:        p.df * each,
		Sphericity: sphericity,
	}, true
}

// effectSize returns a way to find a term's sum of squares in any values of the
// instances, and its degrees of freedom.
func (p *population) effectSize(features part) (func(values []float64) float64, int) {
	if !features.isEmpty() {
		h := p.hypothesis(p.termIndex(features.name), p.ss)
		return func(values []float64) float64 { return h.size(h.effects(p.coefficients(values))) }, h.df
	}
	weights := p.instanceWeights(features, [][]int32{nil})[0]
	if p.ss == TypeII && len(p.null) == 0 { // Type II weighs instances equally, not their kinds
		weights = slices.Repeat([]float64{1}, len(p.y))
	}
	return func(values []float64) float64 {
		return math.Pow(floats.Dot(weights, values), 2) / sumOfSquares(weights)
	}, 1
}

// An average is a weighted mean over the instances, with their residuals about the
// population's model. The zero average is a constant.
type average struct{ weights, residuals []float64 }

// precision returns the standard error of one average less another, and
// Satterthwaite's degrees of freedom. Each instance contributes its own squared
// residual, scaled up by what fitting took out of it.
func (p *population) precision(a, b average) (se, df float64) {
	var variance, shares, spread float64
	// An instance without a residual borrows the others' sums of products.
	var aa, ab, bb, alone float64
	for i, free := range p.free {
		wa, ra := a.at(i)
		wb, rb := b.at(i)
		share := max(wa*wa, wb*wb)
		shares += share
		if free == 0 {
			aa += wa * wa
			ab += wa * wb
			bb += wb * wb
			alone += share
			continue
		}
		deviation := wa*ra - wb*rb
		variance += deviation * deviation / free
		spread += share * share / free
	}
	if alone > 0 {
		variance += (aa*a.product(a) - 2*ab*a.product(b) + bb*b.product(b)) / p.df
		spread += alone * alone / p.df
	}
	return math.Sqrt(max(0, variance)), min(max(shares*shares/spread, 1), p.df)
}

func (a average) at(instance int) (weight, residual float64) {
	if a.weights == nil {
		return 0, 0
	}
	return a.weights[instance], a.residuals[instance]
}

func (a average) product(b average) float64 {
	if a.weights == nil || b.weights == nil {
		return 0
	}
	return floats.Dot(a.residuals, b.residuals)
}

// estimate averages some quantities over the instances, for the cells of a term. Each
// quantity has a value on every instance, or is nil if it cannot be estimated. quantityOf says
// which of them each cell has.
func (p *population) estimate(
	features part, cells [][]int32, quantities [][]float64, quantityOf []int,
) ([]float64, func(a, b int) (se, df float64)) {
	residuals := make([][]float64, len(quantities))
	for q, values := range quantities {
		if values != nil {
			residuals[q] = p.residualsOf(values)
		}
	}
	weights := p.instanceWeights(features, features.pick(cells))
	means := make([]float64, len(cells))
	for c, q := range quantityOf {
		means[c] = math.NaN()
		if quantities[q] != nil && weights[c] != nil {
			means[c] = floats.Dot(weights[c], quantities[q])
		}
	}
	of := func(c int) average {
		if c == noCell {
			return average{}
		}
		return average{weights[c], residuals[quantityOf[c]]}
	}
	return means, func(a, b int) (float64, float64) { return p.precision(of(a), of(b)) }
}

// oneDimension measures a plain number of each instance.
var oneDimension = hypothesis{positive: 1, df: 1}

// testFeatures tests a term of features alone, given each instance's level of the response.
func (p *population) testFeatures(features part, levels []float64) (SampleRow, bool) {
	return p.test(features, transpose([][]float64{levels}), oneDimension)
}
