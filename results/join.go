package results

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
)

// maxFiles is the most files that make one table.
const maxFiles = 10_000

// A part is one of the files of a joined table.
type part struct {
	path, label string
	// columns has the file's own name for each of the table's columns that it has.
	columns map[string]string
	// stream is the open reader of a pipe. A file is opened again, so that few are open at once.
	stream *Reader
}

// OpenTables opens several files as one table, and a single file as [OpenTable] does.
// Columns are joined by name, and are empty in the rows of a file that lacks them. A
// first column, [Reader.FileColumn], has the part of each file's name that tells it
// from the others. Each file may have a format of its own. A limit on the rows that
// are read is shared out among the files.
func OpenTables(paths []string, o ReadOptions) (*Reader, error) {
	switch {
	case len(paths) == 0:
		return nil, errors.New("there is no file to read; name one")
	case len(paths) == 1:
		return OpenTable(paths[0], o)
	case len(paths) > maxFiles:
		return nil, fmt.Errorf("there are %d files, and the limit is %d; join some first", len(paths), maxFiles)
	}
	r := &Reader{name: fmt.Sprintf("%s and %s", paths[0], number.Count(len(paths)-1, "other file")), options: o}
	for i, label := range fileLabels(paths) {
		if err := r.addPart(paths[i], label); err != nil {
			return nil, errors.Join(err, r.Close())
		}
	}
	r.noteAbsentColumns()
	r.FileColumn = "file"
	for slices.ContainsFunc(r.Header, func(name string) bool { return strings.EqualFold(name, r.FileColumn) }) {
		r.FileColumn = "source_" + r.FileColumn
	}
	r.Header = slices.Insert(r.Header, 0, r.FileColumn)
	return r, nil
}

// addPart adds a file's columns to the header, and some of its rows to the sample.
func (r *Reader) addPart(path, label string) error {
	if slices.ContainsFunc(r.parts, func(p part) bool { return p.label == label }) {
		return textfile.Errorf(path, 0, "this file is named twice; name it once")
	}
	file, err := OpenTable(path, r.options)
	if err != nil {
		return err
	}
	p := part{path: path, label: label, columns: map[string]string{}}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && path != "-" {
		defer file.Close()
	} else {
		p.stream = file
		r.closers = append(r.closers, file)
	}
	known := len(r.Header)
	places := make([]int, len(file.Header))
	for i, name := range file.Header {
		at, err := FindColumn(r.Header[:known], name)
		if err != nil || r.Header[at] != name && slices.Contains(file.Header, r.Header[at]) {
			at = len(r.Header)
			r.Header = append(r.Header, name)
		}
		places[i] = at
		p.columns[r.Header[at]] = name
	}
	switch {
	case known > 0 && slices.Min(places) >= known:
		return file.errorf(0, "none of its columns (%s) is in the files before it; leave it out, or rename them",
			suggest.List(file.Header))
	case len(r.Header) > maxColumns:
		return file.errorf(0, "with this file the table has %d columns, and the limit is %d", len(r.Header), maxColumns)
	}
	if len(r.Header) > known {
		r.addSample(label, file.ahead, places)
	}
	r.parts = append(r.parts, p)
	return nil
}

// addSample keeps rows for [Reader.HasText], with their cells in the table's order.
func (r *Reader) addSample(label string, rows []row, places []int) {
	for _, next := range rows {
		cells := make([]string, 1+len(r.Header))
		cells[0] = label
		for i, at := range places {
			cells[1+at] = cellAt(next.cells, i)
		}
		next.cells = cells
		r.ahead = append(r.ahead, next)
	}
}

func (r *Reader) noteAbsentColumns() {
	for _, name := range r.Header {
		var lacking []string
		for _, p := range r.parts {
			if p.columns[name] == "" {
				lacking = append(lacking, p.path)
			}
		}
		if lacking != nil {
			r.Notes = append(r.Notes, fmt.Sprintf("the column %s is not in %s, and is empty there", name, suggest.List(lacking)))
		}
	}
}

