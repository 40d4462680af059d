package compare

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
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

// A pairing scores the levels of one factor under the same settings of the others.
type pairing struct {
	// factor has a code for each treatment.
	factor anova.Factor
	// settings has the treatments of each setting that has every level.
	settings [][]int32
	partial  bool
	nested   []string
	// scores are by instance and level.
	scores [][]score
}

// pairLevels scores the levels of each controllable factor with few of them.
func pairLevels(d *observe.Data, instance anova.Factor) []*pairing {
	rows := rowsByLevel(instance)
	var varying []anova.Factor
	for _, f := range d.Rows.Factors {
		if variesWithin(f, rows) {
			varying = append(varying, f)
		}
	}
	treatments := observe.Group(len(d.Rows.Response), varying)
	for i := range varying {
		varying[i].Codes = results.Pick(varying[i].Codes, treatments.First)
	}
	var pairings []*pairing
	for i, f := range varying {
		if slices.Contains(d.Options.Factors, f.Name) && len(f.Levels) >= 2 && len(f.Levels) <= MaxPaired {
			pairings = append(pairings, newPairing(f, slices.Delete(slices.Clone(varying), i, i+1)))
		}
	}
	// Where the instances share next to no treatments, a look at each on each would be long and in vain.
	if pairings == nil || len(rows)*len(treatments.First) > MaxPaired*len(d.Rows.Response) {
		return pairings
	}
	blanks := blankRuns(d, instance, varying)
	sums := make([]scoreSum, len(treatments.First))
	scores := make([]score, len(treatments.First))
	for i, name := range instance.Levels {
		clear(sums)
		for _, row := range rows[i] {
			sums[treatments.ID[row]].add(scoreOf(d, int(row)))
		}
		for t := range sums {
			scores[t] = sums[t].average()
		}
		for _, t := range blanks[name] {
			scores[t].missing = true
		}
		for _, p := range pairings {
			p.addInstance(scores)
		}
	}
	return pairings
}

// blankRuns returns, by instance, the treatments that have a row without a response there.
// The analysis leaves such rows out, but their other replicates must not pass for the whole.
// The factors have a code for each treatment.
func blankRuns(d *observe.Data, instance anova.Factor, factors []anova.Factor) map[string][]int {
	if d.Blank == nil {
		return nil
	}
	names := []string{instance.Name}
	for _, f := range factors {
		names = append(names, f.Name)
	}
	key := func(of []anova.Factor, row int) string { return fmt.Sprintf("%q", observe.LevelsAt(of, int32(row))) }
	treatments := map[string]int{}
	for t := range factors[0].Codes {
		treatments[key(factors, t)] = t
	}
	columns := d.Columns(names, d.Blank)
	blanks := map[string][]int{}
	for row := range d.Blank {
		if t, known := treatments[key(columns[1:], row)]; known {
			name := observe.LevelAt(columns[0], int32(row))
			blanks[name] = append(blanks[name], t)
		}
	}
	return blanks
}

func scoreOf(d *observe.Data, row int) score {
	y := d.Rows.Response[row]
	s := score{mean: y, size: math.Abs(y)}
	if d.Failed(row) {
		s.failures = 1
	}
	return s
}

// rowsByLevel lists the rows of each level.
func rowsByLevel(f anova.Factor) [][]int32 {
	rows := make([][]int32, len(f.Levels))
	for level, count := range observe.CountLevels(f) {
		rows[level] = make([]int32, 0, count)
	}
	for row, code := range f.Codes {
		if code != anova.Inactive {
			rows[code] = append(rows[code], int32(row))
		}
	}
	return rows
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

// newPairing finds the settings of the other factors under which every level was run.
// All the factors have a code for each treatment.
func newPairing(factor anova.Factor, others []anova.Factor) *pairing {
	p := &pairing{factor: factor}
	var crossed []anova.Factor
	for _, other := range others {
		if isNested(other, factor) {
			p.nested = append(p.nested, other.Name)
		} else {
			crossed = append(crossed, other)
		}
	}
	g := observe.Group(len(factor.Codes), crossed)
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
			p.settings = append(p.settings, treatments)
		} else if treatments != nil {
			p.partial = true
		}
	}
	return p
}

// A levelSet has a bit for each of up to [MaxPaired] levels.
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

// addInstance adds an instance, given the score of each treatment on it.
func (p *pairing) addInstance(treatments []score) {
	sums := make([]scoreSum, len(p.factor.Levels))
	succeeds := func(t int32) bool { return !treatments[t].missing && treatments[t].failures < 1 }
	for _, setting := range p.settings {
		// A setting under which nothing succeeds says nothing of this factor.
		if slices.ContainsFunc(setting, succeeds) {
			p.addSetting(sums, setting, treatments)
		}
	}
	if sums[0].count == 0 { // but an instance that nothing solves still counts
		wasRun := func(t int32) bool { return treatments[t] != score{missing: true} }
		for _, setting := range p.settings {
			if slices.ContainsFunc(setting, wasRun) {
				p.addSetting(sums, setting, treatments)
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
	p.scores = append(p.scores, scores)
}

// addSetting adds to each level's sum its score under one setting.
func (p *pairing) addSetting(sums []scoreSum, setting []int32, treatments []score) {
	if len(setting) == len(sums) {
		for _, t := range setting {
			sums[p.factor.Codes[t]].add(treatments[t])
		}
		return
	}
	// Nested factors are averaged first, so that each setting weighs the same for every level.
	var own [MaxPaired]scoreSum
	for _, t := range setting {
		own[p.factor.Codes[t]].add(treatments[t])
	}
	for level := range sums {
		sums[level].add(own[level].average())
	}
}

// maxIncomplete is the share of scores that may lack one of their several treatments.
// Beyond it the gaps are taken to be the design's, as in a fraction, and no fault of the levels.
const maxIncomplete = 0.2

// isFair reports whether the scores compare the levels on like terms.
func (p *pairing) isFair() bool {
	if len(p.scores) < 2 {
		return false
	}
	if len(p.settings) == 1 && p.nested == nil && !p.partial {
		return true
	}
	incomplete := 0.0
	for _, instance := range p.scores {
		for _, s := range instance {
			if s.missing {
				incomplete++
			}
		}
	}
	return incomplete <= maxIncomplete*float64(len(p.scores)*len(p.factor.Levels))
}
