package claim

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/diagnose"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
)

// weighMean compares the interval of a mean with the band that a claim accepts.
func (c Claim) weighMean(mean statistics.Estimate, alpha float64) (diagnose.Verdict, string) {
	low, high := *c.Mean-c.Tolerance, *c.Mean+c.Tolerance
	if c.Ratio > 1 {
		low = min(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
		high = max(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
	}
	lower, upper := mean.Interval(alpha)
	precision := "no standard error"
	if !math.IsNaN(lower) {
		precision = fmt.Sprintf("standard error %.2g; interval %v to %v",
			mean.SE, number.Round(lower, 3), number.Round(upper, 3))
	}
	measured := fmt.Sprintf("%.2f (%s; accepted: %v to %v)",
		mean.Value, precision, number.Round(low, 3), number.Round(high, 3))
	if *c.Mean != 0 {
		measured += fmt.Sprintf("; deviation %+.1f%%", 100*(mean.Value-*c.Mean)/math.Abs(*c.Mean))
	}
	verdict := decide(low <= lower && upper <= high, upper < low || high < lower)
	return orConsistent(verdict, low <= mean.Value && mean.Value <= high), measured
}

// estimateLevel returns the mean of the claim's level, with an error from its observations
// alone. The pooled one is far too large for a good algorithm among bad ones.
func (t test) estimateLevel() statistics.Estimate {
	e := statistics.Estimate{Value: t.mean(t.Level)}
	e.SE, e.DF = t.means.Precision(t.cells[t.Level])
	if t.means.Paired {
		return e
	}
	if values := t.evidence.valuesAt(t.Factor, t.Level); len(values) >= 2 {
		own := statistics.MeanOf(values)
		e.SE = own.SE
		e.DF = own.DF
	}
	return e
}

// valuesAt returns the observations at one level of a factor, if there are any. When
// several instances are to be a sample, each gives one value.
func (e Evidence) valuesAt(factor, level string) []float64 {
	i := slices.IndexFunc(e.Observations.Factors, func(f anova.Factor) bool { return f.Name == factor })
	if i < 0 {
		return nil
	}
	obs := observe.Observations{Response: e.Transformed, Factors: e.Observations.Factors[i : i+1]}
	unit := observe.Unit(e.Observations)
	if e.Options.Inference.IsSampled() && unit != nil && len(unit.Levels) > 1 {
		obs.Instance = unit
		obs = observe.Average(obs, true)
	}
	code := slices.Index(obs.Factors[0].Levels, level)
	if code < 0 {
		return nil
	}
	return obs.Factors[0].Split(obs.Response)[code]
}