// readParts is [Reader.Read] for several files.
func (r *Reader) readParts(categories, numbers []string, limit int) (*Table, error) {
	joined := &Table{}
	for i, name := range slices.Concat(categories, numbers) {
		at, err := FindColumn(r.Header, name)
		if err != nil {
			return nil, r.errorf(0, "%w", err)
		}
		if !slices.Contains(joined.Names(), r.Header[at]) {
			joined.Columns = append(joined.Columns, &Column{Name: r.Header[at]})
		}
		if i < len(categories) {
			continue
		}
		if r.Header[at] == r.FileColumn {
			return nil, r.errorf(0, "the column %s has the names of the files, and no numbers; make it a factor", name)
		}
		joined.Columns[slices.Index(joined.Names(), r.Header[at])].Numbers = []float64{}
	}
	if limit > 0 {
		limit = max(1, limit/len(r.parts))
	}
	for _, p := range r.parts {
		if err := r.readPart(p, joined, limit); err != nil {
			return nil, err
		}
		if joined.Rows() > maxRows {
			return nil, r.errorf(0, "the table has more than %d rows, which is the limit; name fewer files", maxRows)
		}
	}
	return joined, nil
}

// readPart appends a file's rows to the columns of a table.
func (r *Reader) readPart(p part, joined *Table, limit int) (err error) {
	file := p.stream
	if file == nil {
		file, err = OpenTable(p.path, r.options)
		if err != nil {
			return err
		}
		defer file.Close()
	}
	var categories, numbers []string
	for _, c := range joined.Columns {
		switch own := p.columns[c.Name]; {
		case own == "":
		case c.Numbers != nil:
			numbers = append(numbers, own)
		default:
			categories = append(categories, own)
		}
	}
	if categories == nil && numbers == nil { // some column must count the rows
		categories = file.Header[:1]
	}
	if r.Keeps != nil {
		file.Keeps = func(own *Table, column string) []bool {
			whole := &Table{}
			for _, c := range joined.Columns {
				empty := &Column{Name: c.Name}
				if c.Numbers != nil {
					empty.Numbers = []float64{}
				}
				whole.Columns = append(whole.Columns, empty)
			}
			r.appendRows(whole, own, p)
			at, _ := FindColumn(whole.Names(), column) // it is one of those that are read
			return r.Keeps(whole, whole.Columns[at].Name)
		}
	}
	table, err := file.Read(categories, numbers, limit)
	if err != nil {
		return err
	}
	r.Notes = append(r.Notes, file.Notes...)
	r.appendRows(joined, table, p)
	return nil
}

// appendRows appends the table that was read from a file to the joined one.
func (r *Reader) appendRows(joined, table *Table, p part) {
	for _, c := range joined.Columns {
		own := slices.Index(table.Names(), p.columns[c.Name])
		switch {
		case c.Name == r.FileColumn:
			c.Codes = append(c.Codes, slices.Repeat([]int32{c.Code(p.label)}, table.Rows())...)
		case own >= 0:
			c.extend(table.Columns[own])
		case c.Numbers != nil:
			c.Numbers = append(c.Numbers, slices.Repeat([]float64{math.NaN()}, table.Rows())...)
		default:
			c.Codes = append(c.Codes, slices.Repeat([]int32{Missing}, table.Rows())...)
		}
	}
}

// extend appends the rows of a column of the same kind.
func (c *Column) extend(more *Column) {
	if c.Numbers != nil {
		for _, cell := range more.Failed {
			cell.Row += len(c.Numbers)
			c.Failed = append(c.Failed, cell)
		}
		c.Numbers = append(c.Numbers, more.Numbers...)
		return
	}
	more = more.Categories(nil) // without the levels of rows that were left out
	recode := []int32{Missing}
	for _, level := range more.Levels {
		recode = append(recode, c.Code(level))
	}
	for _, code := range more.Codes {
		c.Codes = append(c.Codes, recode[code+1])
	}
}
