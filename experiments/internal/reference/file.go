package reference

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/instancetable"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// ReadFile returns the values that a file gives some instances. One column has
// their names, with or without an extension, and another the values.
func ReadFile(path string, names []string) ([]float64, error) {
	if _, err := os.Stat(path); err != nil && filepath.Ext(path) == "" {
		misspelt := suggest.Unknown("reference", filepath.Base(path), keywords)
		return nil, fmt.Errorf("%w (or a CSV file of name,value)", misspelt)
	}
	table, err := readNamesAndValues(path)
	if err != nil {
		return nil, err
	}
	index := instancetable.NewIndex(table.Columns[0], path)
	listed := table.Columns[len(table.Columns)-1].Floats()
	values := make([]float64, len(names))
	for i, name := range names {
		row, err := index.Row(name)
		if err != nil {
			return nil, err
		}
		if math.IsNaN(listed[row]) {
			return nil, fmt.Errorf("%s has no value for instance %s; fill it in", path, name)
		}
		values[i] = listed[row]
	}
	return values, nil
}

func readNamesAndValues(path string) (*results.Table, error) {
	reader, err := results.OpenTable(path, results.ReadOptions{Unnamed: []string{"name", "value"}})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	header := reader.Header
	naming := instancetable.NamingColumn(header)
	value, err := results.FindColumn(header, "value")
	if err != nil {
		if len(header) != 2 {
			return nil, fmt.Errorf(`%s has %d columns; call the one with the references "value"`, path, len(header))
		}
		value = 1 - naming
	}
	return reader.Read([]string{header[naming]}, []string{header[value]}, 0)
}
