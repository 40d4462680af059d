package predict

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/rng"
)

// A basis makes the columns orthonormal, each against those before it. It is the
// Cholesky factor of their cross products, less the columns that add nothing new, at
// which gonum's would stop. A term's components then give its sequential sum of squares.
type basis struct {
	size int
	// kept has each component's column, and rows its row of the factor.
	kept []int
	rows [][]float64
	// ranks has the number of components up to each order.
	ranks []int
	// blind has, for each order, coefficients that change no observed difference. They are
	// a random mix of all such, so a treatment that they do change cannot be estimated.
	blind [][]float64
}

// newBasis takes the lower triangle of the cross products, and the total weight.
func newBasis(products [][]float64, ends []int, weight float64) *basis {
	b := &basis{size: len(products), ranks: []int{0}, blind: [][]float64{make([]float64, len(products))}}
	random := rng.New(1)
	mix := make([]float64, b.size)
	mixed := make([]float64, b.size) // the components of mix
	for order := 1; order < len(ends); order++ {
		for column := ends[order-1]; column < ends[order]; column++ {
			row := b.components(products[column], len(b.kept))
			rest := products[column][column] - floats.Dot(row, row)
			if rest > 1e-8*products[column][column]+1e-12*weight {
				b.kept = append(b.kept, column)
				b.rows = append(b.rows, append(row, math.Sqrt(rest)))
				continue
			}
			mix[column] = 1 + random.Float64()
			floats.AddScaled(mixed[:len(row)], mix[column], row)
		}
		blind := b.coefficients(mixed[:len(b.kept)])
		floats.Sub(blind, mix)
		b.blind = append(b.blind, blind)
		b.ranks = append(b.ranks, len(b.kept))
	}
	return b
}

// components returns the first few components of totals by column.
func (b *basis) components(totals []float64, count int) []float64 {
	z := make([]float64, count, count+1)
	for i := range z {
		z[i] = (totals[b.kept[i]] - floats.Dot(b.rows[i][:i], z[:i])) / b.rows[i][i]
	}
	return z
}

// coefficients returns a coefficient for every column, given the first few components.
func (b *basis) coefficients(components []float64) []float64 {
	z := append([]float64(nil), components...)
	coefficients := make([]float64, b.size)
	for i := len(z) - 1; i >= 0; i-- {
		x := z[i] / b.rows[i][i]
		coefficients[b.kept[i]] = x
		floats.AddScaled(z[:i], -x, b.rows[i][:i])
	}
	return coefficients
}
