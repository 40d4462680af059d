package results

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Stack turns a wide table, with a column for each treatment, into a long one.
// The named columns become the levels of a new column, factor, with their cells
// in another, response. The rest are repeated. It is an error to name no column
// or one twice, or to give a new column a name that the long table has already.
func (t *Table) Stack(columns []string, factor, response string) (*Table, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	if len(columns) == 0 {
		return nil, errors.New("there are no columns to stack; name one for each treatment")
	}
	levels, values := &Column{Name: factor}, &Column{Name: response}
	var stacked []*Column
	var cells [][]float64
	for _, name := range columns {
		c, err := t.Column(name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(stacked, c) {
			return nil, fmt.Errorf("column %s is listed twice; name it once", c.Name)
		}
		stacked, cells = append(stacked, c), append(cells, c.Floats())
	}
	rows := make([]int32, 0, t.Rows()*len(stacked))
	for row := range t.Rows() {
		for i, c := range stacked {
			levels.Add(c.Name)
			rows, values.Numbers = append(rows, int32(row)), append(values.Numbers, cells[i][row])
		}
	}
	values.Failed = stackFailed(stacked)
	rest := &Table{slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return slices.Contains(stacked, c) })}
	taken := rest.Names()
	for _, name := range []string{factor, response} {
		if slices.Contains(taken, name) {
			return nil, fmt.Errorf("the long table would have two columns named %q; rename one", name)
		}
		taken = append(taken, name)
	}
	return &Table{append(rest.Select(rows).Columns, levels, values)}, nil
}

// Select returns a table of the given rows, or of all for nil. A row out of range
// is missing in every column, and a nil column is left out.
func (t *Table) Select(rows []int32) *Table {
	selected := &Table{}
	for _, c := range t.columns() {
		if c == nil {
			continue
		}
		picked := &Column{Name: c.Name, Levels: c.Levels}
		if c.Numbers != nil {
			picked.Numbers = Pick(c.Numbers, rows)
			picked.Failed = pickFailed(c.Failed, rows)
		} else {
			picked.Codes = Pick(c.Codes, rows)
		}
		selected.Columns = append(selected.Columns, picked)
	}
	return selected
}

// pickFailed returns the failures among some rows of a column, or among all for nil.
func pickFailed(failed []FailedCell, rows []int32) (picked []FailedCell) {
	if rows == nil || len(failed) == 0 {
		return failed
	}
	byRow := make(map[int]FailedCell, len(failed))
	for _, f := range failed {
		byRow[f.Row] = f
	}
	for i, row := range rows {
		if f, ok := byRow[int(row)]; ok {
			f.Row = i
			picked = append(picked, f)
		}
	}
	return picked
}

// stackFailed returns the failures of columns whose cells are laid out row by row.
func stackFailed(columns []*Column) (stacked []FailedCell) {
	for i, c := range columns {
		for _, f := range c.Failed {
			f.Row = f.Row*len(columns) + i
			stacked = append(stacked, f)
		}
	}
	slices.SortFunc(stacked, func(a, b FailedCell) int { return cmp.Compare(a.Row, b.Row) })
	return stacked
}
