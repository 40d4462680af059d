package leastsquares

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/doelab/doelab/internal/expect"
)

func randomRows(random *rand.Rand, rows, columns int) [][]float64 {
	matrix := make([][]float64, rows)
	for i := range matrix {
		for range columns {
			matrix[i] = append(matrix[i], random.NormFloat64())
		}
	}
	return matrix
}

// The expected values are from gonum's QR, with a column for the mean and none for the
// dependent one.
func TestADependentColumnIsSkippedAndTheRestAgreesWithQR(t *testing.T) {
	const n = 12
	e := NewEquations(4)
	xTotal := make([]float64, 4)
	design, y := mat.NewDense(n, 4, nil), mat.NewVecDense(n, nil)
	for i, r := range randomRows(rand.New(rand.NewPCG(1, 2)), n, 4) {
		x := []float64{r[0], r[1], 2*r[0] - r[1] + 5, r[2]}
		e.XX.AddOuter(1, x)
		floats.AddScaled(e.XY, r[3], x)
		floats.Add(xTotal, x)
		design.SetRow(i, []float64{r[0], r[1], 1, r[2]})
		y.SetVec(i, r[3])
	}
	e.Absorb(xTotal, mat.Sum(y), n)
	c := Factorise(e.XX, func(int) float64 { return 1e-9 })

	var beta mat.VecDense
	expect.OK(t, beta.SolveVec(design, y))
	beta.SetVec(2, 0)
	for name, got := range map[string][]float64{"Solve": c.Solve(e.XY), "Inverse": c.Inverse().Times(e.XY)} {
		if want := beta.RawVector().Data; !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%s gives %v, want %v", name, got, want)
		}
	}
	if got := c.Dependency(2); !floats.EqualApprox(got, []float64{2, -1, -1, 0}, 1e-10) {
		t.Errorf("the dependency is %v", got)
	}
	if !slices.Equal(c.Kept, []int{0, 1, 3}) || c.Rank(3) != 2 {
		t.Errorf("the columns %v are kept, and three have the rank %d", c.Kept, c.Rank(3))
	}
}

func TestTraceOfSquareInEitherSpace(t *testing.T) {
	for _, vectors := range []int{3, 9} {
		f := Influences(randomRows(rand.New(rand.NewPCG(1, 2)), vectors, 5))
		s := mat.NewDense(5, 5, f.Covariance().Data)
		var square mat.Dense
		square.Mul(s, s)
		expect.Near(t, "trace", TraceOfSquare(f, f), square.Trace(), 1e-12, 0)
	}
}
