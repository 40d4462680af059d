package results

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// Read reads the rest of the table, and returns the named columns: first those
// of categories and then those of numbers. With a limit above 0 it stops after so
// many rows.
func (r *Reader) Read(categories, numbers []string, limit int) (*Table, error) {
	if r != nil && r.parts != nil {
		return r.readParts(categories, numbers, limit)
	}
	if r == nil || r.source == nil {
		return nil, errors.New("the reader has no table; make one with OpenTable or NewReader")
	}
	b := &body{Reader: r, table: &Table{}}
	for i, name := range slices.Concat(categories, numbers) {
		at, err := FindColumn(r.Header, name)
		if err != nil {
			return nil, r.errorf(0, "%w", err)
		}
		if slices.Contains(r.Header[at+1:], r.Header[at]) {
			return nil, r.errorf(0, "two columns are named %q; rename one", name)
		}
		if !slices.ContainsFunc(b.columns, func(c *columnReader) bool { return c.at == at }) {
			numeric := i >= len(categories) || slices.ContainsFunc(numbers, func(n string) bool {
				same, err := FindColumn(r.Header, n)
				return err == nil && same == at
			})
			c := &columnReader{Column: &Column{Name: r.Header[at]}, reader: r, at: at, numeric: numeric}
			b.columns, b.table.Columns = append(b.columns, c), append(b.table.Columns, c.Column)
		}
	}
	for limit <= 0 || b.rows < limit {
		next, err := r.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = b.take(next)
		}
		if err != nil {
			return nil, err
		}
	}
	return b.table, b.finish()
}

func (r *Reader) next() (row, error) {
	if len(r.ahead) == 0 {
		return r.source()
	}
	next := r.ahead[0]
	r.ahead = r.ahead[1:]
	return next, nil
}

// A body is the state of reading the rows under the header.
type body struct {
	*Reader
	table   *Table
	columns []*columnReader
	rows    int
	lines   lineIndex
	// header is that of the present part, where files were joined.
	header                []string
	short, text, comments tally
	// totals counts rows that look like a summary; lastTotal is the latest, if it is the last row.
	totals    int
	lastTotal row
}

// A tally counts lines of one kind and remembers the first.
type tally struct{ count, first int }

func (t *tally) add(line int) {
	if t.count++; t.count == 1 {
		t.first = line
	}
}

func (b *body) take(r row) error {
	if b.header == nil {
		b.header = b.Header
	}
	width := len(b.header)
	switch filled := span(r.cells); {
	case r.comment:
		if filled == width && slices.ContainsFunc(r.cells, isNumeric) {
			b.comments.add(r.line)
		}
		return nil
	case b.repeatsHeader(r.cells) || isRule(r.cells):
		return nil
	case filled == 1 && width > 1 && !isNumeric(r.cells[0]) && (len(r.cells) < width || strings.Contains(r.cells[0], " ")):
		b.text.add(r.line)
		return nil
	case filled > width:
		return b.errorf(r.line, "this row has %d cells, and the header has %d; put quotes around a cell that holds the separator, or name the extra column", filled, width)
	case len(r.cells) < width && b.delimiter != 0:
		if b.delimiter == ' ' || slices.ContainsFunc(b.columns, func(c *columnReader) bool { return c.at >= len(r.cells) }) {
			return b.errorf(r.line, "this row has %d cells, and the header has %d; complete it, with NA for a missing value", len(r.cells), width)
		}
		b.short.add(r.line)
	}
	b.lines.add(b.rows, r.line)
	if b.rows++; b.rows > maxRows {
		return b.errorf(r.line, "the table has more than %d rows, which is the limit; average or filter it first", maxRows)
	}
	if b.lastTotal.line = 0; isTotal(r.cells[0]) {
		b.totals, b.lastTotal = b.totals+1, row{cells: []string{strings.Clone(r.cells[0])}, line: r.line}
	}
	for _, c := range b.columns {
		cell := ""
		if c.at < len(r.cells) {
			cell = r.cells[c.at]
		}
		if err := c.add(cell, r.line); err != nil {
			return b.errorf(r.line, "%w", err)
		}
	}
	return nil
}

// repeatsHeader recognises the header of a second file, and follows its order of columns.
func (b *body) repeatsHeader(cells []string) bool {
	if len(cells) < len(b.Header) || !slices.ContainsFunc(b.Header, func(name string) bool { return strings.EqualFold(name, cells[len(b.Header)-1]) }) {
		return false
	}
	cells = nameColumns(slices.Clone(cells[:span(cells)]))
	if len(cells) != len(b.Header) || slices.ContainsFunc(b.Header, func(name string) bool {
		_, err := FindColumn(cells, name)
		return err != nil
	}) {
		return false
	}
	for _, c := range b.columns {
		c.at, _ = FindColumn(cells, c.Name) // just checked
	}
	b.header = cells
	return true
}

func isTotal(cell string) bool {
	return len(cell) >= 3 && len(cell) <= 11 && cell[0] > '9' && slices.ContainsFunc([]string{"average", "avg", "mean", "total", "grand total", "sum"}, func(word string) bool {
		return strings.EqualFold(strings.TrimRight(cell, ".:"), word)
	})
}

func (b *body) finish() error {
	if b.totals == 1 && b.lastTotal.line > 0 {
		b.note("the last row (%s, line %d) sums up the others and is left out", b.lastTotal.cells[0], b.lastTotal.line)
		b.rows--
	}
	if b.decoder != nil && b.decoder.Guessed {
		b.note("this is not UTF-8, and was read as Windows-1252; if names look wrong, save it as UTF-8")
	}
	if b.rows == 0 {
		return b.errorf(0, "there are no rows under the header")
	}
	for _, kind := range []struct {
		tally
		what string
	}{
		{b.text, "of text left out"}, {b.comments, "of data left out for starting with #"},
		{b.short, "shorter than the header, taken to lack only the last cells"},
	} {
		if kind.count > 0 {
			b.note("%s %s (the first is line %d)", number.Count(kind.count, "row"), kind.what, kind.first)
		}
	}
	return b.settleColumns()
}
