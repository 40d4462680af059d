package analysis

import (
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/results"
)

// checkInput refuses options that do not suit a table, and a table that is
// malformed in a column that they read.
func checkInput(t *results.Table, o Options) error {
	if t == nil {
		return errors.New("there is no table to analyse")
	}
	if i := slices.Index(t.Columns, nil); i >= 0 {
		return fmt.Errorf("column %d of the table is nil; leave it out", i+1)
	}
	if err := o.Check(t.Names()); err != nil {
		return err
	}
	for _, name := range slices.Concat(o.Columns(t.Names())) {
		c, err := t.Column(name)
		if err != nil {
			return err
		}
		if err := checkColumn(c, t.Rows()); err != nil {
			return err
		}
	}
	return nil
}

func checkColumn(c *results.Column, rows int) error {
	length := len(c.Codes)
	if c.Numbers != nil {
		length = len(c.Numbers)
	}
	if length != rows {
		return fmt.Errorf("column %s has %d rows, and the first column has %d; give them the same", c.Name, length, rows)
	}
	for row, code := range c.Codes {
		if code < results.Missing || int(code) >= len(c.Levels) {
			return fmt.Errorf("column %s has no level %d (row %d); fill it with Column.Add", c.Name, code, row+1)
		}
	}
	return nil
}
