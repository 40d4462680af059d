package results

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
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

	index map[string]int32 // of Levels, while rows are added
}

// Missing is the code of an empty cell.
const Missing = -1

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
	for row, code := range c.Codes {
		if code != Missing && !c.hasLevel(code) {
			return fmt.Errorf("column %s has no level %d (row %d)", c.Name, code, row+1)
		}
	}
	return nil
}

func (c *Column) hasLevel(code int32) bool { return code >= 0 && int(code) < len(c.Levels) }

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
func FindColumn(names []string, name string) (int, error) {
	name = strings.TrimSpace(name)
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	alike := func(n string) bool { return strings.EqualFold(n, name) }
	if i := slices.IndexFunc(names, alike); i >= 0 && !slices.ContainsFunc(names[i+1:], alike) {
		return i, nil
	}
	return 0, suggest.Unknown("column", name, names)
}

// Add appends a row to a column of categories. The empty level is missing.
func (c *Column) Add(level string) {
	if c != nil {
		c.Codes = append(c.Codes, c.Code(level))
	}
}

// Code returns the code of a level, which it adds to the column if it is new.
func (c *Column) Code(level string) int32 {
	if level == "" || c == nil {
		return Missing
	}
	if c.index == nil {
		c.index = make(map[string]int32, len(c.Levels))
		for code, known := range c.Levels {
			c.index[known] = int32(code)
		}
	}
	code, ok := c.index[level]
	if !ok {
		level, code = strings.Clone(level), int32(len(c.Levels))
		c.Levels, c.index[level] = append(c.Levels, level), code
	}
	return code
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
	values := make([]float64, len(c.Levels)+1)
	values[0] = math.NaN()
	for code, level := range c.Levels {
		x, ok := number.Parse(level)
		if !ok {
			x = math.NaN()
		}
		values[code+1] = x
	}
	floats := make([]float64, len(c.Codes))
	for row, code := range c.Codes {
		if !c.hasLevel(code) {
			code = Missing
		}
		floats[row] = values[code+1]
	}
	return floats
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
	used := make([]bool, len(c.Levels)+1)
	stray := false // whether some code is neither a level's nor Missing
	for _, code := range out.Codes {
		if c.hasLevel(code) {
			used[code+1] = true
		} else if code != Missing {
			stray = true
		}
	}
	var order []int
	for code := range c.Levels {
		if used[code+1] {
			order = append(order, code)
		}
	}
	if values, ok := number.ParseAll(c.Levels); ok {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	}
	recode := slices.Repeat([]int32{Missing}, len(c.Levels)+1)
	for place, code := range order {
		out.Levels, recode[code+1] = append(out.Levels, c.Levels[code]), int32(place)
	}
	if stray || !slices.Equal(out.Levels, c.Levels) {
		recoded := make([]int32, len(out.Codes))
		for row, code := range out.Codes {
			if !c.hasLevel(code) {
				code = Missing
			}
			recoded[row] = recode[code+1]
		}
		out.Codes = recoded
	}
	return out
}

// Pick returns the values at the given rows, or values itself for nil. A row out
// of range gives a missing value: NaN among numbers, and [Missing] among codes.
func Pick[T int32 | float64](values []T, rows []int32) []T {
	if rows == nil {
		return values
	}
	picked := make([]T, len(rows))
	for i, row := range rows {
		if row >= 0 && int(row) < len(values) {
			picked[i] = values[row]
		} else {
			picked[i] = missing[T]()
		}
	}
	return picked
}

// missing returns what stands for an empty cell among values of a type.
func missing[T int32 | float64]() T {
	if isWhole := T(1)/2 == 0; isWhole {
		return Missing
	}
	return T(math.NaN())
}
