package anova

import (
	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
)

// A hypothesis says that a term has no effect. It turns coefficients into effects: a
// vector whose size is the term's sum of squares.
//
// A Type II sum of squares is a difference of two, so the entries from positive on
// count against the size.
type hypothesis struct {
	effects  func(beta []float64) []float64
	positive int
	df       int
}

// hypothesis returns that of term i, of Type II or III.
func (g *general) hypothesis(i int, t Type) hypothesis {
	var containing []*termCoding
	for j, other := range g.terms {
		if t == TypeII && j != i && subset(g.terms[i].factors, g.closure(other.factors)) {
			containing = append(containing, g.codings[j])
		}
	}
	without, withoutDF := g.whitener(containing)
	with, withDF := g.whitener(append(containing, g.codings[i]))
	return hypothesis{
		effects:  func(beta []float64) []float64 { return append(with(beta), without(beta)...) },
		positive: len(with(g.beta)),
		df:       withDF - withoutDF,
	}
}

func (h hypothesis) size(effects []float64) float64 {
	return sumOfSquares(effects[:h.positive]) - sumOfSquares(effects[h.positive:])
}

func (h hypothesis) sign(entry int) float64 {
	if entry < h.positive {
		return 1
	}
	return -1
}

// scatter returns the total size of some vectors of effects, and their sphericity
//
//	ε = tr(S)² / (df·tr(S²)),
//
// where S is the sum of their outer products (Greenhouse and Geisser 1959). It is 1
// when they spread evenly in all directions, and 1/df when they lie on a line.
func (h hypothesis) scatter(vectors [][]float64) (size, sphericity float64) {
	for _, v := range vectors {
		size += h.size(v)
	}
	if h.df == 1 || !(size > 0) {
		return max(size, 0), 1
	}
	signed := newRows(len(vectors), len(vectors[0]))
	for i, v := range vectors {
		copy(signed[i], v)
		floats.Scale(-1, signed[i][h.positive:])
	}
	df := float64(h.df)
	return size, min(max(size*size/(df*leastsquares.TraceOfSquare(vectors, signed)), 1/df), 1)
}
