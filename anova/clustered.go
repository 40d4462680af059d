package anova

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
)

// clustered analyses a design whose instances have different treatments. It fits all
// of them together with the instance absorbed. The variance comes from the instances'
// influences, and calibration.go says how it is scaled up.
type clustered struct {
	*general
	ss         Type
	population *population
	splits     []split
	// influences has a change of β for each instance, and levels its response at the
	// mean treatment.
	influences leastsquares.Influences
	levels     []float64
	ownLevels  []float64 // what features are tested on
	meanSquare float64   // of the residuals
	// spreads remembers each term's, by its place in the model.
	spreads map[int]spread
}

// maxInfluences bounds the instances times the columns of a clustered model.
const maxInfluences = 40_000_000

func newClustered(l *layout, p *population) (*clustered, error) {
	d := &design{y: l.y, centre: l.centre, block: &l.instance}
	for i, f := range l.factors {
		own := *f
		own.between = slices.Contains(l.features, i)
		d.factors = append(d.factors, &own)
	}
	// An interaction with a feature that cannot be tested would take up the very
	// variation between instances that the other tests need.
	var sets [][]int
	for _, t := range l.splits {
		if p.models(t.features) {
			sets = append(sets, t.factors)
		}
	}
	if err := d.addTerms(withMargins(sets)); err != nil {
		return nil, err
	}
	g, err := solveGeneral(d)
	if err != nil {
		return nil, err
	}
	if g.rank() >= len(d.y) {
		return nil, fmt.Errorf("%w once each instance has its own mean", ErrNoResidual)
	}
	if size := len(g.blocks.First) * g.columns; size > maxInfluences {
		return nil, fmt.Errorf("the instances times the model's columns come to %d, and the limit is %d; lower the order",
			size, maxInfluences)
	}
	residuals := g.residuals()
	c := &clustered{
		general:    g,
		ss:         l.typeFor(g),
		population: p,
		splits:     l.splits,
		influences: g.scores(residuals),
		meanSquare: sumOfSquares(residuals) / float64(len(d.y)-g.rank()),
		levels:     g.blocks.Means(g.withoutTerms(g.y, g.beta)),
		spreads:    map[int]spread{},
	}
	for instance, score := range c.influences {
		c.influences[instance] = g.inverse.Times(score)
	}
	c.ownLevels, err = c.findOwnLevels(l)
	return c, err
}

// findOwnLevels returns each instance's level as its own effects would have it. Where the
// runs are not centred on the mean treatment, as with a conditional factor, the levels of
// like instances share the error of the effects that adjust them, and their scatter would
// not show it. An instance's own effects are its influence over its leverage.
func (c *clustered) findOwnLevels(l *layout) ([]float64, error) {
	var interacting [][]int
	for _, t := range l.splits {
		if !t.within.isEmpty() && c.population.models(t.features) {
			interacting = append(interacting, t.features.factors)
		}
	}
	p, err := fitPopulation(l, withMargins(interacting))
	if err != nil {
		return nil, err
	}
	own := slices.Clone(c.levels)
	for instance, free := range p.free {
		stratum := c.strata[c.stratumOf[c.blocks.First[instance]]]
		own[instance] -= floats.Dot(stratum.x, c.influences[instance]) / stratum.blocks / (1 - free)
	}
	return own, nil
}

// A spread is how a term's effects vary between instances.
type spread struct {
	// effect is the term's sum of squares, and noise what that would be without an effect.
	effect, noise float64
	sphericity    float64
	// dimensions is the term's degrees of freedom, and df that of the noise in each.
	dimensions, df float64
}

func (c *clustered) spreadOf(i int, s split) spread {
	if known, ok := c.spreads[i]; ok {
		return known
	}
	h := c.hypothesis(i, c.ss)
	pulls := make([][]float64, len(c.influences))
	for instance, influence := range c.influences {
		pulls[instance] = h.effects(influence)
	}
	size, sphericity := h.scatter(pulls)
	k := c.calibrate(s, c.coefficientProbes(i))
	c.spreads[i] = spread{
		effect:     max(0, h.size(h.effects(c.beta))),
		noise:      size * k.inflation,
		sphericity: unbiasedSphericity(sphericity, float64(h.df), k.df),
		dimensions: float64(h.df),
		df:         k.df,
	}
	return c.spreads[i]
}

