package anova

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/internal/groups"
)

// repeated analyses a complete design in two stages. It fits the factors on each
// instance alone, which gives every instance its own effects and means. The
// population then averages those, and measures how they vary.
type repeated struct {
	population *population
	fits       instanceFits
}

// instanceFits are the fits of one design, the treatments', to each instance's results.
type instanceFits interface {
	// effects returns each instance's effects of term i, and how to measure them.
	effects(i int) ([][]float64, hypothesis)
	termIndex(name string) int
	// means returns, by cell of a term and by instance, the least-squares mean. A cell
	// whose mean cannot be estimated has nil.
	means(within part, cells [][]int32) [][]float64
	// levels returns each instance's mean over all treatments.
	levels() []float64
}

func newRepeated(l *layout, p *population, treatments groups.Grouping) (*repeated, error) {
	var asked [][]int
	for _, t := range l.splits {
		asked = append(asked, t.within.factors)
	}
	d, err := l.restricted(treatments.First, l.within, withMargins(asked))
	if err != nil {
		return nil, err
	}
	responses := newRows(len(l.instances.First), len(treatments.First))
	for observation, y := range l.y {
		responses[l.instances.ID[observation]][treatments.ID[observation]] = y
	}
	r := &repeated{population: p}
	if d.balanced() {
		r.fits = fitBalanced(d, responses)
		return r, nil
	}
	g, err := solveGeneral(d)
	if err != nil {
		return nil, err
	}
	r.fits = fitGeneral(g, l.typeFor(g), responses)
	return r, nil
}

func (r *repeated) test(s split) (SampleRow, bool) {
	if s.within.isEmpty() {
		return r.population.testFeatures(s.features, r.fits.levels())
	}
	i := r.fits.termIndex(s.within.name)
	if i < 0 {
		return SampleRow{}, false
	}
	effects, h := r.fits.effects(i)
	return r.population.test(s.features, effects, h)
}

func (r *repeated) estimate(s split, cells [][]int32) ([]float64, func(a, b int) (se, df float64)) {
	distinct, of := distinctCells(s.within.pick(cells))
	means := [][]float64{r.fits.levels()}
	if !s.within.isEmpty() {
		means = r.fits.means(s.within, distinct)
	}
	return r.population.estimate(s.features, cells, means, of)
}

// balancedFits are the fits of a balanced design, from marginal sums.
type balancedFits struct {
	*design
	level []float64
	// byTerm has each instance's effects and cell means, less its level.
	effectsByTerm, meansByTerm [][][]float64
}

func fitBalanced(d *design, responses [][]float64) *balancedFits {
	b := &balancedFits{design: d}
	b.effectsByTerm = make([][][]float64, len(d.terms))
	b.meansByTerm = make([][][]float64, len(d.terms))
	for _, y := range responses {
		level := stat.Mean(y, nil)
		b.level = append(b.level, level)
		floats.AddConst(-level, y)
		d.y = y
		solved := solveBalanced(d)
		for i, t := range d.terms {
			cells := len(t.counts) - 1
			means := floats.ScaleTo(make([]float64, cells), 1/float64(t.counts[0]), t.sums[:cells])
			b.effectsByTerm[i] = append(b.effectsByTerm[i], solved.effects[i][:cells])
			b.meansByTerm[i] = append(b.meansByTerm[i], means)
		}
	}
	return b
}

func (b *balancedFits) levels() []float64 { return b.level }

func (b *balancedFits) effects(i int) ([][]float64, hypothesis) {
	t := b.terms[i]
	return b.effectsByTerm[i], hypothesis{positive: len(t.counts) - 1, df: b.crossedDF(t)}
}

func (b *balancedFits) means(within part, cells [][]int32) [][]float64 {
	i := b.termIndex(within.name)
	t := b.terms[i]
	means := newRows(len(cells), len(b.level))
	for c, levels := range cells {
		cell := b.cellOf(t, t.lookup(levels))
		for instance, level := range b.level {
			means[c][instance] = level + b.meansByTerm[i][instance][cell]
		}
	}
	return means
}

// generalFits are the fits of any design, such as one with conditions.
type generalFits struct {
	*general
	ss Type
	// These are by instance.
	plainMeans []float64
	betas      [][]float64
}

func fitGeneral(g *general, ss Type, responses [][]float64) *generalFits {
	fits := &generalFits{general: g, ss: ss}
	for _, y := range responses {
		fits.plainMeans = append(fits.plainMeans, stat.Mean(y, nil))
		fits.betas = append(fits.betas, g.coefficients(y))
	}
	return fits
}

func (g *generalFits) levels() []float64 {
	if levels := g.meansOf(&term{}, [][]int32{nil})[0]; levels != nil {
		return levels
	}
	return g.plainMeans
}

func (g *generalFits) effects(i int) ([][]float64, hypothesis) {
	h := g.hypothesis(i, g.ss)
	effects := make([][]float64, len(g.betas))
	for instance, beta := range g.betas {
		effects[instance] = h.effects(beta)
	}
	return effects, h
}

func (g *generalFits) means(within part, cells [][]int32) [][]float64 {
	return g.meansOf(g.terms[g.termIndex(within.name)], cells)
}

func (g *generalFits) meansOf(t *term, cells [][]int32) [][]float64 {
	means := make([][]float64, len(cells))
	for c, weights := range g.meanWeights(t, cells) {
		if weights == nil {
			continue
		}
		means[c] = slices.Clone(g.plainMeans)
		for instance, beta := range g.betas {
			means[c][instance] += floats.Dot(weights, beta)
		}
	}
	return means
}
