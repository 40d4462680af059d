package analysis

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/results"
)

// A score is how a treatment or a level did on one instance.
type score struct {
	// mean is of the response, and size of its absolute value, which sets its rounding error.
	mean, size float64
	// failures is the share of the runs that did not succeed.
	failures float64
	missing  bool
}

func (s score) isSolved() bool { return !s.missing && s.failures == 0 }

// A scoreSum averages scores.
type scoreSum struct {
	total score
	count float64
}

func (sum *scoreSum) add(s score) {
	sum.total.mean += s.mean
	sum.total.size += s.size
	sum.total.failures += s.failures
	sum.total.missing = sum.total.missing || s.missing
	sum.count++
}

func (sum *scoreSum) average() score {
	if sum.count == 0 {
		return score{missing: true}
	}
	t := sum.total
	return score{t.mean / sum.count, t.size / sum.count, t.failures / sum.count, t.missing}
}

// A match scores the levels of one factor under the same settings of the others.
type match struct {
	// factor has a code for each treatment.
	factor anova.Factor
	// settings has the treatments of each setting that has every level.
	settings [][]int32
	partial  bool
	nested   []string
	// scores are by instance and level.
	scores [][]score
}

// playMatches scores the levels of each controllable factor with few of them.
func (r *Result) playMatches(instance anova.Factor) []*match {
	rows := rowsByLevel(instance)
	var varying []anova.Factor
	var keys []groups.Key
	for _, f := range r.Rows.Factors {
		if variesWithin(f, rows) {
			varying = append(varying, f)
			keys = append(keys, key(f))
		}
	}
	treatments := groups.Of(len(r.Rows.Response), keys...)
	for i := range varying {
		varying[i].Codes = results.Pick(varying[i].Codes, treatments.First)
	}
	var matches []*match
	for i, f := range varying {
		if slices.Contains(r.Options.Factors, f.Name) && len(f.Levels) >= 2 && len(f.Levels) <= MaxRivals {
			matches = append(matches, newMatch(f, slices.Delete(slices.Clone(varying), i, i+1)))
		}
	}
	// Where the instances share next to no treatments, a look at each on each would be long and in vain.
	if matches == nil || len(rows)*len(treatments.First) > MaxRivals*len(r.Rows.Response) {
		return matches
	}
	blanks := r.blankRuns(instance, varying)
	sums := make([]scoreSum, len(treatments.First))
	scores := make([]score, len(treatments.First))
	for i, name := range instance.Levels {
		clear(sums)
		for _, row := range rows[i] {
			sums[treatments.ID[row]].add(r.scoreOf(int(row)))
		}
		for t := range sums {
			scores[t] = sums[t].average()
		}
		for _, t := range blanks[name] {
			scores[t].missing = true
		}
		for _, m := range matches {
			m.play(scores)
		}
	}
	return matches
}

func (r *Result) scoreOf(row int) score {
	y := r.Rows.Response[row]
	s := score{mean: y, size: math.Abs(y)}
	if r.RowFailed(row) {
		s.failures = 1
	}
	return s
}

// rowsByLevel lists the rows of each level.
func rowsByLevel(f anova.Factor) [][]int32 {
	rows := make([][]int32, len(f.Levels))
	for level, count := range countLevels(f) {
		rows[level] = make([]int32, 0, count)
	}
	for row, code := range f.Codes {
		if code != anova.Inactive {
			rows[code] = append(rows[code], int32(row))
		}
	}
	return rows
}

func countLevels(f anova.Factor) []int {
	counts := make([]int, len(f.Levels))
	for _, code := range f.Codes {
		if code != anova.Inactive {
			counts[code]++
		}
	}
	return counts
}

// variesWithin reports whether a factor has two values in any of some sets of rows.
func variesWithin(f anova.Factor, sets [][]int32) bool {
	for _, rows := range sets {
		if slices.ContainsFunc(rows, func(row int32) bool { return f.Codes[row] != f.Codes[rows[0]] }) {
			return true
		}
	}
	return false
}

