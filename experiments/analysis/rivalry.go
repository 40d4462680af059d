package analysis

import (
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/anova"
)

// Rivalry is how the levels fare against each other, instance by instance, and how
// much each factor matters.
type Rivalry struct {
	// Contests has one for each controllable factor of 2 to [MaxRivals] levels, if two
	// or more instances or blocks are known.
	Contests []Contest
	// Shares has one for each controllable factor of the model, if there are two or more.
	// It is nil if noise could explain all their effects, and then OnlyNoise is set.
	Shares    []Share
	OnlyNoise bool
	// Descriptions has one for each controllable factor of up to 40 levels.
	Descriptions []Description
}

// MaxRivals is the most levels that a [Contest] compares.
const MaxRivals = 16

// A Contest compares the levels of a factor by their means on each instance. The means
// are over the same settings of the other factors, so that like meets like.
type Contest struct {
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
	Duels []Duel
}

// A Duel counts the instances on which level A does better than B, as well, and worse.
// The level with the smaller share of failures wins, and equal shares above 0 tie.
type Duel struct {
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
func (c Contest) Profile(level int) (gaps, shares []float64) {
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

func (r *Result) findRivalry() {
	found := &Rivalry{}
	var describing sync.WaitGroup // with millions of rows, each of the two takes a noticeable time
	describing.Go(func() { found.Descriptions = r.descriptions() })
	found.Contests = r.contests()
	found.Shares, found.OnlyNoise = r.shares()
	describing.Wait()
	r.Rivalry = found
}

func (r *Result) contests() []Contest {
	unit := r.Rows.unit()
	if unit == nil || len(unit.Levels) < 2 {
		return nil
	}
	var contests []Contest
	for _, m := range r.playMatches(*unit) {
		c := Contest{Factor: m.factor.Name, Levels: m.factor.Levels, Unmatched: !m.isFair()}
		if !c.Unmatched {
			c.Partial = m.partial
			c.Nested = m.nested
			judge := referee{sign: r.sign(), isDeviation: isDeviation(r.Options.Response)}
			c.Ratios = judge.canDivide(m.scores)
			c.Gaps = judge.gaps(m.scores, c.Ratios)
			c.Duels = judge.duels(m.scores, c.Levels)
		}
		contests = append(contests, c)
	}
	return contests
}

// isDeviation reports whether a response is a percentage from a reference already.
func isDeviation(response string) bool {
	return slices.Contains([]string{"rpd", "arpd", "rdi", "area", "trace_area"}, strings.ToLower(response))
}

// A referee compares scores, which it is given by instance and level.
type referee struct {
	// sign turns a mean into one of which less is better.
	sign        float64
	isDeviation bool
}

// tieTolerance is the part of their size by which two means may differ from rounding alone.
const tieTolerance = 1e-12

// compare is negative if a is the better score, and 0 for a tie.
func (j referee) compare(a, b score) float64 {
	if a.failures > 0 || b.failures > 0 {
		return a.failures - b.failures
	}
	size := max(a.size, b.size)
	if j.isDeviation {
		size += 100 // it has the rounding error of the value that it is a percentage of
	}
	if math.Abs(a.mean-b.mean) <= tieTolerance*size {
		return 0
	}
	return j.sign * (a.mean - b.mean)
}

// canDivide reports whether the ratios of the scores mean something.
func (j referee) canDivide(scores [][]score) bool {
	isNotPositive := func(s score) bool { return s.isSolved() && s.mean <= tieTolerance*s.size }
	for _, instance := range scores {
		if slices.ContainsFunc(instance, isNotPositive) {
			return false
		}
	}
	return !j.isDeviation
}

func (j referee) gaps(scores [][]score, ratios bool) [][]float64 {
	gaps := make([][]float64, len(scores[0]))
	for _, instance := range scores {
		best := score{missing: true}
		for _, s := range instance {
			if s.isSolved() && (best.missing || j.sign*s.mean < j.sign*best.mean) {
				best = s
			}
		}
		for level, s := range instance {
			gaps[level] = append(gaps[level], j.gap(s, best, ratios))
		}
	}
	return gaps
}

func (j referee) gap(s, best score, ratio bool) float64 {
	if !s.isSolved() {
		return math.Inf(1)
	}
	if j.compare(s, best) == 0 {
		s = best
	}
	if ratio {
		return max(s.mean/best.mean, best.mean/s.mean)
	}
	return math.Abs(s.mean - best.mean)
}

func (j referee) duels(scores [][]score, levels []string) []Duel {
	var duels []Duel
	var p []float64
	for a := range levels {
		for b := a + 1; b < len(levels); b++ {
			d := Duel{A: levels[a], B: levels[b]}
			for _, instance := range scores {
				j.count(&d, instance[a], instance[b])
			}
			d.P = signTest(d.Wins, d.Losses)
			duels = append(duels, d)
			p = append(p, d.P)
		}
	}
	for i, adjusted := range anova.Holm(p) {
		duels[i].Holm = adjusted
	}
	return duels
}

func (j referee) count(d *Duel, a, b score) {
	switch order := j.compare(a, b); {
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

// signTest returns the chance that a fair coin splits at least so unevenly.
func signTest(wins, losses int) float64 {
	if wins == losses {
		return 1
	}
	tosses := distuv.Binomial{N: float64(wins + losses), P: 0.5}
	return min(1, 2*tosses.CDF(float64(min(wins, losses))))
}
