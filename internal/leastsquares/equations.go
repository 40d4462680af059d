// Package leastsquares is the linear algebra under every model of an experiment.
//
// A model sums its observations into normal [Equations], from which it absorbs the means
// of its blocks, so that a block costs no column. A [Cholesky] factor solves them, and
// says which columns the data cannot tell apart. Where the blocks are a sample, the
// scatter of their [Influences] is the variance of the solution.
//
// What the columns stand for is the model's affair.
package leastsquares

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Square is a square matrix, row by row.
type Square struct {
	N    int
	Data []float64
}

// NewSquare returns a matrix of zeros.
func NewSquare(n int) Square { return Square{n, make([]float64, n*n)} }

// Row returns a part of Data, not a copy.
func (s Square) Row(i int) []float64 { return s.Data[i*s.N:][:s.N] }

// Diagonal returns a copy of the diagonal.
func (s Square) Diagonal() []float64 {
	diagonal := make([]float64, s.N)
	for i := range diagonal {
		diagonal[i] = s.Row(i)[i]
	}
	return diagonal
}

// AddOuter adds weight·v·vᵀ to the lower triangle.
func (s Square) AddOuter(weight float64, v []float64) {
	for i, x := range v {
		if x != 0 {
			floats.AddScaled(s.Row(i)[:i+1], weight*x, v[:i+1])
		}
	}
}

// Times returns s·v for a symmetric s.
func (s Square) Times(v []float64) []float64 {
	product := make([]float64, s.N)
	for i, x := range v {
		if x != 0 {
			floats.AddScaled(product, x, s.Row(i))
		}
	}
	return product
}

// Equations are the normal equations XᵀX·β = Xᵀy. Only the lower triangle of XX counts.
type Equations struct {
	XX Square
	XY []float64
}

// NewEquations returns those of no observations.
func NewEquations(columns int) Equations {
	return Equations{NewSquare(columns), make([]float64, columns)}
}

// Clone returns a copy.
func (e Equations) Clone() Equations {
	return Equations{Square{e.XX.N, slices.Clone(e.XX.Data)}, slices.Clone(e.XY)}
}

// Absorb takes the mean of a block out of the equations. x is the sum of its rows of the
// design matrix, y that of its responses, and weight that of its weights.
func (e Equations) Absorb(x []float64, y, weight float64) {
	e.XX.AddOuter(-1/weight, x)
	floats.AddScaled(e.XY, -y/weight, x)
}
