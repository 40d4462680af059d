package analysis

import (
	"encoding/binary"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/doelab/doelab/anova"
)

// Candidates say which treatments may be recommended. Without them, those are the
// observed ones, or every combination of levels if the table is plainly a fraction.
type Candidates struct {
	// Allows reports whether a combination of levels is a treatment. It deletes the factors
	// that do not apply; an observed treatment comes without those. If Allows is nil, only
	// what was observed may be recommended.
	Allows func(levels map[string]string) bool
}

// MaxCandidates is the most combinations of levels that are all predicted.
const MaxCandidates = 50_000

func codesKey(codes []int32) string {
	key := make([]byte, 0, 2*len(codes))
	for _, code := range codes {
		key = binary.AppendVarint(key, int64(code))
	}
	return string(key)
}

func (c *chooser) levelsOf(codes []int32) []string {
	levels := make([]string, len(codes))
	for f, code := range codes {
		if code != anova.Inactive {
			levels[f] = c.factors[f].Levels[code]
		}
	}
	return levels
}

// gather makes the field, and says which of it may be recommended.
func (c *chooser) gather(steps []anova.Choice) {
	c.byKey = map[string]*candidate{}
	c.seen = map[string]bool{}
	for t, codes := range c.data.Treatments {
		c.seen[codesKey(codes)] = true
		if _, allowed := c.settle(codes); allowed {
			c.enter(&candidate{codes: codes, observed: t, estimate: c.model.Observed(t)})
		}
	}
	c.countRuns()
	c.countLeftOut()
	if c.mayExtrapolate() {
		c.addUnobserved(steps)
	}
	for _, t := range c.field {
		t.Predicted = c.promise(t, t.estimate)
	}
	c.ruleOutFailing()
}

func (c *chooser) enter(t *candidate) {
	t.Levels = c.levelsOf(t.codes)
	t.Mean = math.NaN() // until its runs are counted
	c.field = append(c.field, t)
	c.byKey[codesKey(t.codes)] = t
}

func (c *chooser) hasRule() bool {
	return c.Options.Candidates != nil && c.Options.Candidates.Allows != nil
}

// settle returns a combination without the factors that do not apply, and whether it is allowed.
func (c *chooser) settle(codes []int32) ([]int32, bool) {
	if !c.hasRule() {
		return codes, true
	}
	levels := c.named(c.levelsOf(codes))
	if !c.Options.Candidates.Allows(levels) {
		return nil, false
	}
	settled := slices.Clone(codes)
	for f, factor := range c.factors {
		if levels[factor.Name] == "" {
			settled[f] = anova.Inactive
		}
	}
	return settled, true
}

// sizes returns each factor's number of codes. One that never applies has the one code Inactive.
func (c *chooser) sizes() (sizes []int, combinations float64) {
	combinations = 1
	for _, f := range c.factors {
		sizes = append(sizes, max(1, len(f.Levels)))
		combinations *= float64(max(1, len(f.Levels)))
	}
	return sizes, combinations
}

// mayExtrapolate reports whether treatments that did not run are candidates.
func (c *chooser) mayExtrapolate() bool {
	_, combinations := c.sizes()
	if combinations == float64(len(c.data.Treatments)) && !c.anyInactive() {
		return false // there are none
	}
	if c.Options.Candidates == nil {
		return c.isPlainFraction(combinations)
	}
	return c.hasRule()
}

func (c *chooser) anyInactive() bool {
	return slices.ContainsFunc(c.data.Treatments, func(t []int32) bool { return slices.Contains(t, anova.Inactive) })
}

