package results

import "github.com/doelab/doelab/results/internal/notation"

// A CellKind is what a cell is, in a column of numbers.
type CellKind int

// The kinds of cells.
const (
	// TextCell is none of the others.
	TextCell = CellKind(notation.Text)
	// MissingCell is empty, or says so: NA, null, a dash.
	MissingCell = CellKind(notation.Missing)
	// NumberCell is a number, with marks such as 40* and 10 ± 1 or without.
	NumberCell = CellKind(notation.Number)
	// FailureCell stands for a run that did not succeed: TO, >3600, inf.
	FailureCell = CellKind(notation.Failure)
)

// ParseCell says what a cell would be in a column of numbers, and returns the value of a
// [NumberCell], or else NaN. failureWords are those of [ReadOptions]. Without its column
// to decide, the mark in 1,234 is taken for a decimal one.
func ParseCell(cell string, failureWords ...string) (CellKind, float64) {
	kind, x := notation.Parse(cell, failureWords...)
	return CellKind(kind), x
}