// unbiasedSphericity is Huynh and Feldt's estimate, as Lecoutre (1991) corrected it.
// Greenhouse and Geisser's is too low, the more so the fewer runs an instance has.
func unbiasedSphericity(estimate, dimensions, df float64) float64 {
	const rounding = 1e-9
	if df <= 1+rounding { // the correction would be 0/0, and the data say nothing of sphericity
		return estimate
	}
	rank := dimensions * estimate
	if df <= rank {
		return 1
	}
	return min(max(((df+1)*rank-2)/(dimensions*(df-rank)), estimate), 1)
}

func (c *clustered) test(s split) (SampleRow, bool) {
	if s.within.isEmpty() {
		return c.population.testFeatures(s.features, c.ownLevels)
	}
	i := c.termIndex(s.name)
	if i < 0 {
		return SampleRow{}, false
	}
	own := c.spreadOf(i, s)
	// As in a complete design, an interaction with features has the error of its other factors.
	errorTerm := own
	if j := c.termIndex(s.within.name); j >= 0 {
		errorTerm = c.spreadOf(j, split{term: c.terms[j], within: s.within})
	}
	if own.dimensions == 0 || errorTerm.dimensions == 0 || !(min(own.df, errorTerm.df) > 0) {
		return SampleRow{}, false
	}
	return SampleRow{
		F:          ratio(own.effect, own.noise, c.population.scale),
		DF1:        own.dimensions * errorTerm.sphericity,
		DF2:        errorTerm.df * errorTerm.dimensions * errorTerm.sphericity,
		Sphericity: errorTerm.sphericity,
	}, true
}

func (c *clustered) estimate(s split, cells [][]int32) ([]float64, func(a, b int) (se, df float64)) {
	if s.within.isEmpty() {
		return c.population.estimate(s.features, cells, [][]float64{c.ownLevels}, make([]int, len(cells)))
	}
	// Each mean is the level of its instances, plus what its cell adds to that.
	values, levelPrecision := c.population.estimate(s.features, cells, [][]float64{c.levels}, make([]int, len(cells)))
	t := c.terms[c.termIndex(s.name)]
	weights := c.meanWeights(t, cells)
	pulls := c.pulls(weights)
	classes := s.features.pick(cells)
	calibrations := c.calibrateCells(s, weights, classes)
	pooled := c.general.estimate(t, cells)
	for cell, level := range values {
		if math.IsNaN(level) || weights[cell] == nil {
			pooled.values[cell] = math.NaN()
		}
	}
	pairPrecision := func(a, b int) (se, df float64) {
		k := blend(calibrations[a], calibrations[b])
		se = floats.Distance(pulls[a], pulls[b], 2) * math.Sqrt(k.inflation)
		if se*se > negligible*c.meanSquare/float64(len(c.y)) {
			return se, k.df
		}
		// The model fits this pair's runs exactly, which shows nothing of their noise.
		variance := pooled.covariance(a, a) + pooled.covariance(b, b) - 2*pooled.covariance(a, b)
		return math.Sqrt(c.meanSquare * max(0, variance)), 1
	}
	precision := func(a, b int) (float64, float64) {
		if b != noCell && slices.Equal(classes[a], classes[b]) {
			return pairPrecision(a, b)
		}
		// The levels of the instances vary too, independently of the contrasts within them.
		se, df := floats.Norm(pulls[a], 2)*math.Sqrt(calibrations[a].inflation), calibrations[a].df
		if b != noCell {
			se, df = pairPrecision(a, b)
		}
		levelSE, levelDF := levelPrecision(a, b)
		return math.Hypot(se, levelSE), min(df, levelDF)
	}
	return pooled.values, precision
}