// isPlainFraction reports whether the observed treatments look drawn evenly from all
// combinations, with no sign of a rule: they are at most half, every factor applies to
// each, and the pairs of levels of any two factors all occur about equally often.
func (c *chooser) isPlainFraction(combinations float64) bool {
	treatments := c.data.Treatments
	if c.anyInactive() || float64(len(treatments)) > combinations/2 {
		return false
	}
	for f, first := range c.factors {
		for g, second := range c.factors[:f] {
			counts := make([]int, len(first.Levels)*len(second.Levels))
			for _, t := range treatments {
				counts[int(t[f])*len(second.Levels)+int(t[g])]++
			}
			if least := slices.Min(counts); least == 0 || 2*slices.Max(counts) > 3*least {
				return false
			}
		}
	}
	return true
}

// addUnobserved adds the allowed treatments that did not run.
func (c *chooser) addUnobserved(steps []anova.Choice) {
	meets := c.treatmentFilter()
	sizes, combinations := c.sizes()
	if combinations <= MaxCandidates {
		codes := make([]int32, len(sizes))
		for product := combin.NewCartesianGenerator(sizes); product.Next(); {
			for f, code := range product.Product(nil) {
				codes[f] = int32(code)
			}
			c.consider(codes, meets)
		}
		return
	}
	c.Recommendation.Searched = true
	const starts = 5
	slices.SortStableFunc(c.field, func(a, b *candidate) int {
		return c.better(a.estimate.Predicted, b.estimate.Predicted)
	})
	for _, start := range slices.Clone(c.field[:min(starts, len(c.field))]) {
		c.climb(start, meets)
	}
	if steps != nil {
		codes := make([]int32, len(sizes))
		for _, step := range steps {
			f := slices.Index(c.Options.Factors, step.Factor)
			codes[f] = int32(slices.Index(c.factors[f].Levels, step.Level))
		}
		c.consider(codes, meets)
	}
}

// consider returns the candidate that a combination comes to, and enters it if it is new.
// It returns nil if there is none.
func (c *chooser) consider(combination []int32, meets func(levels []string) bool) *candidate {
	codes, allowed := c.settle(c.filled(combination))
	if !allowed {
		return nil
	}
	key := codesKey(codes)
	if t := c.byKey[key]; t != nil || c.seen[key] {
		return t
	}
	t := &candidate{codes: codes, observed: -1, estimate: c.model.Unobserved(codes)}
	if math.IsNaN(t.estimate.Predicted) || !meets(c.levelsOf(codes)) {
		return nil
	}
	c.enter(t)
	return t
}

// filled returns a combination in which each factor has a level, if it has any: its
// first, where it had none.
func (c *chooser) filled(combination []int32) []int32 {
	codes := slices.Clone(combination)
	for f, factor := range c.factors {
		codes[f] = min(max(0, codes[f]), int32(len(factor.Levels))-1)
	}
	return codes
}

// climb changes one factor at a time for as long as the prediction improves.
func (c *chooser) climb(at *candidate, meets func(levels []string) bool) {
	for improved := true; improved && len(c.field) < len(c.data.Treatments)+MaxCandidates; {
		improved = false
		for f, factor := range c.factors {
			for level := range factor.Levels {
				codes := slices.Clone(at.codes)
				codes[f] = int32(level)
				next := c.consider(codes, meets)
				if next != nil && c.better(next.estimate.Predicted, at.estimate.Predicted) < 0 {
					at = next
					improved = true
				}
			}
		}
	}
}

// treatmentFilter returns whether a treatment that did not run meets [Options.Where]. A
// condition that joins factors with other columns cannot be judged, so none meets it.
func (c *chooser) treatmentFilter() func(levels []string) bool {
	f, _ := compileFilter(c.Options.Where, c.table.Names()) // it was applied to the rows
	isFactor := func(name string) bool { return slices.Contains(c.Options.Factors, name) }
	if f == nil || !slices.ContainsFunc(f.columns, isFactor) {
		return func([]string) bool { return true }
	}
	return func(levels []string) bool {
		var cells []string
		for _, name := range f.columns {
			if !isFactor(name) {
				return false
			}
			cells = append(cells, levels[slices.Index(c.Options.Factors, name)])
		}
		keep, err := f.keeps(cells)
		return keep && err == nil
	}
}
