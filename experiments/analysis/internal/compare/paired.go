package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/internal/statistics"
)

// MaxPaired is the most levels that [Paired] compares.
const MaxPaired = 16

// Paired compares the levels of a factor by their means on each instance. The means
// are over the same settings of the other factors, so that like meets like.
type Paired struct {
	Factor string
	Levels []string
	// Unmatched is set when the levels were not run under the same settings, as in a
	// fraction. The rest is then empty.
	Unmatched bool
	// Partial is set when some settings were left out, for lack of a level.
	Partial bool
	// Nested are the factors that apply to only some of the levels. A level's mean is
	// over all their settings.
	Nested []string

	// Gaps has, by level and instance, the distance from the instance's best level: a
	// ratio from 1 if Ratios is set, and otherwise a difference from 0. It is +Inf where
	// a run of the level failed or is missing.
	Gaps   [][]float64
	Ratios bool
	// Duels has each pair of levels.
	Duels []WinCount
}

// A WinCount counts the instances on which level A does better than B, as well, and worse.
// The level with the smaller share of failures wins, and equal shares above 0 tie.
type WinCount struct {
	A, B               string
	Wins, Ties, Losses int
	// Missing counts the instances that are left out, because either level lacks a run.
	Missing int
	// P is from the two-sided sign test, which leaves out the ties. Holm is P adjusted
	// for all pairs of the factor's levels.
	P, Holm float64
}

// Profile returns the performance profile of a level (Dolan and Moré, 2002): its distinct
// finite gaps in rising order, and the share of all instances that are within each.
func (c Paired) Profile(level int) (gaps, shares []float64) {
	if level < 0 || level >= len(c.Gaps) {
		return nil, nil
	}
	sorted := slices.Sorted(slices.Values(c.Gaps[level]))
	for i, gap := range sorted {
		isLastOfItsValue := i+1 == len(sorted) || sorted[i+1] != gap
		if isLastOfItsValue && !math.IsInf(gap, 1) {
			gaps = append(gaps, gap)
			shares = append(shares, float64(i+1)/float64(len(sorted)))
		}
	}
	return gaps, shares
}

// ByInstance compares the levels of each controllable factor with few of them, if two or
// more instances or blocks are known.
func ByInstance(d *observe.Data) (all []Paired) {
	unit := observe.Unit(d.Rows)
	if unit == nil || len(unit.Levels) < 2 {
		return nil
	}
	for _, p := range pairLevels(d, *unit) {
		c := Paired{Factor: p.factor.Name, Levels: p.factor.Levels, Unmatched: !p.isFair()}
		if !c.Unmatched {
			c.Partial = p.partial
			c.Nested = p.nested
			on := scale{sign: d.Sign(), isPercentage: reference.IsPercentage(d.Options.Response)}
			c.Ratios = on.canDivide(p.scores)
			c.Gaps = on.gaps(p.scores, c.Ratios)
			c.Duels = on.winCounts(p.scores, c.Levels)
		}
		all = append(all, c)
	}
	return all
}

// A scale compares scores, which it is given by instance and level.
type scale struct {
	// sign turns a mean into one of which less is better.
	sign         float64
	isPercentage bool
}

// tieTolerance is the part of their size by which two means may differ from rounding alone.
const tieTolerance = 1e-12

// compare is negative if a is the better score, and 0 for a tie.
func (on scale) compare(a, b score) int {
	if order, decided := penalty.CompareRates(a.failures, b.failures); decided {
		return order
	}
	size := max(a.size, b.size)
	if on.isPercentage {
		size += 100 // it has the rounding error of the value that it is a percentage of
	}
	if math.Abs(a.mean-b.mean) <= tieTolerance*size {
		return 0
	}
	return cmp.Compare(on.sign*(a.mean-b.mean), 0)
}

// canDivide reports whether the ratios of the scores mean something.
func (on scale) canDivide(scores [][]score) bool {
	isNotPositive := func(s score) bool { return s.isSolved() && s.mean <= tieTolerance*s.size }
	for _, instance := range scores {
		if slices.ContainsFunc(instance, isNotPositive) {
			return false
		}
	}
	return !on.isPercentage
}

func (on scale) gaps(scores [][]score, ratios bool) [][]float64 {
	gaps := make([][]float64, len(scores[0]))
	for _, instance := range scores {
		best := score{missing: true}
		for _, s := range instance {
			if s.isSolved() && (best.missing || on.sign*s.mean < on.sign*best.mean) {
				best = s
			}
		}
		for level, s := range instance {
			gaps[level] = append(gaps[level], on.gap(s, best, ratios))
		}
	}
	return gaps
}

func (on scale) gap(s, best score, ratio bool) float64 {
	if !s.isSolved() {
		return math.Inf(1)
	}
	if on.compare(s, best) == 0 {
		s = best
	}
	if ratio {
		return max(s.mean/best.mean, best.mean/s.mean)
	}
	return math.Abs(s.mean - best.mean)
}

func (on scale) winCounts(scores [][]score, levels []string) []WinCount {
	var counts []WinCount
	var p []float64
	for a := range levels {
		for b := a + 1; b < len(levels); b++ {
			d := WinCount{A: levels[a], B: levels[b]}
			for _, instance := range scores {
				on.count(&d, instance[a], instance[b])
			}
			d.P = statistics.SignTest(d.Wins, d.Losses)
			counts = append(counts, d)
			p = append(p, d.P)
		}
	}
	for i, adjusted := range anova.Holm(p) {
		counts[i].Holm = adjusted
	}
	return counts
}

func (on scale) count(d *WinCount, a, b score) {
	switch order := on.compare(a, b); {
	case a.missing || b.missing:
		d.Missing++
	case order < 0:
		d.Wins++
	case order > 0:
		d.Losses++
	default:
		d.Ties++
	}
}
