package usertable

import (
	"math"
	"slices"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/results"
)

// A column is a column of categories, with what is known about it.
type column struct {
	*results.Column
	name name
	role role
	// numeric says that most cells are numbers, marked or not.
	numeric bool
	// censored says that some cell marks a run that did not finish.
	censored bool
	// values has NaN for a cell that is no number.
	values []float64
	// counts has the number of rows of each level.
	counts []int
}

func newColumn(source *results.Column, rows []int32, failureWords []string) *column {
	c := &column{Column: source.Categories(rows), name: nameOf(source.Name)}
	c.counts = make([]int, len(c.Levels))
	byLevel := make([]float64, len(c.Levels))
	numbers, words := 0, 0
	for i, level := range c.Levels {
		kind, x := results.ParseCell(level, failureWords...)
		byLevel[i] = x
		switch kind {
		case results.NumberCell:
			numbers++
		case results.FailureCell:
			c.censored = true
		case results.TextCell:
			words++
		case results.MissingCell:
		}
	}
	c.numeric = numbers > 3*words || c.censored && words == 0
	for _, code := range c.Codes {
		if code == results.Missing {
			c.values = append(c.values, math.NaN())
			continue
		}
		c.counts[code]++
		c.values = append(c.values, byLevel[code])
	}
	return c
}

func (c *column) rows() int { return len(c.Codes) }

func (c *column) hasBlanks() bool { return slices.Contains(c.Codes, results.Missing) }

// numbers returns the values that there are, in ascending order.
func (c *column) numbers() []float64 { return outcome{c}.numbers() }

func (c *column) median() float64 { return median(c.numbers()) }

func median(sorted []float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	return sorted[len(sorted)/2]
}

// countsRows reports whether the column counts up by one from 0 or 1.
func (c *column) countsRows() bool {
	for row, x := range c.values {
		if x != c.values[0]+float64(row) {
			return false
		}
	}
	return c.values[0] == 0 || c.values[0] == 1
}

// repeats reports whether levels have two rows or more on average.
func (c *column) repeats() bool { return 2*len(c.Levels) <= c.rows() }

// evenness is the rarest level's rows over the commonest's: 1 in a balanced design.
func (c *column) evenness() float64 {
	return float64(slices.Min(c.counts)) / float64(slices.Max(c.counts))
}

// cells groups the rows by their levels of some columns. A blank is a level.
func cells(rows int, columns ...*column) groups.Grouping {
	var keys []groups.Key
	for _, c := range columns {
		keys = append(keys, keyOf(c.Column))
	}
	return groups.Of(rows, keys...)
}

func keyOf(c *results.Column) groups.Key { return groups.Key{Codes: c.Codes, Levels: len(c.Levels)} }

// combinations counts the distinct rows of some columns.
func combinations(columns ...*column) int {
	if len(columns) == 0 {
		return 1
	}
	return len(cells(columns[0].rows(), columns...).First)
}

// follows reports whether c is constant wherever the others are.
func (c *column) follows(others ...*column) bool {
	return combinations(append(slices.Clone(others), c)...) == combinations(others...)
}

// crosses reports whether most levels of c occur with most combinations of the others.
func (c *column) crosses(others ...*column) bool {
	possible := combinations(others...) * combinations(c)
	return 3*combinations(append(slices.Clone(others), c)...) > 2*possible
}

// blanksFollow reports whether the level of another column decides where c is blank.
func (c *column) blanksFollow(other *column) bool {
	blank := map[int32]bool{}
	for row, code := range c.Codes {
		was, seen := blank[other.Codes[row]]
		if seen && was != (code == results.Missing) {
			return false
		}
		blank[other.Codes[row]] = code == results.Missing
	}
	return true
}

func namesOf(columns []*column) []string {
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	return names
}

// those returns the columns that pass a test.
func those(columns []*column, test func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !test(c) })
}
