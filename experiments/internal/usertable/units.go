package usertable

import (
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/results"
)

// units are the columns that name the instance and the block, where several do.
type units struct {
	given           analysis.Options
	instance, block []string
	unblocked       bool
}

func findUnits(a analysis.Options, header []string) (u units, err error) {
	u.given = a
	_, err = results.FindColumn(header, a.Block)
	u.unblocked = a.Block == analysis.NoBlock && err != nil
	u.instance, err = severalColumns("instance", a.Instance, header)
	if err != nil {
		return units{}, err
	}
	u.block, err = severalColumns("block", a.Block, header)
	return u, err
}

// severalColumns returns the columns of a list such as "n,m,id", and nil for the name of one.
func severalColumns(key, list string, header []string) ([]string, error) {
	if _, err := results.FindColumn(header, list); err == nil || !strings.Contains(list, ",") {
		return nil, nil
	}
	var names []string
	for name := range strings.SplitSeq(list, ",") {
		at, err := results.FindColumn(header, name)
		if err != nil {
			return nil, &analysis.OptionError{Key: key, Err: err}
		}
		names = append(names, header[at])
	}
	return names, nil
}

// forReading returns options that name only columns of the file, and have the parts of
// the units read as labels.
func (u units) forReading() analysis.Options {
	a := u.given
	a.Within = slices.Concat(a.Within, u.instance, u.block)
	if u.instance != nil {
		a.Instance = u.instance[0]
	}
	if u.block != nil || u.unblocked {
		a.Block = ""
	}
	return a
}

// settle gives data that were read with [units.forReading] their instance and block.
func (u units) settle(d data) (data, error) {
	var err error
	a := &d.options
	a.Within = u.given.Within
	if u.instance != nil {
		a.Instance, err = addCombined(d.table, u.instance)
	}
	switch {
	case err != nil:
	case u.block != nil:
		a.Block, err = addCombined(d.table, u.block)
	case u.unblocked:
		a.Block = ""
	case a.Block == "" && blocksByInstance(d.table, *a):
		a.Block = a.Instance
	}
	return d, err
}

// addCombined adds a column with a level for each combination of some others, such as
// 20_5_1, and returns its name. It is empty where any of them is.
func addCombined(t *results.Table, names []string) (string, error) {
	name := strings.Join(names, ",")
	if slices.Contains(t.Names(), name) {
		return name, nil
	}
	var combined *results.Column
	for _, part := range names {
		c, err := t.Column(part)
		if err != nil {
			return "", err
		}
		combined = crossed(combined, c.Categories(nil))
	}
	t.Columns = append(t.Columns, &results.Column{Name: name, Levels: combined.Levels, Codes: combined.Codes})
	return name, nil
}

// crossed returns the combinations of two columns of categories, or b if a is nil.
func crossed(a, b *results.Column) *results.Column {
	if a == nil {
		return b
	}
	pairs := groups.Of(len(a.Codes), keyOf(a), keyOf(b))
	both := &results.Column{}
	taken := map[string]bool{}
	for _, row := range pairs.First {
		if a.Codes[row] == results.Missing || b.Codes[row] == results.Missing {
			both.Add("")
			continue
		}
		level := a.Text(int(row)) + "_" + b.Text(int(row))
		for taken[level] { // a_b with c is not a with b_c
			level += "'"
		}
		taken[level] = true
		both.Add(level)
	}
	both.Codes = results.Pick(both.Codes, pairs.ID)
	return both
}

// blocksByInstance reports whether the instance is the block where none is named. As in a
// run directory, it is not if that would take the effect of a feature of the instances.
func blocksByInstance(t *results.Table, a analysis.Options) bool {
	column, err := t.Column(a.Instance)
	if a.Instance == "" || err != nil || column.Numbers != nil || len(column.Levels) < 2 {
		return false
	}
	return !slices.ContainsFunc(slices.Concat(a.By, a.Factors), func(name string) bool {
		factor, err := t.Column(name)
		return err == nil && len(factor.Levels) > 1 && isConstantWithin(factor, column)
	})
}

// isConstantWithin reports whether each instance has one level of a factor.
func isConstantWithin(factor, instances *results.Column) bool {
	const unseen = results.Missing - 1
	levels := slices.Repeat([]int32{unseen}, len(instances.Levels))
	for row, instance := range instances.Codes {
		if instance == results.Missing {
			continue
		}
		if levels[instance] != unseen && levels[instance] != factor.Codes[row] {
			return false
		}
		levels[instance] = factor.Codes[row]
	}
	return true
}
