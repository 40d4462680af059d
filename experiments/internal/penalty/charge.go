package penalty

import (
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/internal/transform"
)

// Runs are results, some of which are failures.
type Runs struct {
	// Values has the response of each run that succeeded, and NaN for the others.
	Values []float64
	// Instance has each run's instance, from -1 to Instances-1. If it is nil they share one.
	Instance  []int32
	Instances int
	Maximise  bool
	// Transform is the analysis's. Margins are taken on the scale of its logarithm.
	Transform transform.Kind
}

// A Failure is a run that did not succeed.
type Failure struct {
	// Run is an index into [Runs.Values].
	Run int
	// Price is its value of the response, or NaN for one worse than every success.
	Price float64
}

// marginFactor is the margin in units of the typical spread. A treatment that is best
// by the whole spread wherever it succeeds then breaks even when 40% of its runs fail.
const marginFactor = 1.5

// tieMargin is the margin where no two successes of an instance differ, as a share of
// the size of the values.
const tieMargin = 0.01

// Charge writes the value of each failure into r.Values. One without a price gets the
// worst success of its instance, or of all if the instance has none, plus a margin.
// Charge returns that margin. If no run succeeded, it is 1 and is counted from 0.
func (r Runs) Charge(failures []Failure) (margin float64) {
	toCost, fromCost := r.costScale()
	spans, all := r.spans(toCost)
	margin = marginOf(spans, all)
	for _, f := range failures {
		if !math.IsNaN(f.Price) {
			r.Values[f.Run] = f.Price
			continue
		}
		worst := 0.0
		if own := spans[r.spanOf(f.Run)]; !own.isEmpty() {
			worst = own.worst
		} else if !all.isEmpty() {
			worst = all.worst
		}
		r.Values[f.Run] = fromCost(worst + margin)
	}
	return margin
}

// Rewarded counts the failures whose price is better than some success on their instance.
func (r Runs) Rewarded(failures []Failure) (count int) {
	if !slices.ContainsFunc(failures, func(f Failure) bool { return !math.IsNaN(f.Price) }) {
		return 0
	}
	r.Transform = transform.None // a price need have no logarithm
	toCost, _ := r.costScale()
	spans, _ := r.spans(toCost)
	for _, f := range failures {
		hasInstance := r.Instance == nil || r.Instance[f.Run] >= 0
		if hasInstance && toCost(f.Price) < spans[r.spanOf(f.Run)].worst {
			count++
		}
	}
	return count
}

// costScale returns the function to a scale on which less is better, and its inverse.
func (r Runs) costScale() (to, from func(float64) float64) {
	sign := 1.0
	if r.Maximise {
		sign = -1
	}
	to = func(x float64) float64 { return sign * r.Transform.Forward(x) }
	from = func(cost float64) float64 { return r.Transform.Back(sign * cost) }
	return to, from
}

// A span is the least and the greatest cost of some successes.
type span struct{ best, worst float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) isEmpty() bool { return s.best > s.worst }

func (s *span) add(cost float64) {
	s.best = min(s.best, cost)
	s.worst = max(s.worst, cost)
}

func (r Runs) spanOf(run int) int {
	if r.Instance == nil {
		return 0
	}
	return int(r.Instance[run]) + 1
}

func (r Runs) spans(toCost func(float64) float64) (each []span, all span) {
	all = emptySpan()
	each = make([]span, r.Instances+1)
	for i := range each {
		each[i] = all
	}
	for run, value := range r.Values {
		if cost := toCost(value); !math.IsNaN(cost) && !math.IsInf(cost, 0) {
			each[r.spanOf(run)].add(cost)
			all.add(cost)
		}
	}
	return each, all
}

// marginOf scales the margin by the typical spread of an instance's successes. That is
// their mean spread weighted by itself, Σs²/Σs, because the instances on which the
// rivals failed have next to none, and would water down a plain mean.
func marginOf(spans []span, all span) float64 {
	var sum, squares float64
	for _, s := range spans {
		if !s.isEmpty() {
			spread := s.worst - s.best
			sum += spread
			squares += spread * spread
		}
	}
	size := max(math.Abs(all.best), math.Abs(all.worst))
	switch {
	case all.isEmpty() || size == 0:
		return 1
	case sum <= size*1e-12: // a smaller margin could be lost in rounding
		return tieMargin * size
	}
	return marginFactor * squares / sum
}

// A Surcharge charges failures on a scale that is fixed beforehand, where less is better.
// A failure is Margin above the worst success of its block, and no less than Least.
type Surcharge struct{ Margin, Least float64 }

var (
	// OnScores is for a tuning's scores, whose unit is a few times the noise.
	OnScores = Surcharge{Margin: 1, Least: 3}
	// FirstRelease is for the deviations of a race that the first release began.
	// It must never change.
	FirstRelease = Surcharge{}
)

// Charge replaces each NaN among the costs of one block.
func (s Surcharge) Charge(costs []float64) {
	price := s.Least
	for _, cost := range costs {
		if !math.IsNaN(cost) {
			price = max(price, cost+s.Margin)
		}
	}
	for i, cost := range costs {
		if math.IsNaN(cost) {
			costs[i] = price
		}
	}
}
