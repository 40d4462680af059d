package samplesize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/internal/statistics"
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
// The power is that of the factor's F-test, which is what makes it matter, in the hardest case:
// with the other levels midway between the two.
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
	p := pilotOf(m)
	e := precisionOf(m, p, slices.Index(m.Options.Factors, nearest.Term))
	if !(e.typical.variance > 0 && e.typical.df >= 1) {
		return nil
	}
	// A correction for sphericity shrinks the noncentrality as it does the degrees of freedom.
	f, _ := m.TestOf(nearest.Term)
	sphericity := min(1, f.DF1/float64(len(values)-1))
	power := func(shift, df float64) float64 {
		return statistics.FPower(sphericity*shift*shift, f.DF1, f.DF2*df/e.typical.df, m.Comparison.Alpha)
	}
	const steps = 100 // to a standard error
	shift := leastSize(m.Options.Power, func(n float64) float64 { return power(n/steps, e.typical.df) })
	if shift == 0 {
		return nil
	}
	seen := floats.Max(values) - floats.Min(values)
	return &Sensitivity{
		Seen:       seen,
		Detectable: float64(shift) / steps * math.Sqrt(e.typical.variance),
		SampleSize: sizeFor(m, p, e, seen, power),
	}
}
