package statistics

import (
	"math"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestFisherExcess(t *testing.T) {
	// Fisher's lady tasting tea: three or more of four cups are right in 17 of 70 ways.
	expect.Near(t, "the tail", FisherExcess(3, 4, 4, 8), 17.0/70, 1e-12, 0)
}

func TestSignTestEqualsR(t *testing.T) {
	// R: binom.test(9, 11), binom.test(0, 60) and binom.test(3, 7).
	expect.Near(t, "9 to 2", SignTest(9, 2), 0.0654296875, 1e-10, 0)
	expect.Near(t, "0 to 60", SignTest(0, 60), 1.73472347597681e-18, 1e-10, 0)
	expect.Near(t, "3 to 4", SignTest(3, 4), 1, 1e-10, 0)
}

func TestCompareRatios(t *testing.T) {
	// √9 − √4 = 1 has the error √(1/2 + 1/2) = 1, and Cauchy's distribution has half its mass beyond ±1.
	expect.Near(t, "p", CompareRatios(9, 4, 2, 2, 1), 0.5, 1e-12, 0)
}

func TestNeighboursThatAreEqual(t *testing.T) {
	var n Neighbours
	for _, x := range []float64{3, -3, 3, -3} {
		n.Add(x, x)
	}
	r, p := n.Correlation()
	expect.Near(t, "the correlation", r, 1, 1e-12, 0)
	expect.Near(t, "p", p, 0.0227501319, 1e-8, 0) // the normal tail beyond √4
}

func TestContrastOfIndependentMeans(t *testing.T) {
	// Each mean has the variance 1, so a difference has 2, and this contrast 4.
	mean := func(cell int) float64 { return float64(cell * cell) }
	precision := func(a, b int) (se, df float64) { return math.Sqrt2, float64(10 + a + b) }
	e := Contrast([]int{0, 1, 2, 3}, []float64{1, -1, -1, 1}, mean, precision)
	expect.Near(t, "the value", e.Value, 4, 1e-12, 0)
	expect.Near(t, "the error", e.SE, 2, 1e-12, 0)
	expect.Near(t, "the least degrees of freedom", e.DF, 11, 1e-12, 0)
}
