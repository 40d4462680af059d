package results

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results/internal/coding"
	"github.com/doelab/doelab/results/internal/header"
)

// A Table is columns of equal length. A nil Table has none.
type Table struct{ Columns []*Column }

// A Column holds either numbers, with NaN for a missing one, or categories:
// each row's index into Levels, with [Missing] for none. A code that is no
// level's reads as missing. A nil Column has no rows, and keeps none that are added.
type Column struct {
	Name    string
	Numbers []float64
	Levels  []string
	Codes   []int32
	// Failed has the cells among Numbers that stand for failed runs, in the order of the rows.
	Failed []FailedCell

	index coding.Index // of Levels, while rows are added
}

// A FailedCell is a cell of a column of numbers that stands for a run that did not
// succeed. Its number is NaN.
type FailedCell struct {
	// Row is the table's, from 0.
	Row      int
	TimedOut bool
	// Limit is the 3600 of >3600, or 0 if the cell gives none.
	Limit float64
}

// Missing is the code of an empty cell.
const Missing = coding.Missing

// Rows returns the number of rows.
func (t *Table) Rows() int {
	if len(t.columns()) == 0 {
		return 0
	}
	return t.Columns[0].rows()
}

func (t *Table) columns() []*Column {
	if t == nil {
		return nil
	}
	return t.Columns
}

// check refuses a table that is not whole columns of equal length.
func (t *Table) check() error {
	if t == nil {
		return errors.New("the table is nil")
	}
	for i, c := range t.Columns {
		if c == nil {
			return fmt.Errorf("column %d of the table is nil", i+1)
		}
		if err := c.check(); err != nil {
			return err
		}
		if c.rows() != t.Rows() {
			return fmt.Errorf("column %s has %d rows, and column %s has %d; give every column the same rows",
				c.Name, c.rows(), t.Columns[0].Name, t.Rows())
		}
	}
	return nil
}

func (c *Column) rows() int {
	if c == nil {
		return 0
	}
	return max(len(c.Codes), len(c.Numbers))
}

// check refuses a column of two kinds at once, or with a code that is no level's.
func (c *Column) check() error {
	if c.Numbers != nil && len(c.Codes) > 0 {
		return fmt.Errorf("column %s has both numbers and codes; give it one kind", c.Name)
	}
	if row := slices.IndexFunc(c.Codes, c.isStray); row >= 0 {
		return fmt.Errorf("column %s has no level %d (row %d)", c.Name, c.Codes[row], row+1)
	}
	return nil
}

func (c *Column) hasLevel(code int32) bool { return code >= 0 && int(code) < len(c.Levels) }

// isStray recognises a code that is neither a level's nor [Missing].
func (c *Column) isStray(code int32) bool { return code != Missing && !c.hasLevel(code) }

// Names returns the names of the columns.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns()))
	for i, c := range t.columns() {
		if c != nil {
			names[i] = c.Name
		}
	}
	return names
}

// Column finds a column by name, in another case too if that leaves no doubt.
func (t *Table) Column(name string) (*Column, error) {
	i, err := FindColumn(t.Names(), name)
	if err != nil {
		return nil, err
	}
	if t.Columns[i] == nil {
		return nil, fmt.Errorf("column %d of the table is nil", i+1)
	}
	return t.Columns[i], nil
}

// FindColumn returns the index of a name, as [Table.Column] finds it.
func FindColumn(names []string, name string) (int, error) { return header.Index(names, name) }

// Add appends a row to a column of categories. The empty level is missing.
func (c *Column) Add(level string) {
	if c != nil {
		c.Codes = append(c.Codes, c.Code(level))
	}
}

// Code returns the code of a level, which it adds to the column if it is new.
func (c *Column) Code(level string) int32 {
	if c == nil {
		return Missing
	}
	return c.index.Code(&c.Levels, level)
}

// Text returns a cell as text, and "" for a missing one or a row out of range.
func (c *Column) Text(row int) string {
	switch {
	case c == nil || row < 0:
		return ""
	case row < len(c.Numbers):
		return number.Format(c.Numbers[row])
	case row >= len(c.Codes) || !c.hasLevel(c.Codes[row]):
		return ""
	}
	return c.Levels[c.Codes[row]]
}

// Floats returns the column as numbers. A level that is no number is NaN.
func (c *Column) Floats() []float64 {
	if c == nil {
		return nil
	}
	if c.Numbers != nil {
		return c.Numbers
	}
	values := nans(len(c.Levels))
	for code, level := range c.Levels {
		if x, ok := number.Parse(level); ok {
			values[code] = x
		}
	}
	return coding.Map([]float64{}, c.Codes, values, math.NaN())
}

// Categories returns the given rows, or all for nil, as a column of categories
// with only the levels that occur. Levels that are all numbers are sorted by
// value; others keep their order. A row out of range is missing.
func (c *Column) Categories(rows []int32) *Column {
	if c == nil {
		c = &Column{}
	}
	if c.Numbers != nil {
		text := &Column{Name: c.Name}
		for row := range c.Numbers {
			text.Add(c.Text(row))
		}
		c = text
	}
	out := &Column{Name: c.Name, Codes: Pick(c.Codes, rows)}
	recode := make([]int32, len(c.Levels))
	order, stray := coding.InUse(c.Levels, out.Codes)
	for place, code := range order {
		out.Levels = append(out.Levels, c.Levels[code])
		recode[code] = int32(place)
	}
	if stray || !slices.Equal(out.Levels, c.Levels) {
		out.Codes = coding.Map([]int32{}, out.Codes, recode, Missing)
	}
	return out
}

// Pick returns the values at the given rows, or values itself for nil. A row out
// of range gives a missing value: NaN among numbers, and [Missing] among codes.
func Pick[T int32 | float64](values []T, rows []int32) []T {
	if rows == nil {
		return values
	}
	return coding.Map([]T{}, rows, values, missing[T]())
}

// missing returns what stands for an empty cell among values of a type.
func missing[T int32 | float64]() T {
	if isWhole := T(1)/2 == 0; isWhole {
		return Missing
	}
	return T(math.NaN())
}
