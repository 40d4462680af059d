package compare

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
)

// A Share is a factor's part, from 0 to 1, of the variation that can be controlled: that
// of the model's terms which have controllable factors alone. Each term counts with
//
//	SumSq · max(0, 1 − 1/F),
//
// which takes out what noise adds to it, F being that of the inference in use.
type Share struct {
	Factor string
	// Alone is the main effect's part. WithInteractions adds the whole of each interaction
	// that the factor is in, so those of all factors may add up to more than 1. Both are
	// NaN if the design cannot tell the factor's main effect from other terms.
	Alone, WithInteractions float64
}

// Shares returns those of the factors, unless no term stands out from the noise, whose
// shares would be chance.
func Shares(m *fit.Model) (shares []Share, onlyNoise bool) {
	terms := controllableTerms(m)
	alone := map[string]float64{}
	together := map[string]float64{}
	total := 0.0
	significant := false
	for _, term := range terms {
		test, _ := m.TestOf(term.Source)
		signal := 0.0
		if test.F > 1 {
			signal = term.SumSq * (1 - 1/test.F)
		}
		total += signal
		significant = significant || test.P < m.Comparison.Alpha/float64(len(terms)) // Bonferroni
		for _, name := range term.Factors {
			together[name] += signal
		}
		if term.DF == 0 || math.IsNaN(test.DF1) {
			signal = math.NaN()
		}
		if len(term.Factors) == 1 {
			alone[term.Factors[0]] = signal
		}
	}
	if len(together) < 2 {
		return nil, false
	}
	if !significant || total == 0 {
		return nil, true
	}
	for _, name := range m.Options.Factors {
		if math.IsNaN(alone[name]) {
			together[name] = math.NaN()
		}
		if sum, inModel := together[name]; inModel {
			shares = append(shares, Share{name, alone[name] / total, sum / total})
		}
	}
	return shares, false
}

// controllableTerms returns the terms without a factor that cannot be chosen.
func controllableTerms(m *fit.Model) []anova.Row {
	isGiven := func(name string) bool {
		isFeature := m.Sample != nil && slices.Contains(m.Sample.Features, name)
		return isFeature || name == m.Options.Instance || !slices.Contains(m.Options.Factors, name)
	}
	hasGiven := func(term anova.Row) bool { return slices.ContainsFunc(term.Factors, isGiven) }
	return slices.DeleteFunc(fit.Terms(m.Pooled), hasGiven)
}
