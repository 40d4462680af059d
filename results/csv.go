package results

import (
	"encoding/csv"
	"errors"
	"io"

	"github.com/doelab/doelab/results/internal/notation"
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
		record[i] = notation.Neutralise(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row := range t.Rows() {
		for i, c := range t.Columns {
			record[i] = notation.Neutralise(c.Text(row))
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
