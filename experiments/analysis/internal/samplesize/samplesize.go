// Package samplesize takes an experiment as a pilot, and says how many instances or
// replicates another needs to find a given difference between two levels.
package samplesize

import (
	"math"
	"slices"
	"sort"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/groups"
)

// A SampleSize says how large an experiment like this one must be to tell apart
// two levels of a factor that differ by [option.Options.Detect].
type SampleSize struct {
	Factor string
	// Power is that of the experiment as it is, and Target the one wanted.
	Power, Target float64
	// Instances is the number needed at the present replicates, and Replicates the
	// number needed on the present instances. Each is 0 where it does not apply or
	// where no number is enough.
	Instances, Replicates int
	// Optimistic is set when the pilot has no replicates to show how much of the
	// residual they would remove. Replicates then assumes that it is all.
	Optimistic bool
	// Paired is set when the plan rests on paired differences, whose variance differs from
	// pair to pair. The numbers above are then for their mean variance, and
	// InstancesForNoisiest is for the greatest.
	Paired               bool
	InstancesForNoisiest int
}

// maxSampleSize is the largest number of instances or replicates considered.
const maxSampleSize = 10_000_000

// A pilot is what planning takes from the fitted experiment.
type pilot struct {
	mse, df, observations float64
	instances, replicates float64
	blocked, averaged     bool
	// noise is the variance between the replicates of one run.
	noise float64
}

func pilotOf(m *fit.Model) pilot {
	p := pilot{
		mse:          m.Pooled.Residual.MeanSq,
		df:           float64(m.Pooled.Residual.DF),
		observations: float64(len(m.Transformed)),
		blocked:      m.Rows.Block != nil,
		averaged:     len(m.Transformed) < len(m.Rows.Response),
	}
	units := slices.Clone(m.Rows.Factors)
	if instance := observe.Unit(m.Rows); instance != nil {
		p.instances = float64(len(instance.Levels))
		units = append(units, *instance)
		if observe.IsFurtherBlock(m.Rows.Block, instance) {
			units = append(units, *m.Rows.Block)
		}
	}
	cells := observe.Group(len(m.Rows.Response), units)
	p.replicates = float64(len(m.Rows.Response)) / float64(len(cells.First))
	p.noise = withinVariance(cells, m.Rows.Response)
	return p
}

// withinVariance pools the variances of the groups; NaN if none has two values.
func withinVariance(g groups.Grouping, values []float64) float64 {
	means, sum := g.Means(values), 0.0
	for row, id := range g.ID {
		sum += (values[row] - means[id]) * (values[row] - means[id])
	}
	return sum / float64(len(values)-len(means))
}

// Plan returns a size for each controllable factor, if the options name a difference to detect.
func Plan(m *fit.Model) (plans []SampleSize, warnings []advice.Message) {
	if m.Options.Detect == 0 {
		return nil, nil
	}
	if m.FitLabel != m.Label {
		warnings = append(warnings, advice.Notef("the difference to detect is taken on the scale of %s", m.FitLabel))
	}
	p := pilotOf(m)
	for i, f := range m.Controllable() {
		if !observe.Varies(f) {
			continue
		}
		e := precisionOf(m, p, i)
		comparison, means := m.Comparison, len(f.Levels)
		if e.paired {
			comparison, means = comparison.PerPair(means), 2
		}
		plans = append(plans, sizeFor(m, p, e, m.Options.Detect, func(shift, df float64) float64 {
			power, _ := comparison.Power(shift, df, means) // 0 without a degree of freedom
			return power
		}))
	}
	return plans, warnings
}

// A test gives its power for a difference of so many standard errors, on df degrees of freedom.
type test func(shift, df float64) float64

// A precision is that of the difference between two levels of a factor in the pilot.
type precision struct {
	factor anova.Factor
	// paired is set when it rests on paired differences. Only then is there a noisiest pair.
	paired            bool
	typical, noisiest pairError
}

// precisionOf returns the precision of the i-th controllable factor.
func precisionOf(m *fit.Model, p pilot, i int) precision {
	if means, err := m.MeansOf(m.Options.Factors[i]); err == nil && means.Paired {
		if typical, noisiest := pairErrors(means); !math.IsNaN(typical.variance) {
			return precision{m.Controllable()[i], true, typical, noisiest}
		}
	}
	f := m.Observations.Factors[len(m.Options.By)+i]
	return precision{factor: f, typical: pairError{2 * p.mse / observationsPerLevel(f), p.df}}
}

