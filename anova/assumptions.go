package anova

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/internal/statistics"
)

// A Test is the outcome of a hypothesis test. Both numbers are NaN when the data
// are too few, do not vary or include NaN. Tests that are not of ranks also give
// NaN for values beyond ±1e150.
type Test struct {
	Name         string
	Statistic, P float64
}

func undefined(name string) Test { return Test{name, math.NaN(), math.NaN()} }

// varies reports whether sorted values have a variance that can be computed, and is not zero.
func varies(sorted []float64) bool {
	return !slices.ContainsFunc(sorted, unusable) && sorted[0] != sorted[len(sorted)-1] && stat.Variance(sorted, nil) > 0
}

// Normality tests whether values are normal: by [ShapiroWilk] up to 5,000
// values, and by [AndersonDarling] beyond.
func Normality(values []float64) Test {
	if len(values) <= 5000 {
		return ShapiroWilk(values)
	}
	return AndersonDarling(values)
}

// polynomial returns c[0] + c[1]·x + c[2]·x² + ….
func polynomial(x float64, c ...float64) (y float64) {
	for _, coefficient := range slices.Backward(c) {
		y = y*x + coefficient
	}
	return y
}

// ShapiroWilk tests 3 to 5,000 values for normality, with Royston's (1995)
// approximations of the coefficients and of the distribution of W.
func ShapiroWilk(values []float64) Test {
	const name = "Shapiro-Wilk"
	x, n := slices.Sorted(slices.Values(values)), float64(len(values))
	if n < 3 || n > 5000 || !varies(x) {
		return undefined(name)
	}
	r := stat.Correlation(shapiroCoefficients(len(x)), x, nil)
	w := min(1, r*r)
	var z float64
	switch y := math.Log(1 - w); {
	case n == 3:
		return Test{name, w, max(0, 6/math.Pi*math.Asin(math.Sqrt(w))-2)}
	case n <= 11:
		z = (-math.Log(max(0, polynomial(n, -2.273, 0.459)-y)) - polynomial(n, 0.544, -0.39978, 0.025054, -6.714e-4)) /
			math.Exp(polynomial(n, 1.3822, -0.77857, 0.062767, -0.0020322))
	default:
		z = (y - polynomial(math.Log(n), -1.5861, -0.31082, -0.083751, 0.0038915)) /
			math.Exp(polynomial(math.Log(n), -0.4803, -0.082676, 0.0030302))
	}
	return Test{name, w, statistics.NormalSurvival(z)}
}

// shapiroCoefficients are the normal scores, scaled to unit length, with the
// outermost one or two on each side corrected.
func shapiroCoefficients(n int) []float64 {
	a := make([]float64, n)
	for i := range a {
		a[i] = distuv.UnitNormal.Quantile((float64(i) + 0.625) / (float64(n) + 0.25))
	}
	if n == 3 {
		return a
	}
	u, length := 1/math.Sqrt(float64(n)), floats.Norm(a, 2)
	ends := []float64{a[n-1]/length + polynomial(u, 0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056)}
	if n > 5 {
		ends = append(ends, a[n-2]/length+polynomial(u, 0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633))
	}
	middle := a[len(ends) : n-len(ends)]
	floats.Scale(math.Sqrt(1-2*floats.Dot(ends, ends))/floats.Norm(middle, 2), middle)
	for i, end := range ends {
		a[i], a[n-1-i] = -end, end
	}
	return a
}

// AndersonDarling tests eight or more values for normality, with the p-values of
// D'Agostino and Stephens (1986). Those end at 3.7e-24, which stands for any less.
func AndersonDarling(values []float64) Test {
	const name = "Anderson-Darling"
	x, n := slices.Sorted(slices.Values(values)), float64(len(values))
	if n < 8 || !varies(x) {
		return undefined(name)
	}
	logTail := func(z float64) float64 {
		if z > 35 { // beyond the range of erfc
			return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi))
		}
		return math.Log(statistics.NormalSurvival(z))
	}
	mean, deviation := stat.MeanStdDev(x, nil)
	a := -n
	for i := range x {
		a -= (2*float64(i) + 1) / n * (logTail((mean-x[i])/deviation) + logTail((x[len(x)-1-i]-mean)/deviation))
	}
	switch adjusted := a * polynomial(1/n, 1, 0.75, 2.25); {
	case adjusted < 0.2:
		return Test{name, a, 1 - math.Exp(polynomial(adjusted, -13.436, 101.14, -223.73))}
	case adjusted < 0.34:
		return Test{name, a, 1 - math.Exp(polynomial(adjusted, -8.318, 42.796, -59.938))}
	case adjusted < 0.6:
		return Test{name, a, math.Exp(polynomial(adjusted, 0.9177, -4.279, -1.38))}
	case adjusted < 10:
		return Test{name, a, math.Exp(polynomial(adjusted, 1.2937, -5.709, 0.0186))}
	}
	return Test{name, a, 3.7e-24}
}

