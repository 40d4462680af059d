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
	// NotNeeded is the verdict on what the inference in use does not assume.
	NotNeeded Verdict = "not needed"
)

// The assumptions of the ANOVA.
const (
	Normality     = "normality"
	EqualVariance = "equal variance"
	Independence  = "independence"
)

// Assumptions returns the assumptions of the ANOVA, in the order of their checks.
func Assumptions() []string { return []string{Normality, EqualVariance, Independence} }

// A Check is one test of an assumption of the inference in use.
type Check struct {
	Assumption string
	// Factor is the one across whose levels the variance is compared, or whose effects
	// on the instances are tested for normality.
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
	rising := []Verdict{Unknown, NotNeeded, Holds, Mild, Fails}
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
	if r.Inference == Instances {
		r.checkSample()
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
		f.Codes = results.Pick(f.Codes, sample)
		if len(f.Levels) > 1 && r.checkVariance(f, residuals) == Fails {
			unequal = append(unequal, f.Name)
		}
	}
	if unequal != nil {
		var pairing []string
		if r.Sample != nil {
			pairing = []string{"take the inference instances"}
		}
		r.warn("the variance differs widely between the levels of %s, "+
			"so the bars are too wide for some levels and too narrow for others; %s",
			joinWords(unequal), r.remedies(pairing...))
	}
	r.judgeIndependence(anova.DurbinWatson(r.ResidualsInOrder()))
}

// remedies says what to do about skewness or unequal variances: the steps given, and
// those of the usual ones that are not in use already.
func (r *Result) remedies(steps ...string) string {
	switch transform := r.Options.Transform; {
	case transform == "rank":
	case transform == "log" || transform == "log1p" || slices.Min(r.Observations.Response) <= -1:
		steps = append(steps, "try the transform rank")
	default:
		steps = append(steps, "try the transform log1p or rank")
	}
	if !slices.Contains(r.Options.Tests, friedman) {
		steps = append(steps, "confirm with the test friedman")
	}
	if steps == nil {
		return "trust only the p-values that are far from α"
	}
	return strings.Join(steps, ", or ")
}

func joinWords(words []string) string {
	if len(words) == 1 {
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func (r *Result) checkNormality(residuals []float64) {
	t := anova.Normality(residuals)
	skew := stat.Skew(residuals, nil)
	kurtosis := stat.ExKurtosis(residuals, nil)
	evidence := fmt.Sprintf("skewness %.2f, excess kurtosis %.2f", skew, kurtosis)
	c := Check{Normality, "", t, verdict(t, math.Abs(skew) > 1 || kurtosis > 3), evidence}
	r.Checks = append(r.Checks, c)
	if c.Verdict == Fails {
		r.warn("the residuals are far from normal (%s), so p-values near α are unreliable; %s", evidence, r.remedies())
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
	return results.Pick(r.Fit.Residuals, r.runOrder())
}

// runOrder returns the observations in the order of their runs, or nil if that is their own.
func (r *Result) runOrder() []int32 {
	times := r.Observations.RunOrder
	if len(times) != len(r.Fit.Residuals) {
		return nil
	}
	order := make([]int32, len(times))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(times[a], times[b]), int(a-b)) })
	return order
}

// judgeIndependence records a Durbin-Watson test of the residuals.
func (r *Result) judgeIndependence(t anova.Test) {
	order := "run order"
	advice := "the machine may have drifted or been shared; run again on an idle one, or use the work clock"
	if r.Observations.RunOrder == nil {
		order = "row order"
		advice = "if they ran one after another, randomise the order of the runs"
		switch {
		case r.Rows.unit() == nil:
			advice = "if they share an instance, make it the block; " + advice
		case r.Inference == Pooled && r.Sample != nil:
			advice = "if they share an instance, take the inference instances; " + advice
		}
	}
	evidence := fmt.Sprintf("correlation of neighbours in %s %.2f", order, 1-t.Statistic/2)
	if math.IsNaN(t.Statistic) {
		evidence = "the " + order + " is sorted, and would not show a drift"
	}
	// Neighbours in one block are negatively correlated by construction, so only
	// a positive correlation counts as a failure.
	c := Check{Independence, "", t, verdict(t, t.Statistic < 1.6), evidence}
	r.Checks = append(r.Checks, c)
	if c.Verdict == Fails {
		r.warn("neighbouring residuals are alike (%s): %s", evidence, advice)
	}
}