// newMatch finds the settings of the other factors under which every level was run.
// All the factors have a code for each treatment.
func newMatch(factor anova.Factor, others []anova.Factor) *match {
	m := &match{factor: factor}
	var keys []groups.Key
	for _, other := range others {
		if isNested(other, factor) {
			m.nested = append(m.nested, other.Name)
		} else {
			keys = append(keys, key(other))
		}
	}
	g := groups.Of(len(factor.Codes), keys...)
	settings := make([][]int32, len(g.First))
	seen := make([]levelSet, len(g.First))
	for t, level := range factor.Codes {
		if level != anova.Inactive {
			settings[g.ID[t]] = append(settings[g.ID[t]], int32(t))
			seen[g.ID[t]] |= 1 << level
		}
	}
	for id, treatments := range settings {
		if seen[id] == allLevels(factor) {
			m.settings = append(m.settings, treatments)
		} else if treatments != nil {
			m.partial = true
		}
	}
	return m
}

// A levelSet has a bit for each of up to [MaxRivals] levels.
type levelSet uint32

func allLevels(f anova.Factor) levelSet { return 1<<len(f.Levels) - 1 }

// isNested reports whether a factor applies under some levels of a parent, and never under others.
func isNested(f, parent anova.Factor) bool {
	var under levelSet
	for t, level := range parent.Codes {
		if level != anova.Inactive && f.Codes[t] != anova.Inactive {
			under |= 1 << level
		}
	}
	return under != 0 && under != allLevels(parent)
}

// play adds an instance, given the score of each treatment on it.
func (m *match) play(treatments []score) {
	sums := make([]scoreSum, len(m.factor.Levels))
	succeeds := func(t int32) bool { return !treatments[t].missing && treatments[t].failures < 1 }
	for _, setting := range m.settings {
		// A setting under which nothing succeeds says nothing of this factor.
		if slices.ContainsFunc(setting, succeeds) {
			m.addSetting(sums, setting, treatments)
		}
	}
	if sums[0].count == 0 { // but an instance that nothing solves still counts
		wasRun := func(t int32) bool { return treatments[t] != score{missing: true} }
		for _, setting := range m.settings {
			if slices.ContainsFunc(setting, wasRun) {
				m.addSetting(sums, setting, treatments)
			}
		}
	}
	if sums[0].count == 0 {
		return
	}
	scores := make([]score, len(sums))
	for level := range sums {
		scores[level] = sums[level].average()
	}
	m.scores = append(m.scores, scores)
}

// addSetting adds to each level's sum its score under one setting.
func (m *match) addSetting(sums []scoreSum, setting []int32, treatments []score) {
	if len(setting) == len(sums) {
		for _, t := range setting {
			sums[m.factor.Codes[t]].add(treatments[t])
		}
		return
	}
	// Nested factors are averaged first, so that each setting weighs the same for every level.
	var own [MaxRivals]scoreSum
	for _, t := range setting {
		own[m.factor.Codes[t]].add(treatments[t])
	}
	for level := range sums {
		sums[level].add(own[level].average())
	}
}

// maxIncomplete is the share of scores that may lack one of their several treatments.
// Beyond it the gaps are taken to be the design's, as in a fraction, and no fault of the levels.
const maxIncomplete = 0.2

// isFair reports whether the scores compare the levels on like terms.
func (m *match) isFair() bool {
	if len(m.scores) < 2 {
		return false
	}
	if len(m.settings) == 1 && m.nested == nil && !m.partial {
		return true
	}
	incomplete := 0.0
	for _, instance := range m.scores {
		for _, s := range instance {
			if s.missing {
				incomplete++
			}
		}
	}
	return incomplete <= maxIncomplete*float64(len(m.scores)*len(m.factor.Levels))
}
