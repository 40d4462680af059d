// Package statistics has the small statistics that several packages need: the interval
// and the test of an [Estimate], the [SignTest], a [Quantile], and the tails of the
// usual distributions. Models of an experiment are in package anova.
package statistics

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// An Estimate is a value with a standard error on so many degrees of freedom.
type Estimate struct {
	Value, SE, DF float64
}

// MeanOf estimates the mean of independent values. The error of a single value is NaN.
func MeanOf(values []float64) Estimate {
	mean, deviation := stat.MeanStdDev(values, nil)
	n := float64(len(values))
	return Estimate{Value: mean, SE: deviation / math.Sqrt(n), DF: n - 1}
}

// Interval returns Student's interval of confidence 1 − alpha, or NaN if there is none.
func (e Estimate) Interval(alpha float64) (lower, upper float64) {
	half := e.SE * TCritical(alpha/2, e.DF)
	return e.Value - half, e.Value + half
}

// P returns the p of Student's test, on both sides, that the true value is 0.
// It is 1 if there is no test.
func (e Estimate) P() float64 {
	t := math.Abs(e.Value) / e.SE
	if math.IsNaN(t) || !(e.DF > 0) {
		return 1
	}
	return 2 * TSurvival(t, e.DF)
}

// SkewedInterval returns Student's interval for the mean of some values, lengthened on
// the side of their longer tail, where the plain interval often falls short.
//
// The length is from Hall's transformation, which removes the skewness γ from a studentised
// mean u: g(u) = u + γu²/3 + γ²u³/27 + γ/(6n).
func SkewedInterval(values []float64, alpha float64) (lower, upper float64) {
	const leastSkewness = 1e-6
	mean := MeanOf(values)
	lower, upper = mean.Interval(alpha)
	n := float64(len(values))
	deviation := mean.SE * math.Sqrt(n)
	skewness := stat.Skew(values, nil)
	size := math.Abs(skewness)
	if n < 3 || !(deviation > 0 && size > leastSkewness) {
		return lower, upper
	}
	plain := (upper - mean.Value) / deviation
	length := deviation * 3 / size * (1 - math.Cbrt(1-size*(plain+size/(6*n))))
	if skewness > 0 {
		return lower, max(upper, mean.Value+length)
	}
	return min(lower, mean.Value-length), upper
}

// SignTest returns the chance that a fair coin splits at least so unevenly.
func SignTest(wins, losses int) float64 {
	if wins == losses {
		return 1
	}
	tosses := distuv.Binomial{N: float64(wins + losses), P: 0.5}
	return min(1, 2*tosses.CDF(float64(min(wins, losses))))
}
