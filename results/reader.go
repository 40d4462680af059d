package results

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
)

// The limits of a table.
const (
	maxTableBytes = 4 << 30
	maxRows       = 50_000_000
	maxColumns    = 2_000
	maxLineBytes  = 1 << 20
	maxNameBytes  = 1 << 10
)

// ReadOptions settle what a table's file leaves open.
type ReadOptions struct {
	// Sheet is a workbook's sheet, by name or by number from 1.
	Sheet string
	// Decimal is the decimal mark, "point" or "comma".
	Decimal string
	// Expected are names that the header should have. They help to find it.
	Expected []string
	// Unnamed are the columns of a file that has no header. Without them such a
	// file is refused.
	Unnamed []string
	// FailureWords are further cells that stand for a failed run among numbers, besides
	// TO, >3600 and the like. A number, such as -1, matches in any spelling.
	FailureWords []string
}

// A Reader reads a table as people save it: CSV, TSV, space-separated, xlsx, JSON lines
// or a LaTeX tabular, plain or packed by gzip, in any usual encoding, with titles, comments
// and either decimal mark. It comes from [OpenTable], [OpenTables] or [NewReader]. A fault
// in the file is a [*FileError].
type Reader struct {
	// Header has the names of the columns.
	Header []string
	// Notes say what was skipped or assumed.
	Notes []string
	// FileColumn names the column that tells several files apart. It is empty for one file.
	FileColumn string
	// Keeps, if set before [Reader.Read], says which rows of a column of numbers will be
	// used, or nil for all. In the others a bad cell is NaN, and marks are not counted.
	Keeps func(t *Table, column string) []bool

	name    string
	options ReadOptions
	source  rowSource
	decoder *textfile.Reader // nil for a workbook
	closers []io.Closer
	// ahead are the rows that were read to find the header, and follow it.
	ahead []row
	// delimiter is ' ' for any white space, and 0 for a workbook or JSON.
	delimiter byte
	// parts are the files of a joined table, which has no source of its own.
	parts []part
}

// A row is the cells of one line, trimmed.
type row struct {
	cells   []string
	line    int
	comment bool
}

// A rowSource returns rows that are not empty, and then io.EOF. It may reuse
// the cells of the row before.
type rowSource func() (row, error)

// OpenTable opens a file, or standard input for "-", and finds its header.
func OpenTable(path string, o ReadOptions) (*Reader, error) {
	if path == "-" {
		return NewReader(os.Stdin, "standard input", o)
	}
	f, err := textfile.Open(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	r, err := NewReader(f, path, o)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	r.closers = append(r.closers, f)
	return r, nil
}

// NewReader is [OpenTable] for a stream. name stands for it in messages.
func NewReader(in io.Reader, name string, o ReadOptions) (*Reader, error) {
	if in == nil {
		return nil, textfile.Errorf(name, 0, "there is nothing to read: the reader is nil")
	}
	if len(o.Unnamed) == 0 {
		o.Unnamed = nil
	}
	if marks := []string{"point", "comma"}; o.Decimal != "" && !slices.Contains(marks, o.Decimal) {
		return nil, suggest.Unknown("decimal mark", o.Decimal, marks)
	}
	r, buffered := &Reader{name: name, options: o}, bufio.NewReader(in)
	magic, _ := buffered.Peek(4) // a read error comes back at the next read
	if bytes.HasPrefix(magic, []byte(gzipMagic)) {
		buffered = bufio.NewReader(newUnpacker(buffered, maxGunzippedBytes))
		magic, _ = buffered.Peek(4)
	}
	var err error
	switch {
	case bytes.HasPrefix(magic, []byte("PK\x03\x04")):
		err = r.openWorkbook(buffered)
	case bytes.HasPrefix(magic, []byte("\xd0\xcf\x11\xe0")):
		err = r.errorf(0, "this is an old or a protected Excel file; save it as .xlsx without a password, or as CSV")
	case isPacked(magic):
		err = r.errorf(0, "this file is compressed twice, or not by gzip; unpack it first")
	case o.Sheet != "":
		err = r.errorf(0, "this is no workbook, so it has no sheet %q", o.Sheet)
	default:
		r.decoder = textfile.NewReader(buffered)
		err = r.openText(r.decoder)
	}
	if err == nil && r.Header == nil {
		err = r.findHeader()
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// isPacked recognises the start of a gzip, xz or zstd file.
func isPacked(magic []byte) bool {
	return bytes.HasPrefix(magic, []byte(gzipMagic)) || string(magic) == "\xfd7zX" || string(magic) == "\x28\xb5\x2f\xfd"
}

// readAll returns the whole of a text in a format that cannot be read row by row.
func (r *Reader) readAll(in io.Reader, limit int64, format string) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(in, limit+1))
	if err != nil {
		return nil, r.errorf(0, "%w", err)
	}
	if int64(len(text)) > limit {
		return nil, r.errorf(0, "the file is larger than the limit of %d MiB for %s; save it as CSV", limit>>20, format)
	}
	return text, nil
}

// HasText reports whether a column starts with more words than numbers. A number
// may have marks, and failure marks are words only among other words. It is false for
// a column that the header does not have.
func (r *Reader) HasText(column int) bool {
	if r == nil || column < 0 || column >= len(r.Header) {
		return false
	}
	kinds := map[CellKind]int{}
	for _, row := range r.ahead {
		if !row.comment && column < len(row.cells) {
			kind, _ := ParseCell(row.cells[column], r.options.FailureWords...)
			kinds[kind]++
		}
	}
	if kinds[TextCell] == 0 {
		return kinds[NumberCell]+kinds[FailureCell] == 0
	}
	return kinds[TextCell] >= kinds[NumberCell]
}

// Close releases the file.
func (r *Reader) Close() (err error) {
	if r == nil {
		return nil
	}
	for _, c := range r.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

func (r *Reader) errorf(line int, format string, args ...any) error {
	return textfile.Errorf(r.name, line, format, args...)
}

func (r *Reader) note(format string, args ...any) {
	r.Notes = append(r.Notes, r.name+": "+fmt.Sprintf(format, args...))
}
