package experiments

import "github.com/doelab/doelab/experiments/internal/usertable"

// A Proposal describes a table, and guesses how to analyse it.
type Proposal struct {
	Columns []ColumnSketch
	// Rows is the number that were looked at.
	Rows int
	// Flags are those of "doelab analyze", or nil if there is no guess.
	Flags []string
	Notes []string
}

// A ColumnSketch is a column's name and its distinct values.
type ColumnSketch struct {
	Name    string
	Numeric bool
	Levels  []string
}

// Propose lists the table's columns and guesses their roles.
func (f TableFile) Propose() (Proposal, error) {
	guess, err := usertable.File(f).Propose()
	p := Proposal{Rows: guess.Rows, Flags: guess.Flags, Notes: guess.Notes}
	for _, c := range guess.Columns {
		p.Columns = append(p.Columns, ColumnSketch(c))
	}
	return p, err
}
