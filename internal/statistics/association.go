package statistics

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// FisherExcess is Fisher's exact test on one side. It returns the chance of k or more marked
// items among n that are drawn from total, or 1 where k is no more than expected.
func FisherExcess(k, n, marked, total int) float64 {
	if float64(k)*float64(total) <= float64(n)*float64(marked) {
		return 1
	}
	logChoose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
	tail := 0.0
	for ; k <= min(n, marked); k++ {
		term := math.Exp(logChoose(marked, k) + logChoose(total-marked, n-k) - logChoose(total, n))
		tail += term
		if term <= 1e-9*tail {
			break
		}
	}
	return tail
}

// CompareRatios returns an approximate p for the difference of two F-ratios with one
// denominator. The root of a noncentral χ² has a standard deviation of at most 1, so √F
// has one of at most 1/√df.
func CompareRatios(a, b float64, dfA, dfB, residualDF int) float64 {
	se := math.Sqrt(1/float64(dfA) + 1/float64(dfB))
	return Estimate{Value: math.Sqrt(a) - math.Sqrt(b), SE: se, DF: float64(residualDF)}.P()
}

// Contrast estimates Σ wᵢxᵢ over some cells, given each one's mean and the precision of each
// difference. The weights sum to 0, so the variance is −Σ wᵢwⱼ·Var(xᵢ − xⱼ) over the pairs.
func Contrast(cells []int, weights []float64, mean func(int) float64, precision func(a, b int) (se, df float64)) Estimate {
	e := Estimate{DF: math.Inf(1)}
	variance := 0.0
	for i, a := range cells {
		e.Value += weights[i] * mean(a)
		for j, b := range cells[:i] {
			se, df := precision(a, b)
			variance -= weights[i] * weights[j] * se * se
			e.DF = min(e.DF, df)
		}
	}
	e.SE = math.Sqrt(max(0, variance))
	return e
}

// Neighbours gathers pairs of residuals, to test whether those of a pair are alike.
type Neighbours struct {
	Pairs int

	products, squaredProducts, squares float64
}

// Add adds a pair.
func (n *Neighbours) Add(x, y float64) {
	n.Pairs++
	n.products += x * y
	n.squaredProducts += x * y * x * y
	n.squares += (x*x + y*y) / 2
}

// Correlation returns that of the pairs, and the p of the test that it is not above 0.
// The test needs no equal variances.
func (n *Neighbours) Correlation() (r, p float64) {
	return n.products / n.squares, NormalSurvival(n.products / math.Sqrt(n.squaredProducts))
}
