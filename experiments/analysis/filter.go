package analysis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// Keeps marks the rows of a table that meet [Options.Where].
func (o Options) Keeps(t *results.Table) ([]bool, error) {
	if t == nil {
		return nil, errors.New("there is no table")
	}
	f, err := compileFilter(o.Where, t.Names())
	if err != nil {
		return nil, fault("where", err)
	}
	if f == nil {
		return slices.Repeat([]bool{true}, t.Rows()), nil
	}
	keeps, err := f.apply(t)
	return keeps, fault("where", err)
}

// apply evaluates the filter once for each combination of the cells that it reads.
func (f *filter) apply(t *results.Table) ([]bool, error) {
	columns := make([]*results.Column, len(f.columns))
	keys := make([]groups.Key, len(f.columns))
	for i, name := range f.columns {
		columns[i], _ = t.Column(name) // taken from the table's names
		keys[i] = key(*asFactor(columns[i], nil))
	}
	g := groups.Of(t.Rows(), keys...)
	byGroup := make([]bool, len(g.First))
	cells := make([]string, len(columns))
	for id, row := range g.First {
		for i, c := range columns {
			cells[i] = c.Text(int(row))
		}
		keep, err := f.keeps(cells)
		if err != nil {
			return nil, err
		}
		byGroup[id] = keep
	}
	keeps := make([]bool, len(g.ID))
	for row, id := range g.ID {
		keeps[row] = byGroup[id]
	}
	return keeps, nil
}

// absentLevels describes each level that the filter names and no row has.
func (f *filter) absentLevels(t *results.Table) []string {
	var absent []string
	for _, named := range f.named {
		column, _ := t.Column(named.column) // taken from the table's names
		if levels := column.Categories(nil).Levels; !slices.Contains(levels, named.level) {
			absent = append(absent, fmt.Sprintf("no row has %s = %s; %s",
				named.column, named.level, suggest.Hint(named.level, levels)))
		}
	}
	return absent
}

// filter marks the rows that the condition leaves out.
func (r *Result) filter(t *results.Table) ([]bool, error) {
	where := r.Options.Where
	drop := make([]bool, t.Rows())
	f, err := compileFilter(where, t.Names())
	if f == nil {
		return drop, fault("where", err)
	}
	keeps, err := f.apply(t)
	if err != nil {
		return nil, fault("where", err)
	}
	dropped := 0
	for row, keep := range keeps {
		if !keep {
			drop[row] = true
			dropped++
		}
	}
	absent := f.absentLevels(t)
	if dropped == len(drop) {
		remedy := append(absent, "check the spelling of its levels")[0]
		return nil, fault("where", fmt.Errorf("no row meets %q; %s", where, remedy))
	}
	r.Warnings = append(r.Warnings, absent...)
	if dropped > 0 {
		r.warn("%s of %s left out by the condition %s", number.Grouped(dropped), number.Count(len(drop), "row"), where)
	}
	return drop, nil
}
