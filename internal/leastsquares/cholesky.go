package leastsquares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A Cholesky is the lower factor L of the cross products of some columns. It makes each
// column orthonormal to those before it, and skips one that depends on them. That is what
// sequential sums of squares need, and gonum's does not offer. The zero value has no columns.
type Cholesky struct {
	// Kept lists the columns that are not skipped. Each gives one component.
	Kept []int
	// Skipped and rows have an entry for every column. A row has the column's components.
	Skipped []bool
	rows    [][]float64
}

// Factorise reads the lower triangle of a. It skips column j if those before it leave no
// more than least(j) of its sum of squares.
func Factorise(a Square, least func(j int) float64) *Cholesky {
	c := &Cholesky{}
	for j := range a.N {
		row := c.Components(a.Row(j)[:j])
		if rest := a.Row(j)[j] - floats.Dot(row, row); rest > least(j) {
			c.keep(row, rest)
			continue
		}
		c.Skipped = append(c.Skipped, true)
		c.rows = append(c.rows, row)
	}
	return c
}

// Append adds a column, given its products with those before it and then with itself. It is
// never skipped: what the others leave of its sum of squares is raised to least.
func (c *Cholesky) Append(products []float64, least float64) {
	last := len(products) - 1
	row := c.Components(products[:last])
	c.keep(row, max(products[last]-floats.Dot(row, row), least))
}

func (c *Cholesky) keep(row []float64, rest float64) {
	c.Kept = append(c.Kept, len(c.rows))
	c.Skipped = append(c.Skipped, false)
	c.rows = append(c.rows, append(row, math.Sqrt(rest)))
}

// Rank returns the number of components of so many leading columns.
func (c *Cholesky) Rank(columns int) int {
	rank, _ := slices.BinarySearch(c.Kept, columns)
	return rank
}

// Components returns L⁻¹v, over the leading len(v) columns. If v is Xᵀy, the square of
// a component is its column's sum of squares after those before it.
func (c *Cholesky) Components(v []float64) []float64 {
	rank := c.Rank(len(v))
	z := make([]float64, rank, rank+1) // with room for a pivot
	for i, column := range c.Kept[:rank] {
		row := c.rows[column]
		z[i] = (v[column] - floats.Dot(row[:i], z[:i])) / row[i]
	}
	return z
}

// Coefficients returns L⁻ᵀz for some leading components. The other columns get 0.
func (c *Cholesky) Coefficients(components []float64) []float64 {
	z := slices.Clone(components)
	coefficients := make([]float64, len(c.rows))
	for i, column := range slices.Backward(c.Kept[:len(z)]) {
		row := c.rows[column]
		coefficients[column] = z[i] / row[i]
		floats.AddScaled(z[:i], -coefficients[column], row[:i])
	}
	return coefficients
}

// Solve returns the β for which XᵀX·β = xy.
func (c *Cholesky) Solve(xy []float64) []float64 { return c.Coefficients(c.Components(xy)) }

// Dependency returns the combination of columns that is zero and ends with the skipped column j.
func (c *Cholesky) Dependency(j int) []float64 {
	v := c.Coefficients(c.rows[j])
	v[j] = -1
	return v
}

// Pivot returns what the columns before it leave of the sum of squares of column j, which is kept.
func (c *Cholesky) Pivot(j int) float64 {
	root := c.rows[j][c.Rank(j)]
	return root * root
}

// Inverse returns a generalised inverse of XᵀX, which is zero in the skipped rows and columns.
func (c *Cholesky) Inverse() Square {
	s := NewSquare(len(c.rows))
	if s.N == 0 {
		return s
	}
	for j, row := range c.rows {
		if c.Skipped[j] {
			s.Row(j)[j] = 1
			continue
		}
		for i, x := range row {
			s.Row(j)[c.Kept[i]] = x
		}
	}
	// The diagonal is positive, so the inverse exists.
	lapack64.Potri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: s.N, Stride: s.N, Data: s.Data})
	for j, skipped := range c.Skipped {
		if skipped {
			s.Row(j)[j] = 0
		}
		for i, x := range s.Row(j)[:j] {
			s.Row(i)[j] = x
		}
	}
	return s
}

// Pivoted returns a generalised inverse of a, and a basis of the vectors that a takes to
// zero. Unlike [Factorise] it keeps the columns that add most, whatever their order, so
// both stay accurate where the leading columns all but depend on each other.
func Pivoted(a Square, least func(j int) float64) (inverse Square, null [][]float64) {
	order := make([]int, a.N)
	work := blas64.Symmetric{Uplo: blas.Lower, N: a.N, Stride: a.N, Data: slices.Clone(a.Data)}
	lapack64.Pstrf(work, order, -1, make([]float64, 2*a.N)) // only the order is wanted
	sorted := Square{a.N, work.Data}
	for i, row := range order {
		for j, column := range order {
			sorted.Row(i)[j] = a.Row(max(row, column))[min(row, column)]
		}
	}
	c := Factorise(sorted, func(j int) float64 { return least(order[j]) })
	unsorted := func(v []float64) []float64 {
		original := make([]float64, a.N)
		for j, column := range order {
			original[column] = v[j]
		}
		return original
	}
	inverse, sortedInverse := sorted, c.Inverse()
	for j, column := range order {
		copy(inverse.Row(column), unsorted(sortedInverse.Row(j)))
		if c.Skipped[j] {
			null = append(null, unsorted(c.Dependency(j)))
		}
	}
	return inverse, null
}