// Split returns the values at each of a factor's levels. It returns nil if the
// factor does not fit the values; [Factor.Check] says why.
func (f Factor) Split(values []float64) [][]float64 {
	if f.Check(len(values)) != nil {
		return nil
	}
	samples := make([][]float64, len(f.Levels))
	for i, code := range f.Codes {
		if code != Inactive {
			samples[code] = append(samples[code], values[i])
		}
	}
	return samples
}

// withSpread leaves out the samples too small to have a variance.
func withSpread(samples [][]float64) [][]float64 {
	return slices.DeleteFunc(slices.Clone(samples), func(s []float64) bool { return len(s) < 2 })
}

func anyUnusable(samples ...[]float64) bool {
	return slices.ContainsFunc(samples, func(s []float64) bool { return slices.ContainsFunc(s, unusable) })
}

func chiSquaredSurvival(x, df float64) float64 {
	switch {
	case math.IsNaN(x):
		return x
	case math.IsInf(x, 1):
		return 0
	}
	return mathext.GammaIncRegComp(df/2, max(0, x)/2)
}

// Bartlett tests whether normal samples have equal variances.
func Bartlett(samples [][]float64) Test {
	const name = "Bartlett"
	if anyUnusable(samples...) {
		return undefined(name)
	}
	samples = withSpread(samples)
	if len(samples) < 2 {
		return undefined(name)
	}
	var df, pooled, logs, inverses float64
	for _, s := range samples {
		own, variance := float64(len(s)-1), stat.Variance(s, nil)
		df, pooled, logs, inverses = df+own, pooled+own*variance, logs+own*math.Log(variance), inverses+1/own
	}
	k := float64(len(samples) - 1)
	statistic := (df*math.Log(pooled/df) - logs) / (1 + (inverses-1/df)/(3*k))
	return Test{name, statistic, chiSquaredSurvival(statistic, k)}
}

// BrownForsythe tests whether samples have equal variances, by an ANOVA of the
// distances from their medians. Unlike [Bartlett] it does not need normality.
func BrownForsythe(samples [][]float64) Test {
	const name = "Brown-Forsythe"
	if anyUnusable(samples...) {
		return undefined(name)
	}
	var distances []float64
	sample := Factor{Name: "sample"}
	for code, s := range withSpread(samples) {
		median := statistics.Median(s)
		for _, x := range s {
			distances, sample.Codes = append(distances, math.Abs(x-median)), append(sample.Codes, int32(code))
		}
		sample.Levels = append(sample.Levels, "")
	}
	r, err := Fit(Model{Response: distances, Factors: []Factor{sample}})
	if err != nil || len(r.Rows) == 0 || r.Residual.SumSq == 0 {
		return undefined(name)
	}
	return Test{name, r.Rows[0].F, r.Rows[0].P}
}

// DurbinWatson tests whether residuals, in the order of their runs, depend on
// their neighbours. The statistic is near 2 if they do not, and less under drift.
// The two-sided p-value is the normal approximation for a randomised order.
func DurbinWatson(residuals []float64) Test {
	const name = "Durbin-Watson"
	n, total := float64(len(residuals)), sumOfSquares(residuals)
	if n < 3 || total == 0 || anyUnusable(residuals) {
		return undefined(name)
	}
	d := 0.0
	for i, r := range residuals[1:] {
		d += (r - residuals[i]) * (r - residuals[i]) / total
	}
	return Test{name, d, 2 * statistics.NormalSurvival(math.Abs(d-2)/math.Sqrt(4*(n-2)/(n*n-1)))}
}
