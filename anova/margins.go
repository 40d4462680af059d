package anova

import "github.com/doelab/doelab/internal/groups"

// A counter counts the combinations of many small sets of factors. A pass over millions
// of observations for each would be slow, so it counts a few wide tables, and takes the
// sets as their margins.
type counter struct {
	*design
	wide []countTable
}

// A countTable has an observation of each combination of some factors that occurs, in
// order of appearance, and the number like it.
type countTable struct {
	factors      []int
	first, count []int32
}

// observationsPerWideCell keeps a wide table much smaller than the data.
const observationsPerWideCell = 32

func (c *counter) count(factors []int) countTable {
	for _, wide := range c.wide {
		if subset(factors, wide.factors) {
			return c.margin(wide, factors)
		}
	}
	widened := c.widen(factors)
	cells := c.group(widened)
	table := countTable{widened, cells.First, cells.Count}
	if len(widened) == len(factors) {
		return table
	}
	c.wide = append(c.wide, table)
	return c.margin(table, factors)
}

// widen adds to some factors as many others as a wide table has room for.
func (c *counter) widen(factors []int) []int {
	room := float64(len(c.y)) / observationsPerWideCell
	for _, f := range factors {
		room /= float64(len(c.factors[f].Levels))
	}
	for f, candidate := range c.factors {
		levels := float64(len(candidate.Levels))
		if levels <= room && !subset([]int{f}, factors) {
			factors = union(factors, []int{f})
			room /= levels
		}
	}
	return factors
}

func (c *counter) margin(wide countTable, factors []int) countTable {
	merged := groups.Among(wide.first, c.keys(factors)...)
	table := countTable{factors, groups.Pick(wide.first, merged.First), make([]int32, len(merged.First))}
	for cell, id := range merged.ID {
		table.count[id] += wide.count[cell]
	}
	return table
}
