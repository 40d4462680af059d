package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// An estimate has a standard error on so many degrees of freedom. That of a single
// value is NaN.
type estimate struct {
	value, se, df float64
}

// estimateOf returns the mean of some independent values.
func estimateOf(values []float64) estimate {
	mean, deviation := stat.MeanStdDev(values, nil)
	n := float64(len(values))
	return estimate{mean, deviation / math.Sqrt(n), n - 1}
}

// interval returns Student's confidence interval, or NaN if there is none.
func (e estimate) interval(alpha float64) (lower, upper float64) {
	half := math.NaN()
	if e.df > 0 {
		half = e.se * distuv.StudentsT{Sigma: 1, Nu: e.df}.Quantile(1-alpha/2)
	}
	return e.value - half, e.value + half
}

// twoSidedP returns the p of Student's test that a difference is 0.
func twoSidedP(difference, se, df float64) float64 {
	t := math.Abs(difference) / se
	if math.IsNaN(t) || !(df > 0) {
		return 1
	}
	return 2 * distuv.StudentsT{Sigma: 1, Nu: df}.CDF(-t)
}

// weighMean compares the interval of a mean with the band that a claim accepts.
func (c Claim) weighMean(mean estimate, alpha float64) (Verdict, string) {
	low, high := *c.Mean-c.Tolerance, *c.Mean+c.Tolerance
	if c.Ratio > 1 {
		low = min(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
		high = max(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
	}
	lower, upper := mean.interval(alpha)
	precision := "no standard error"
	if !math.IsNaN(lower) {
		precision = fmt.Sprintf("standard error %.2g; interval %v to %v",
			mean.se, number.Round(lower, 3), number.Round(upper, 3))
	}
	measured := fmt.Sprintf("%.2f (%s; accepted: %v to %v)",
		mean.value, precision, number.Round(low, 3), number.Round(high, 3))
	if *c.Mean != 0 {
		measured += fmt.Sprintf("; deviation %+.1f%%", 100*(mean.value-*c.Mean)/math.Abs(*c.Mean))
	}
	verdict := decide(low <= lower && upper <= high, upper < low || high < lower)
	return verdict.orConsistent(low <= mean.value && mean.value <= high), measured
}

// estimateLevel returns the mean of the claim's level, with an error from its observations
// alone. The pooled one is far too large for a good algorithm among bad ones.
func (t trial) estimateLevel() estimate {
	e := estimate{value: t.mean(t.Level)}
	e.se, e.df = t.means.Precision(t.cells[t.Level])
	if t.means.Paired {
		return e
	}
	if values := t.valuesAt(t.Factor, t.Level); len(values) >= 2 {
		own := estimateOf(values)
		e.se = own.se
		e.df = own.df
	}
	return e
}

// valuesAt returns the observations at one level of a factor, if there are any. When
// several instances are to be a sample, each gives one value.
func (r *Result) valuesAt(factor, level string) []float64 {
	i := slices.IndexFunc(r.Observations.Factors, func(f anova.Factor) bool { return f.Name == factor })
	if i < 0 {
		return nil
	}
	obs := Observations{Response: r.Transformed, Factors: r.Observations.Factors[i : i+1]}
	unit := r.Observations.unit()
	if r.Options.Inference == Instances && unit != nil && len(unit.Levels) > 1 {
		obs.Instance = unit
		obs = obs.averaged(true)
	}
	code := slices.Index(obs.Factors[0].Levels, level)
	if code < 0 {
		return nil
	}
	return obs.Factors[0].Split(obs.Response)[code]
}
