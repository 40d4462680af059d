package analysis

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
)

// MaxTreatments is the most observed treatments that are ranked and compared one by one.
const MaxTreatments = 100_000

// tooManyTreatments returns the observations' treatments if they are beyond the limit.
func (c *chooser) tooManyTreatments() (groups.Grouping, bool) {
	if _, combinations := c.sizes(); combinations <= MaxTreatments {
		return groups.Grouping{}, false
	}
	factors := c.Observations.Factors[len(c.Options.By):]
	treatments := groups.Of(len(c.Transformed), keysOf(factors)...)
	return treatments, len(treatments.First) > MaxTreatments
}

// recommendAmongMany takes the observed treatment that the ANOVA's own model fits best.
// With so many runs, shrinking its terms would change next to nothing.
func (c *chooser) recommendAmongMany(treatments groups.Grouping) {
	factors := c.Observations.Factors[len(c.Options.By):]
	failed := c.failedTreatments()
	var best []int32
	bestFit := math.NaN()
	codes := make([]int32, len(factors))
	for t, fit := range treatments.Means(c.fittedWithinBlocks()) {
		if c.better(fit, bestFit) >= 0 {
			continue
		}
		for f, factor := range factors {
			codes[f] = factor.Codes[treatments.First[t]]
		}
		if _, allowed := c.settle(codes); allowed && !failed[codesKey(codes)] {
			best, bestFit = slices.Clone(codes), fit
		}
	}
	c.Recommendation = &Recommendation{Levels: c.named(c.levelsOf(best))}
	for _, name := range c.Options.Factors {
		if level, applies := c.Recommendation.Levels[name]; applies {
			test, _ := c.TestOf(name)
			c.Choices = append(c.Choices, anova.Choice{Factor: name, Level: level, Term: name, P: test.P, Worst: level})
		}
	}
	c.warn("there are over %s treatments, so the recommendation is the one that the ANOVA's model fits best "+
		"among those that ran and never failed, and ties are not listed; name under by what cannot be chosen",
		number.Grouped(MaxTreatments))
}

// fittedWithinBlocks returns each observation's fitted value, less the mean of those that
// share its block and features. Easy instances then favour no treatment.
func (c *chooser) fittedWithinBlocks() []float64 {
	given := slices.Clone(c.Observations.Factors[:len(c.Options.By)])
	if block := c.Observations.Block; block != nil {
		given = append(given, *block)
	}
	fitted := make([]float64, len(c.Transformed))
	for i, y := range c.Transformed {
		fitted[i] = y - c.Fit.Residuals[i]
	}
	blocks := groups.Of(len(fitted), keysOf(given)...)
	means := blocks.Means(fitted)
	for i, block := range blocks.ID {
		fitted[i] -= means[block]
	}
	return fitted
}

// failedTreatments returns the keys of those with a run that did not succeed.
func (c *chooser) failedTreatments() map[string]bool {
	failed := map[string]bool{}
	codes := make([]int32, len(c.factors))
	for row := range c.Rows.Response {
		if !c.RowFailed(row) {
			continue
		}
		for f, factor := range c.factors {
			codes[f] = factor.Codes[row]
		}
		failed[codesKey(codes)] = true
	}
	return failed
}
