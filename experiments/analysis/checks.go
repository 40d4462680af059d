package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// A Verdict weighs a test by the size of the departure too: with thousands of
// runs every test rejects, while the ANOVA bears mild departures well.
type Verdict string

// The verdicts.
const (
	Holds   Verdict = "holds"
	Mild    Verdict = "mild departure"
	Fails   Verdict = "fails"
	Unknown Verdict = "cannot be checked"
)

// The assumptions of the ANOVA.
const (
	Normality     = "normality"
	EqualVariance = "equal variance"
	Independence  = "independence"
)

// Assumptions returns the assumptions of the ANOVA, in the order of their checks.
func Assumptions() []string { return []string{Normality, EqualVariance, Independence} }

// A Check is one test of an assumption, on the residuals.
type Check struct {
	Assumption string
	// Factor is the one across whose levels the variance is compared.
	Factor string
	anova.Test
	Verdict Verdict
	// Evidence gives the size of the departure.
	Evidence string
}

// Decisive reports whether a check has a say in the verdict on its assumption.
// Bartlett's test has none, since it also rejects residuals that are merely not
// normal. It is shown because papers quote it.
func (c Check) Decisive() bool { return c.Name != "Bartlett" }

// VerdictOn returns the worst verdict of the decisive checks of an assumption:
// [Normality], [EqualVariance] or [Independence]. Without any it is [Unknown].
func (r *Result) VerdictOn(assumption string) Verdict {
	if r == nil {
		return Unknown
	}
	return worstVerdict(r.Checks, assumption)
}

func worstVerdict(checks []Check, assumption string) Verdict {
	rising := []Verdict{Unknown, Holds, Mild, Fails}
	worst := 0
	for _, c := range checks {
		if c.Assumption == assumption && c.Decisive() {
			worst = max(worst, slices.Index(rising, c.Verdict))
		}
	}
	return rising[worst]
}

// maxChecked is the size of the random sample that stands for more residuals in
// the tests that must sort them.
const maxChecked = 100_000

func verdict(t anova.Test, large bool) Verdict {
	switch {
	case math.IsNaN(t.P):
		return Unknown
	case t.P < 0.001 && large:
		return Fails
	case t.P < 0.05:
		return Mild
	}
	return Holds
}

func (r *Result) checkAssumptions() {
	if r.Fit.Residual.SumSq == 0 {
		return
	}
	var sample []int32
	if n := len(r.Fit.Residuals); n > maxChecked {
		for i, random := 0, rng.New(1); len(sample) < maxChecked; i++ {
			if random.IntN(n-i) < maxChecked-len(sample) {
				sample = append(sample, int32(i))
			}
		}
	}
	residuals := results.Pick(r.Fit.Residuals, sample)
	r.checkNormality(residuals)
	var unequal []string
	for _, f := range r.Observations.Factors {
		if f.Codes = results.Pick(f.Codes, sample); len(f.Levels) > 1 && r.checkVariance(f, residuals) == Fails {
			unequal = append(unequal, f.Name)
		}
	}
	if unequal != nil {
		r.warn("the variance differs widely between the levels of %s, so the bars are too wide for some levels and too narrow for others; try the transform log1p or rank, or confirm with the test friedman", joinWords(unequal))
	}
	r.checkIndependence()
}

func joinWords(words []string) string {
	if len(words) == 1 {
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func (r *Result) checkNormality(residuals []float64) {
	t, skew, kurtosis := anova.Normality(residuals), stat.Skew(residuals, nil), stat.ExKurtosis(residuals, nil)
	c := Check{Normality, "", t, verdict(t, math.Abs(skew) > 1 || kurtosis > 3), fmt.Sprintf("skewness %.2f, excess kurtosis %.2f", skew, kurtosis)}
	if r.Checks = append(r.Checks, c); c.Verdict == Fails {
		r.warn("the residuals are far from normal (%s), so p-values near α are unreliable; try the transform log1p or rank, or confirm with the test friedman", c.Evidence)
	}
}

// checkVariance compares the variance across a factor's levels, and returns the verdict.
func (r *Result) checkVariance(f anova.Factor, residuals []float64) Verdict {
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
	var checks []Check
	for _, t := range []anova.Test{anova.Bartlett(samples), anova.BrownForsythe(samples)} {
		checks = append(checks, Check{EqualVariance, f.Name, t, verdict(t, most > 2*least), evidence})
	}
	r.Checks = append(r.Checks, checks...)
	return worstVerdict(checks, EqualVariance)
}

// ResidualsInOrder returns the residuals in the order of their runs, or nil if
// there is no model.
func (r *Result) ResidualsInOrder() []float64 {
	if r == nil || r.Fit == nil {
		return nil
	}
	times := r.Observations.RunOrder
	if len(times) != len(r.Fit.Residuals) {
		return r.Fit.Residuals
	}
	order := make([]int32, len(times))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(times[a], times[b]), int(a-b)) })
	return results.Pick(r.Fit.Residuals, order)
}

func (r *Result) checkIndependence() {
	t := anova.DurbinWatson(r.ResidualsInOrder())
	order, advice := "run order", "the machine may have drifted or been shared; run again on an idle one, or use the work clock"
	if r.Observations.RunOrder == nil {
		order, advice = "row order", "if they share an instance, make it the block; if they ran one after another, randomise the order of the runs"
	}
	// Neighbours in one block are negatively correlated by construction, so only
	// a positive correlation counts as a failure.
	c := Check{Independence, "", t, verdict(t, t.Statistic < 1.6), fmt.Sprintf("correlation of neighbours in %s %.2f", order, 1-t.Statistic/2)}
	if r.Checks = append(r.Checks, c); c.Verdict == Fails {
		r.warn("neighbouring residuals are alike (%s): %s", c.Evidence, advice)
	}
}
