package diagnose

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/internal/statistics"
	"github.com/doelab/doelab/results"
)

// maxChecked is the size of the random sample that stands for more residuals in
// the tests that must sort them.
const maxChecked = 100_000

// checkPooled checks the residuals of single observations.
func checkPooled(m *fit.Model) []Check {
	var sample []int32
	if n := len(m.Pooled.Residuals); n > maxChecked {
		for i, random := 0, rng.New(1); len(sample) < maxChecked; i++ {
			if random.IntN(n-i) < maxChecked-len(sample) {
				sample = append(sample, int32(i))
			}
		}
	}
	residuals := results.Pick(m.Pooled.Residuals, sample)
	checks := []Check{checkNormality(residuals)}
	for _, f := range m.Observations.Factors {
		if observe.Varies(f) {
			f.Codes = results.Pick(f.Codes, sample)
			checks = append(checks, checkVariance(f, residuals)...)
		}
	}
	inOrder := results.Pick(m.Pooled.Residuals, RunOrder(m.Observations, m.Pooled))
	return append(checks, checkIndependence(m, anova.DurbinWatson(inOrder)))
}

func checkNormality(residuals []float64) Check {
	t := anova.Normality(residuals)
	skew := stat.Skew(residuals, nil)
	kurtosis := stat.ExKurtosis(residuals, nil)
	evidence := fmt.Sprintf("skewness %.2f, excess kurtosis %.2f", skew, kurtosis)
	return Check{Normality, "", t, verdict(t, math.Abs(skew) > 1 || kurtosis > 3), evidence}
}

// checkVariance compares the variance across a factor's levels.
func checkVariance(f anova.Factor, residuals []float64) (checks []Check) {
	samples := f.Split(residuals)
	least, most := math.Inf(1), 0.0
	for _, s := range samples {
		if len(s) > 1 {
			deviation := stat.StdDev(s, nil)
			least, most = min(least, deviation), max(most, deviation)
		}
	}
	evidence := fmt.Sprintf("standard deviations from %.3g to %.3g", least, most)
	if least > most {
		evidence = "one observation a level"
	}
	for _, t := range []anova.Test{anova.Bartlett(samples), anova.BrownForsythe(samples)} {
		checks = append(checks, Check{EqualVariance, f.Name, t, verdict(t, most > 2*least), evidence})
	}
	return checks
}

// RunOrder returns the observations in the order of their runs, or nil if that is their own.
func RunOrder(obs observe.Observations, pooled *anova.Result) []int32 {
	times := obs.RunOrder
	if len(times) != len(pooled.Residuals) {
		return nil
	}
	order := make([]int32, len(times))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(times[a], times[b]), int(a-b)) })
	return order
}

// checkIndependence weighs a Durbin-Watson test of the residuals.
func checkIndependence(m *fit.Model, t anova.Test) Check {
	order := "run order"
	if m.Observations.RunOrder == nil {
		order = "row order"
	}
	evidence := fmt.Sprintf("correlation of neighbours in %s %.2f", order, 1-t.Statistic/2)
	if math.IsNaN(t.Statistic) {
		evidence = "the " + order + " is sorted, and would not show a drift"
	}
	// Neighbours in one block are negatively correlated by construction, so only
	// a positive correlation counts as a failure.
	return Check{Independence, "", t, verdict(t, t.Statistic < 1.6), evidence}
}

// checkSample checks what the inference on instances assumes. Its units are the instances,
// so the shape and spread of single runs, and their likeness on one instance, do not matter.
func checkSample(m *fit.Model) (checks []Check) {
	for _, f := range m.Rows.Factors {
		if c, checked := checkDeviations(m, f.Name); checked {
			checks = append(checks, c)
		}
	}
	checks = append(checks, Check{
		Assumption: EqualVariance,
		Test:       anova.Test{Name: "none", Statistic: math.NaN(), P: math.NaN()},
		Verdict:    NotNeeded,
		Evidence:   "each pair has its own variance",
	})
	return append(checks, checkDrift(m))
}

// instancesPerSquaredSkew is how many instances make up for skewness: the error in the
// level of a two-sided t-test goes as skewness² / instances.
const instancesPerSquaredSkew = 10

// checkDeviations tests the normality of each level's effect from instance to instance,
// and returns the worst, with Bonferroni's correction.
func checkDeviations(m *fit.Model, factor string) (Check, bool) {
	lists, err := m.Sample.Deviations(factor)
	if err != nil {
		return Check{}, false
	}
	var worst anova.Test
	var worstList []float64
	for _, list := range lists {
		t := anova.Normality(list)
		if !math.IsNaN(t.P) && (worstList == nil || t.P < worst.P) {
			worst = t
			worstList = list
		}
	}
	if worstList == nil {
		return Check{}, false
	}
	worst.P = min(1, worst.P*float64(len(lists)))
	skew := stat.Skew(worstList, nil)
	large := float64(len(worstList)) < instancesPerSquaredSkew*skew*skew
	evidence := fmt.Sprintf("skewness %.2f over %d instances", skew, len(worstList))
	return Check{Normality, factor, worst, verdict(worst, large), evidence}, true
}

// checkDrift correlates the residuals of consecutive runs. Runs of one instance or one
// treatment are alike for reasons of their own, so only the other neighbours count.
func checkDrift(m *fit.Model) Check {
	obs := m.Observations
	unit := observe.Unit(obs)
	treatment := obs.Factors[len(m.Options.By):]
	order := RunOrder(obs, m.Pooled)
	var neighbours statistics.Neighbours
	for k := 1; k < len(m.Pooled.Residuals); k++ {
		a, b := k-1, k
		if order != nil {
			a, b = int(order[a]), int(order[b])
		}
		differs := func(f anova.Factor) bool { return f.Codes[a] != f.Codes[b] }
		if unit != nil && !differs(*unit) || !slices.ContainsFunc(treatment, differs) {
			continue
		}
		neighbours.Add(m.Pooled.Residuals[a], m.Pooled.Residuals[b])
	}
	correlation, p := neighbours.Correlation() // on one side, since drift only makes runs alike
	t := anova.Test{Name: "Durbin-Watson", Statistic: 2 * (1 - correlation), P: p}
	// Rows that are sorted by instance or by treatment do not show the order of the runs.
	if order == nil && 4*neighbours.Pairs < len(m.Pooled.Residuals) {
		t.Statistic = math.NaN()
		t.P = math.NaN()
	}
	return checkIndependence(m, t)
}
