// Package instancetable finds instances in a user's table that has a row for
// each, such as a file of reference values or of features.
package instancetable

import (
	"fmt"
	"strings"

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
// by its file, in any case of letters.
type Index struct {
	path, column string
	// spellings has the rows by each way of writing a name, the most exact first.
	spellings [4]map[string][]int
}

// NewIndex indexes the naming column of the table at a path.
func NewIndex(names *results.Column, path string) *Index {
	x := &Index{path: path, column: names.Name}
	for k := range x.spellings {
		x.spellings[k] = map[string][]int{}
	}
	for row := range max(len(names.Codes), len(names.Numbers)) {
		name := names.Text(row)
		stem := textfile.Stem(name)
		for k, spelling := range [4]string{name, stem, strings.ToLower(name), strings.ToLower(stem)} {
			x.spellings[k][spelling] = append(x.spellings[k][spelling], row)
		}
	}
	return x
}

func (x *Index) rows(instance string) []int {
	lower := strings.ToLower(instance)
	for k, spelling := range [4]string{number.Canonical(instance), instance, lower, lower} {
		if rows := x.spellings[k][spelling]; rows != nil {
			return rows
		}
	}
	return nil
}

// Row returns the one row of an instance.
func (x *Index) Row(instance string) (int, error) {
	rows := x.rows(instance)
	if len(rows) != 1 {
		return 0, fmt.Errorf("%s has %s for instance %s in the column %q; give it exactly one",
			x.path, number.Count(len(rows), "row"), instance, x.column)
	}
	return rows[0], nil
}
