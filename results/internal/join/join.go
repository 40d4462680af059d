// Package join reads several files as one table.
//
// Columns are joined by name, and are empty in the rows of a file that lacks them. Each file
// is read by itself, so each may have a format and a decimal mark of its own.
package join

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/header"
)

// maxFiles is the most files that make one table.
const maxFiles = 10_000

// A part is one of the files of a joined table.
type part struct {
	path, label string
	// columns has the file's own name for each of the table's columns that it has.
	columns map[string]string
	// stream is the open reader of a pipe. A file is opened again, so that few are open at once.
	stream *grid.Grid
}

// A Table is several files. Its grid has the header and some of the rows ahead, but no source.
// The first column tells the files apart.
type Table struct {
	*grid.Grid
	parts []part
	open  func(path string) (*grid.Grid, error)
}

// Open joins the headers of some files. open opens one, and finds its header.
func Open(paths []string, o grid.Options, open func(path string) (*grid.Grid, error)) (*Table, error) {
	if len(paths) > maxFiles {
		return nil, fmt.Errorf("there are %d files, and the limit is %d; join some first", len(paths), maxFiles)
	}
	name := fmt.Sprintf("%s and %s", paths[0], number.Count(len(paths)-1, "other file"))
	t := &Table{Grid: &grid.Grid{Name: name, Options: o}, open: open}
	for i, label := range fileLabels(paths) {
		if err := t.addPart(paths[i], label); err != nil {
			return nil, errors.Join(err, t.Close())
		}
	}
	t.noteAbsentColumns()
	fileColumn := "file"
	for slices.ContainsFunc(t.Header, func(name string) bool { return strings.EqualFold(name, fileColumn) }) {
		fileColumn = "source_" + fileColumn
	}
	t.Header = slices.Insert(t.Header, 0, fileColumn)
	return t, nil
}

// addPart adds a file's columns to the header, and some of its rows to the sample.
func (t *Table) addPart(path, label string) error {
	if slices.ContainsFunc(t.parts, func(p part) bool { return p.label == label }) {
		return textfile.Errorf(path, 0, "this file is named twice; name it once")
	}
	file, err := t.open(path)
	if err != nil {
		return err
	}
	p := part{path: path, label: label, columns: map[string]string{}}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && path != "-" {
		defer file.Close()
	} else {
		p.stream = file
		t.Closers = append(t.Closers, file)
	}
	known := len(t.Header)
	places := make([]int, len(file.Header))
	for i, name := range file.Header {
		at, err := header.Index(t.Header[:known], name)
		if err != nil || t.Header[at] != name && slices.Contains(file.Header, t.Header[at]) {
			at = len(t.Header)
			t.Header = append(t.Header, name)
		}
		places[i] = at
		p.columns[t.Header[at]] = name
	}
	switch {
	case known > 0 && slices.Min(places) >= known:
		return file.Errorf(0, "none of its columns (%s) is in the files before it; leave it out, or rename them",
			suggest.List(file.Header))
	case len(t.Header) > grid.MaxColumns:
		return file.Errorf(0, "with this file the table has %d columns, and the limit is %d", len(t.Header), grid.MaxColumns)
	}
	if len(t.Header) > known {
		t.addSample(label, file.Ahead, places)
	}
	t.parts = append(t.parts, p)
	return nil
}

// addSample keeps rows to be looked at, with their cells in the table's order.
func (t *Table) addSample(label string, rows []grid.Row, places []int) {
	for _, next := range rows {
		cells := make([]string, 1+len(t.Header))
		cells[0] = label
		for i, at := range places {
			cells[1+at] = grid.CellAt(next.Cells, i)
		}
		next.Cells = cells
		t.Ahead = append(t.Ahead, next)
	}
}

func (t *Table) noteAbsentColumns() {
	for _, name := range t.Header {
		var lacking []string
		for _, p := range t.parts {
			if p.columns[name] == "" {
				lacking = append(lacking, p.path)
			}
		}
		if lacking != nil {
			t.Notes = append(t.Notes, advice.Notef("the column %s is not in %s, and is empty there", name, suggest.List(lacking)))
		}
	}
}
