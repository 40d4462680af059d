package samplesize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
)

// A Sensitivity says what an experiment that found no difference could have found, and what
// size of experiment could tell. It is about the factor that came nearest to mattering.
// Differences are on the scale of analysis.Result.FitLabel.
type Sensitivity struct {
	// Seen is the difference between the factor's best and worst level. Noise is part of
	// it, so the true one is likely to be smaller, and to need more.
	Seen float64
	// Detectable is the least difference that this experiment finds with the power Target.
	Detectable float64
	// SampleSize is what finds a true difference as large as Seen with that power. Its
	// numbers are 0 if Seen is.
	SampleSize
}

// Sense returns the sensitivity of an experiment, or nil if it has no factor with a test.
//
// Nobody named the two levels beforehand, so their comparison is corrected for all pairs,
// by Bonferroni's method. Its power is then close to that of the factor's F-test, when the
// other levels lie midway.
func Sense(m *fit.Model, all []*anova.Means) *Sensitivity {
	var nearest *anova.Means
	least := math.Inf(1)
	for _, means := range all {
		if test, _ := m.TestOf(means.Term); slices.Contains(m.Options.Factors, means.Term) && test.P < least {
			nearest = means
			least = test.P
		}
	}
	if nearest == nil {
		return nil
	}
	var values []float64
	for _, cell := range nearest.Cells {
		if !math.IsNaN(cell.Mean) {
			values = append(values, cell.Mean)
		}
	}
	if len(values) < 2 {
		return nil
	}
	pairs := float64(len(values) * (len(values) - 1) / 2)
	g := goal{
		difference: floats.Max(values) - floats.Min(values),
		power:      m.Options.Power,
		comparison: anova.Comparison{Intervals: anova.LSD, Alpha: m.Comparison.Alpha / pairs},
	}
	size, e := sizeFor(m, pilotOf(m), slices.Index(m.Options.Factors, nearest.Term), g)
	if !(e.variance > 0 && e.df >= 1) {
		return nil
	}
	const steps = 100 // to a standard error
	shift := leastSize(g.power, func(n float64) float64 {
		power, _ := g.comparison.Power(n/steps, e.df, 2) // the arguments are in range
		return power
	})
	if shift == 0 {
		return nil
	}
	return &Sensitivity{Seen: g.difference, Detectable: float64(shift) / steps * math.Sqrt(e.variance), SampleSize: size}
}
