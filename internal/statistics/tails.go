package statistics

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Tail probabilities are computed directly, never as 1 − CDF, which would lose
// everything below 1e-16.

// FSurvival returns P(F > f).
func FSurvival(f, df1, df2 float64) float64 {
	if math.IsNaN(f) {
		return f
	}
	// Near x = 1 the complement is the one that is known precisely.
	if x := df2 / (df2 + df1*f); f > 1 || x < 0.5 {
		return mathext.RegIncBeta(df2/2, df1/2, x)
	}
	return 1 - mathext.RegIncBeta(df1/2, df2/2, df1*f/(df2+df1*f))
}

// TSurvival returns P(T > t).
func TSurvival(t, df float64) float64 {
	if t < 0 {
		return 1 - TSurvival(-t, df)
	}
	return FSurvival(t*t, 1, df) / 2
}

// TCritical returns the t for which P(T > t) is tail, or NaN if there is none.
func TCritical(tail, df float64) float64 {
	if !(df > 0 && tail > 0 && tail < 1) {
		return math.NaN()
	}
	return -distuv.StudentsT{Sigma: 1, Nu: df}.Quantile(tail)
}

// NormalSurvival returns P(Z > z).
func NormalSurvival(z float64) float64 { return distuv.UnitNormal.CDF(-z) }

// NormalDeviate returns the z > 0 for which P(|Z| > z) = p.
func NormalDeviate(p float64) float64 { return -mathext.NormalQuantile(min(p, 1) / 2) }