// sizeFor plans for a test to find a difference.
func sizeFor(m *fit.Model, p pilot, e precision, difference float64, t test) SampleSize {
	if e.paired {
		return pairedSize(m, p, e, difference, t)
	}
	return pooledSize(m, p, e.factor, difference, t)
}

// leastSize returns the least size whose power reaches a target, or 0 if none does.
func leastSize(target float64, power func(size float64) float64) int {
	enough := 1
	for !(power(float64(enough)) >= target) {
		if enough == maxSampleSize {
			return 0
		}
		enough = min(8*enough, maxSampleSize)
	}
	return 1 + sort.Search(enough-1, func(i int) bool { return power(float64(i+1)) >= target })
}

func observationsPerLevel(f anova.Factor) float64 {
	active := 0
	for _, count := range observe.CountLevels(f) {
		active += count
	}
	return float64(active) / float64(len(f.Levels))
}

// pairedSize plans for the comparison of a factor's levels by their paired differences.
func pairedSize(m *fit.Model, p pilot, of precision, difference float64, t test) SampleSize {
	f, typical, noisiest := of.factor, of.typical, of.noisiest
	power := func(e pairError) float64 { return t(difference/math.Sqrt(e.variance), e.df) }
	s := SampleSize{Factor: f.Name, Power: power(typical), Target: m.Options.Power, Paired: true}
	instancesFor := func(e pairError) int {
		return leastSize(s.Target, func(n float64) float64 {
			times := n / p.instances
			return power(pairError{e.variance / times, (e.df+1)*times - 1})
		})
	}
	s.Instances = instancesFor(typical)
	s.InstancesForNoisiest = instancesFor(noisiest)

	// Replicates shrink the noise between runs, but not how the difference varies from
	// one instance to the next.
	noise := min(typical.variance, 2*p.noise/observationsPerLevel(f))
	s.Optimistic = math.IsNaN(noise) || m.FitLabel != m.Label
	if s.Optimistic {
		noise = typical.variance
	}
	s.Replicates = leastSize(s.Target, func(n float64) float64 {
		return power(pairError{typical.variance - noise + noise*p.replicates/n, typical.df})
	})
	return s
}

// A pairError is the variance of the difference of two means, with its degrees of freedom.
type pairError struct{ variance, df float64 }

// pairErrors returns the mean error of the pairs, or NaN without any, and the greatest.
func pairErrors(m *anova.Means) (typical, noisiest pairError) {
	pairs := 0.0
	for a := range m.Cells {
		for b := range a {
			se, df := m.PairPrecision(a, b)
			if math.IsNaN(se) {
				continue
			}
			pairs++
			typical.variance += se * se
			typical.df += df
			if se*se >= noisiest.variance {
				noisiest = pairError{se * se, df}
			}
		}
	}
	return pairError{typical.variance / pairs, typical.df / pairs}, noisiest
}

// pooledSize plans for the comparison of a factor's levels by the pooled residual.
func pooledSize(m *fit.Model, p pilot, f anova.Factor, difference float64, t test) SampleSize {
	perLevel := observationsPerLevel(f)
	// power is for so many times the observations, of a variance.
	power := func(times, mse, df float64) float64 {
		if df < 1 {
			return 0
		}
		return t(difference/math.Sqrt(2*mse/(times*perLevel)), df)
	}
	s := SampleSize{Factor: f.Name, Power: power(1, p.mse, p.df), Target: m.Options.Power}
	if p.instances > 0 {
		s.Instances = leastSize(s.Target, func(n float64) float64 {
			times, df := n/p.instances, p.df
			if !m.Options.Average.IsOverInstances() {
				df += (times - 1) * p.observations
				if p.blocked {
					df -= n - p.instances
				}
			}
			return power(times, p.mse, df)
		})
	}
	if p.instances == 0 { // rows are independent, and replicates are more of them
		s.Replicates = leastSize(s.Target, func(n float64) float64 {
			return power(n/p.replicates, p.mse, p.df+(n/p.replicates-1)*p.observations)
		})
		return s
	}
	// Replicates shrink the noise between runs, but not how the treatments' effects
	// vary from one instance to the next.
	rowsEach := float64(len(m.Rows.Response)) / p.observations
	noise := min(p.mse, p.noise/rowsEach)
	s.Optimistic = math.IsNaN(noise) || m.FitLabel != m.Label
	if s.Optimistic {
		noise = p.mse
	}
	s.Replicates = leastSize(s.Target, func(n float64) float64 {
		lasting := p.mse - noise
		if !p.averaged {
			lasting *= p.replicates // the replicates of a cell share it
		}
		return power(1, lasting+noise*p.replicates/n, p.df)
	})
	return s
}
