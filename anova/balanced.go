package anova

import (
	"slices"

	"github.com/doelab/doelab/internal/groups"
)

// balanced is the solution of a balanced design. Its terms are orthogonal, so a
// term's effects are its cell means less the effects of its margins, and the
// three types of sums of squares are the same.
type balanced struct {
	*design
	effects      [][]float64 // by term and cell
	blockEffects []float64
}

func solveBalanced(d *design) *balanced {
	d.tally()
	b := &balanced{design: d}
	for i, t := range d.terms {
		effects := make([]float64, len(t.counts))
		for cell := range len(effects) - 1 {
			effects[cell] = t.sums[cell] / float64(t.counts[cell])
		}
		for j, margin := range d.terms[:i] {
			if !subset(margin.factors, t.factors) {
				continue
			}
			for cell := range len(effects) - 1 {
				effects[cell] -= b.effects[j][d.cellOf(margin, t.lookup(d.levelsOf(t, cell)))]
			}
		}
		b.effects = append(b.effects, effects)
	}
	if d.block != nil {
		b.blockEffects = make([]float64, len(d.block.Levels))
		g := groups.Of(len(d.y), d.block.key())
		for id, mean := range g.Means(d.y) {
			b.blockEffects[d.block.Codes[g.First[id]]] = mean
		}
	}
	return b
}

// lookup turns the levels of a term's factors into a function of the factor.
func (t *term) lookup(levels []int32) func(int) int32 {
	return func(f int) int32 { return levels[slices.Index(t.factors, f)] }
}

func (b *balanced) test(i int, _ Type) (sumSq float64, df int) {
	if i < 0 {
		k := len(b.blockEffects)
		return sumOfSquares(b.blockEffects) * float64(len(b.y)/k), k - 1
	}
	t := b.terms[i]
	return sumOfSquares(b.effects[i]) * float64(t.counts[0]), b.crossedDF(t)
}

// crossedDF returns the degrees of freedom of a term that has all its cells.
func (d *design) crossedDF(t *term) int {
	df := 1
	for _, f := range t.factors {
		df *= len(d.factors[f].Levels) - 1
	}
	return df
}

func (b *balanced) rank() int {
	rank := max(1, len(b.blockEffects))
	for i := range b.terms {
		_, df := b.test(i, TypeI)
		rank += df
	}
	return rank
}

func (b *balanced) residuals() []float64 {
	residuals := slices.Clone(b.y)
	for i, t := range b.terms {
		b.subtractEffects(residuals, t, b.effects[i])
	}
	if b.block != nil {
		for row, code := range b.block.Codes {
			residuals[row] -= b.blockEffects[code]
		}
	}
	return residuals
}

func (b *balanced) estimate(t *term, cells [][]int32) estimates {
	count := float64(t.counts[0])
	e := estimates{covariance: func(i, j int) float64 {
		if i != j {
			return 0
		}
		return 1 / count
	}}
	for _, levels := range cells {
		e.values = append(e.values, t.sums[b.cellOf(t, t.lookup(levels))]/count)
	}
	return e
}
