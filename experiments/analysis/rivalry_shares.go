package analysis

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
)

// A Share is a factor's part, from 0 to 1, of the variation that can be controlled: that
// of the model's terms which have controllable factors alone. Each term counts with
//
//	SumSq · max(0, 1 − 1/F),
//
// which takes out what noise adds to it, F being that of [Result.TestOf].
type Share struct {
	Factor string
	// Alone is the main effect's part. WithInteractions adds the whole of each interaction
	// that the factor is in, so those of all factors may add up to more than 1. Both are
	// NaN if the design cannot tell the factor's main effect from other terms.
	Alone, WithInteractions float64
}

// shares returns those of the factors, unless no term stands out from the noise, whose
// shares would be chance.
func (r *Result) shares() (shares []Share, onlyNoise bool) {
	terms := r.controllableTerms()
	alone := map[string]float64{}
	together := map[string]float64{}
	total := 0.0
	significant := false
	for _, term := range terms {
		test, _ := r.TestOf(term.Source)
		signal := 0.0
		if test.F > 1 {
			signal = term.SumSq * (1 - 1/test.F)
		}
		total += signal
		significant = significant || test.P < r.Comparison.Alpha/float64(len(terms)) // Bonferroni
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
	for _, name := range r.Options.Factors {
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
func (r *Result) controllableTerms() []anova.Row {
	isGiven := func(name string) bool {
		isFeature := r.Sample != nil && slices.Contains(r.Sample.Features, name)
		return isFeature || name == r.Options.Instance || !slices.Contains(r.Options.Factors, name)
	}
	var terms []anova.Row
	for _, row := range r.Fit.Rows {
		if row.Factors != nil && !slices.ContainsFunc(row.Factors, isGiven) {
			terms = append(terms, row)
		}
	}
	return terms
}
