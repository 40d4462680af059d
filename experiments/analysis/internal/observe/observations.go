package observe

import (
	"cmp"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/results"
)

// Observations are the data that a model is fitted to.
type Observations struct {
	Response []float64
	// Factors has those of [option.Options.By] and then the controllable ones.
	Factors []anova.Factor
	// Block, Instance and RunOrder may be nil.
	Block, Instance *anova.Factor
	RunOrder        []float64

	failed []bool // of rows; nil if none did
}

// Observations are public, and so would a method be. What follows are functions for that reason.

// Failed reports whether a row is a run that did not succeed.
func Failed(rows *Observations, row int) bool {
	return row >= 0 && row < len(rows.failed) && rows.failed[row]
}

// Unit returns the factor whose levels are the sample: the instance, or else the block.
func Unit(obs Observations) *anova.Factor { return cmp.Or(obs.Instance, obs.Block) }

// Units returns those of the block and the instance that are known.
func Units(obs Observations) (units []anova.Factor) {
	for _, f := range []*anova.Factor{obs.Block, obs.Instance} {
		if f != nil {
			units = append(units, *f)
		}
	}
	return units
}

// Average returns the means of the observations that share every factor and the
// block, and the instance too if perInstance is set.
func Average(obs Observations, perInstance bool) Observations {
	if !perInstance {
		obs.Instance = nil
	}
	g := Group(len(obs.Response), append(Units(obs), obs.Factors...))
	if len(g.First) == len(obs.Response) {
		return obs
	}
	out := mapFactors(obs, func(f anova.Factor) *anova.Factor {
		f.Codes = results.Pick(f.Codes, g.First)
		return &f
	})
	out.Response = g.Means(obs.Response)
	if obs.RunOrder != nil {
		out.RunOrder = g.Means(obs.RunOrder)
	}
	return out
}

// Pick returns some of the observations, with only the levels that they have.
func Pick(obs Observations, rows []int32) Observations {
	out := mapFactors(obs, func(f anova.Factor) *anova.Factor {
		return AsFactor(&results.Column{Name: f.Name, Levels: f.Levels, Codes: f.Codes}, rows)
	})
	out.Response = results.Pick(obs.Response, rows)
	return out
}

// mapFactors returns what a function makes of the factors, the block and the instance.
func mapFactors(obs Observations, change func(anova.Factor) *anova.Factor) (out Observations) {
	for _, f := range obs.Factors {
		out.Factors = append(out.Factors, *change(f))
	}
	if obs.Block != nil {
		out.Block = change(*obs.Block)
	}
	if obs.Instance != nil {
		out.Instance = change(*obs.Instance)
	}
	return out
}

// AsFactor returns some rows of a column, or all for nil. No column is no factor.
func AsFactor(c *results.Column, rows []int32) *anova.Factor {
	if c == nil {
		return nil
	}
	c = c.Categories(rows)
	return &anova.Factor{Name: c.Name, Levels: c.Levels, Codes: c.Codes}
}

func asFactors(columns []*results.Column, rows []int32) (factors []anova.Factor) {
	for _, c := range columns {
		factors = append(factors, *AsFactor(c, rows))
	}
	return factors
}

// Keys returns the keys by which factors group rows.
func Keys(factors []anova.Factor) []groups.Key {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = groups.Key{Codes: f.Codes, Levels: len(f.Levels)}
	}
	return keys
}

// Group sorts rows into the combinations of some factors' levels.
func Group(rows int, factors []anova.Factor) groups.Grouping {
	return groups.Of(rows, Keys(factors)...)
}

// Combinations is [Group], with the groups' numbers in the order of the levels.
func Combinations(rows int, factors []anova.Factor) (g groups.Grouping, order []int32) {
	g = Group(rows, factors)
	for id := range g.First {
		order = append(order, int32(id))
	}
	slices.SortFunc(order, func(a, b int32) int {
		for _, f := range factors {
			if d := f.Codes[g.First[a]] - f.Codes[g.First[b]]; d != 0 {
				return int(d)
			}
		}
		return 0
	})
	return g, order
}

// LevelAt returns a row's level, or "" where the factor does not apply.
func LevelAt(f anova.Factor, row int32) string {
	if f.Codes[row] == anova.Inactive {
		return ""
	}
	return f.Levels[f.Codes[row]]
}

// LevelsAt returns the [LevelAt] of each factor.
func LevelsAt(factors []anova.Factor, row int32) (levels []string) {
	for _, f := range factors {
		levels = append(levels, LevelAt(f, row))
	}
	return levels
}

// spellLevels names the treatment of a row.
func spellLevels(factors []anova.Factor, row int32) string {
	var levels spell.Treatment
	for _, f := range factors {
		if code := f.Codes[row]; code != results.Missing {
			levels.Add(f.Name, f.Levels[code])
		}
	}
	return levels.Label()
}

// Varies reports whether a factor has levels to compare.
func Varies(f anova.Factor) bool { return len(f.Levels) > 1 }

// CountLevels returns the number of rows at each level.
func CountLevels(f anova.Factor) []int {
	counts := make([]int, len(f.Levels))
	for _, code := range f.Codes {
		if code != anova.Inactive {
			counts[code]++
		}
	}
	return counts
}

// FixedWithin reports whether a factor has one level in each level of a unit.
func FixedWithin(f, unit anova.Factor) bool {
	first := make([]int32, len(unit.Levels)+1) // rows, counted from 1
	for row, code := range unit.Codes {
		if first[code+1] == 0 {
			first[code+1] = int32(row) + 1
		}
		if f.Codes[first[code+1]-1] != f.Codes[row] {
			return false
		}
	}
	return true
}

// IsFurtherBlock reports whether a block has levels that several instances share. One that
// has not, such as a table's row, only tells an instance's replicates apart.
func IsFurtherBlock(block, instance *anova.Factor) bool {
	if block == nil || block.Name == instance.Name || len(block.Levels) > anova.MaxLevels {
		return false
	}
	pairs := Group(len(block.Codes), []anova.Factor{*block, *instance})
	return len(pairs.First) > len(block.Levels)
}
