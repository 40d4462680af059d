package anova

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/groups"
)

// A design that has been solved once fits any other response at little cost.

// coefficients returns β for another response.
func (g *general) coefficients(y []float64) []float64 {
	centred := slices.Clone(y)
	g.blocks.Centre(centred)
	total := make([]float64, g.columns)
	for _, score := range g.scores(centred) {
		floats.Add(total, score)
	}
	return g.inverse.Times(total)
}

// residualsOf returns the residuals of another response.
func (g *general) residualsOf(y []float64) []float64 { return g.residualsFrom(y, g.coefficients(y)) }

// scores returns Xᵀy for the observations of each block.
func (g *general) scores(y []float64) [][]float64 {
	scores := newRows(len(g.blocks.First), g.columns)
	var sums []float64 // by cell, and then by block
	blocks := len(scores)
	for i, t := range g.terms {
		size := len(t.counts) * blocks
		sums = slices.Grow(sums[:0], size)[:size]
		clear(sums)
		g.eachCell(t, func(start int, cells []int32) {
			ids, values := g.blocks.ID[start:], y[start:]
			for k, cell := range cells {
				sums[int(cell)*blocks+int(ids[k])] += values[k]
			}
		})
		for cell, row := range g.codings[i].rows {
			for _, x := range row {
				for block, sum := range sums[cell*blocks : (cell+1)*blocks] {
					scores[block][x.column] += x.value * sum
				}
			}
		}
	}
	return scores
}

// observationWeights returns each observation's weight in the estimate of weights·β.
func (g *general) observationWeights(weights []float64) []float64 {
	u := g.residualsFrom(make([]float64, len(g.y)), g.inverse.Times(weights))
	floats.Scale(-1, u)
	return u
}

// newRows returns a matrix of zeros.
func newRows(rows, columns int) [][]float64 {
	data := make([]float64, rows*columns)
	matrix := make([][]float64, rows)
	for i := range matrix {
		matrix[i] = data[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return matrix
}

func transpose(matrix [][]float64) [][]float64 {
	transposed := newRows(len(matrix[0]), len(matrix))
	for i, row := range matrix {
		for j, x := range row {
			transposed[j][i] = x
		}
	}
	return transposed
}

// restricted returns a design of some observations and some factors, without a block.
// Its terms are given as sets of this design's factors.
func (d *design) restricted(observations []int32, factors []int, sets [][]int) (*design, error) {
	m := Model{Response: make([]float64, len(observations))}
	for _, f := range factors {
		picked := d.factors[f].Factor
		picked.Codes = groups.Pick(picked.Codes, observations)
		m.Factors = append(m.Factors, picked)
	}
	part, err := newFactors(m)
	if err != nil {
		return nil, err
	}
	renumbered := make([][]int, len(sets))
	for i, set := range sets {
		for _, f := range set {
			renumbered[i] = append(renumbered[i], slices.Index(factors, f))
		}
	}
	return part, part.addTerms(renumbered)
}

// termIndex returns the place of a term among the design's, or -1.
func (d *design) termIndex(name string) int {
	return slices.IndexFunc(d.terms, func(t *term) bool { return t.name == name })
}

// withMargins returns every non-empty subset of some sets of factors, once.
func withMargins(sets [][]int) [][]int {
	var all [][]int
	var add func(set []int)
	add = func(set []int) {
		if len(set) == 0 || slices.ContainsFunc(all, func(s []int) bool { return slices.Equal(s, set) }) {
			return
		}
		for i := range set {
			add(slices.Delete(slices.Clone(set), i, i+1))
		}
		all = append(all, set)
	}
	for _, set := range sets {
		add(set)
	}
	return all
}
