// Package diagnose checks the residuals of a model against what its inference assumes,
// and says what to do about an assumption that fails.
package diagnose

import (
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/experiments/internal/transform"
	"github.com/doelab/doelab/internal/advice"
)

// A Verdict weighs a test by the size of the departure too: with thousands of
// runs every test rejects, while the ANOVA bears mild departures well.
type Verdict string

// The verdicts.
const (
	Holds     Verdict = "holds"
	Mild      Verdict = "mild departure"
	Fails     Verdict = "fails"
	Unknown   Verdict = "cannot be checked"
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

// VerdictOn returns the worst verdict of the decisive checks of an assumption.
func VerdictOn(checks []Check, assumption string) Verdict {
	rising := []Verdict{Unknown, NotNeeded, Holds, Mild, Fails}
	worst := 0
	for _, c := range checks {
		if c.Assumption == assumption && c.Decisive() {
			worst = max(worst, slices.Index(rising, c.Verdict))
		}
	}
	return rising[worst]
}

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

// Model checks the assumptions of the inference in use, and warns of each that fails.
func Model(m *fit.Model) (checks []Check, warnings []advice.Message) {
	switch {
	case m.Pooled.Residual.SumSq == 0:
		return nil, nil
	case m.Inference.IsSampled():
		checks = checkSample(m)
	default:
		checks = checkPooled(m)
	}
	for _, assumption := range Assumptions() {
		var factors []string
		var evidence string
		for _, c := range checks {
			if c.Assumption == assumption && c.Decisive() && c.Verdict == Fails {
				factors = append(factors, c.Factor)
				evidence = c.Evidence
			}
		}
		if factors != nil {
			warnings = append(warnings, warn(m, assumption, JoinWords(factors), evidence))
		}
	}
	return checks, warnings
}

func warn(m *fit.Model, assumption, factors, evidence string) advice.Message {
	switch {
	case assumption == Independence:
		return advice.New("neighbouring residuals are alike (%s): %s", evidence, remedyForDependence(m))
	case assumption == EqualVariance:
		var pairing []string
		if m.Sample != nil {
			pairing = []string{"take the inference instances"}
		}
		return advice.New("the variance differs widely between the levels of %s, "+
			"so the bars are too wide for some levels and too narrow for others; %s", factors, remedies(m, pairing...))
	case m.Inference.IsSampled():
		return advice.New("a few instances dominate the effect of %s, so p-values near α are unreliable; %s",
			factors, remedies(m, "add instances"))
	}
	return advice.New("the residuals are far from normal (%s), so p-values near α are unreliable; %s", evidence, remedies(m))
}

// remedies says what to do about skewness or unequal variances: the steps given, and
// those of the usual ones that are not in use already.
func remedies(m *fit.Model, steps ...string) string {
	switch scale := m.Options.Transform; {
	case scale == transform.Rank:
	case scale.IsLogarithm() || slices.Min(m.Observations.Response) <= -1:
		steps = append(steps, "try the transform rank")
	default:
		steps = append(steps, "try the transform log1p or rank")
	}
	if !slices.Contains(m.Options.Tests, option.Friedman) {
		steps = append(steps, "confirm with the test friedman")
	}
	if steps == nil {
		return "trust only the p-values that are far from α"
	}
	return strings.Join(steps, ", or ")
}

func remedyForDependence(m *fit.Model) string {
	const randomise = "if they ran one after another, randomise the order of the runs"
	switch {
	case m.Observations.RunOrder != nil:
		return "the machine may have drifted or been shared; run again on an idle one, or use the work clock"
	case observe.Unit(m.Rows) == nil:
		return "if they share an instance, make it the block; " + randomise
	case !m.Inference.IsSampled() && m.Sample != nil:
		return "if they share an instance, take the inference instances; " + randomise
	}
	return randomise
}

// JoinWords lists one or more words in a sentence.
func JoinWords(words []string) string {
	if len(words) == 1 {
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
