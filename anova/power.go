package anova

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/internal/statistics"
)

// endlessDF is where degrees of freedom count as infinite: beyond it, the t
// distribution loses more to rounding than it differs from the normal.
const endlessDF = 1e10

// Power returns the probability that the comparison of two means, among a number
// of them, finds a true difference of so many standard errors of the difference.
// df is the residual degrees of freedom, from 1 to infinity. A NaN is an error, and
// so are fewer than 2 means or more than [MaxCells].
func (c Comparison) Power(standardErrors, df float64, means int) (float64, error) {
	c, err := c.Resolve()
	switch {
	case err != nil:
		return 0, err
	case math.IsNaN(standardErrors):
		return 0, errors.New("the difference to find is NaN; give it in standard errors")
	case !(df >= 1):
		return 0, fmt.Errorf("there is no test on %v degrees of freedom; use 1 or more", df)
	case means < 2 || means > MaxCells:
		return 0, fmt.Errorf("a comparison is among 2 to %d means, not %d", MaxCells, means)
	case df > endlessDF:
		df = math.Inf(1)
	}
	critical, shift := invertFalling(c.pValue(means, df), c.Alpha), math.Abs(standardErrors)
	if df > 1e4 || shift > 30 { // where the series is slow, and the normal is close
		scale := math.Sqrt(1 + critical*critical/(2*df))
		return statistics.NormalSurvival((critical-shift)/scale) + statistics.NormalSurvival((critical+shift)/scale), nil
	}
	t := distuv.NoncentralT{Nu: df, Mu: shift}
	return 1 - t.CDF(critical) + t.CDF(-critical), nil
}

// pValue returns the p-value of a pair, among a number of means, as a function
// of its absolute t statistic.
func (c Comparison) pValue(means int, df float64) func(t float64) float64 {
	if c.Intervals == Tukey && means > 2 {
		q := newStudentizedRange(means)
		return func(t float64) float64 { return q.survival(t*math.Sqrt2, df) }
	}
	if math.IsInf(df, 1) {
		return func(t float64) float64 { return 2 * statistics.NormalSurvival(t) }
	}
	return func(t float64) float64 { return 2 * statistics.TSurvival(t, df) }
}
