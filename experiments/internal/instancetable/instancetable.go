// Package instancetable finds instances in a user's table that has a row for
// each, such as a file of reference values or of features.
package instancetable

import (
	"fmt"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/results"
)

// NamingColumn returns the column that names the instances or their files: the
// first, unless another's header says so.
func NamingColumn(header []string) int {
	for _, name := range []string{"instance", "name", "file"} {
		if k, err := results.FindColumn(header, name); err == nil {
			return k
		}
	}
	return 0
}

// An Index finds the row of an instance, which a table may name as doelab does or
// by its file.
type Index struct {
	path, column   string
	byName, byStem map[string][]int
}

// NewIndex indexes the naming column of the table at a path.
func NewIndex(names *results.Column, path string) *Index {
	x := &Index{path: path, column: names.Name, byName: map[string][]int{}, byStem: map[string][]int{}}
	for row := range max(len(names.Codes), len(names.Numbers)) {
		name := names.Text(row)
		stem := textfile.Stem(name)
		x.byName[name] = append(x.byName[name], row)
		x.byStem[stem] = append(x.byStem[stem], row)
	}
	return x
}

// Row returns the one row of an instance.
func (x *Index) Row(instance string) (int, error) {
	rows := x.byName[number.Canonical(instance)]
	if rows == nil {
		rows = x.byStem[instance]
	}
	if len(rows) != 1 {
		return 0, fmt.Errorf("%s has %s for instance %s in the column %q; give it exactly one",
			x.path, number.Count(len(rows), "row"), instance, x.column)
	}
	return rows[0], nil
}
