package results

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// WriteCSV writes the table with numbers at full precision. Text that a
// spreadsheet would run as a formula gets an apostrophe in front. Nothing is
// written if a column is nil, differs in length or has a code that is no level's.
func (t *Table) WriteCSV(w io.Writer) error {
	if w == nil {
		return errors.New("there is no writer for the table")
	}
	if err := t.check(); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	record := t.Names()
	for i, name := range record {
		record[i] = neutralise(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.Rows() {
		for i, c := range t.Columns {
			record[i] = neutralise(c.Text(row))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// isFormula reports whether text, after any apostrophes, starts like a formula
// (or like a comment or an error value).
// Looking past apostrophes makes neutralising reversible for all text.
func isFormula(text string) bool {
	bare := strings.TrimLeft(text, "' ")
	if bare == "" || !strings.ContainsAny(bare[:1], "=+-@#\t\r") {
		return false
	}
	_, isNumber := number.Parse(bare)
	return !isNumber
}

func neutralise(text string) string {
	if isFormula(text) {
		return "'" + text
	}
	return text
}

// restore undoes neutralise.
func restore(text string) string {
	if strings.HasPrefix(text, "'") && isFormula(text) {
		return text[1:]
	}
	return text
}
