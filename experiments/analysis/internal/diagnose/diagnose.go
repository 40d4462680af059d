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
	return checks, warn(m, checks)
}

// warn gives one warning for each remedy, with the failed assumptions that call for it.
func warn(m *fit.Model, checks []Check) (warnings []advice.Message) {
	var ofScale []string
	if factors, evidence := failing(checks, Normality); factors != nil {
		cause := "the residuals are far from normal (" + evidence + ")"
		if m.Inference.IsSampled() {
			cause = "a few instances dominate the effect of " + JoinWords(factors)
		}
		ofScale = append(ofScale, cause)
	}
	if factors, _ := failing(checks, EqualVariance); factors != nil {
		cause := "the variance differs widely between the levels of " + JoinWords(factors)
		if maySample(m) {
			warnings = append(warnings, advice.New("%s, so some bars are too narrow; use %v",
				cause, advice.Inference.To(option.Instances)))
		} else {
			ofScale = append(ofScale, cause)
		}
	}
	if ofScale != nil {
		warnings = append(warnings, advice.New("%s, so p-values near α are unreliable; %v", JoinWords(ofScale), remedyForScale(m)))
	}
	if factors, evidence := failing(checks, Independence); factors != nil {
		warnings = append(warnings, advice.New("neighbouring residuals are alike (%s); %v", evidence, remedyForDependence(m)))
	}
	return warnings
}

// failing returns the factors whose decisive checks of an assumption fail, and the last one's evidence.
func failing(checks []Check, assumption string) (factors []string, evidence string) {
	for _, c := range checks {
		if c.Assumption == assumption && c.Decisive() && c.Verdict == Fails {
			factors = append(factors, c.Factor)
			evidence = c.Evidence
		}
	}
	return factors, evidence
}

// maySample reports whether the instances could be taken as a sample, and are not.
func maySample(m *fit.Model) bool { return m.Sample != nil && !m.Inference.IsSampled() }

// remedyForScale names the mildest transform that is not in use, that every value can take,
// and that bends them: below 1, log1p is nearly a straight line.
func remedyForScale(m *fit.Model) advice.Message {
	least, greatest := slices.Min(m.Rows.Response), slices.Max(m.Rows.Response)
	next := transform.Rank
	switch scale := m.Options.Transform; {
	case scale == transform.Rank:
		return advice.Text("trust only those that are far from it")
	case scale.IsLogarithm():
	case least > -1 && greatest > 1:
		next = transform.Log1p
	case least > 0:
		next = transform.Log
	}
	return advice.New("try %v", advice.Transform.To(next.String()))
}

func remedyForDependence(m *fit.Model) advice.Message {
	const randomise = "if they ran one after another, randomise the order of the runs"
	switch {
	case m.Observations.RunOrder != nil:
		return advice.Text("the machine may have drifted or been shared, so run again on an idle one")
	case observe.Unit(m.Rows) == nil:
		return advice.New("%s; if they share an instance, name it with %v", randomise, advice.Block.To("COLUMN"))
	case maySample(m):
		return advice.New("%s; if they share an instance, use %v", randomise, advice.Inference.To(option.Instances))
	}
	return advice.Text(randomise)
}

// JoinWords lists one or more words in a sentence.
func JoinWords(words []string) string {
	if len(words) == 1 {
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
