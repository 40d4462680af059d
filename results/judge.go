package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A FailedCell is a cell of a column of numbers that stands for a run that did not
// succeed. Its number is NaN.
type FailedCell struct {
	// Row is the table's, from 0.
	Row      int
	TimedOut bool
	// Limit is the 3600 of >3600, or 0 if the cell gives none.
	Limit float64
}

// An oddCell is a cell among numbers that is marked, or at fault. It is judged when the
// whole table is read, and it is known which rows count.
type oddCell struct {
	text  string
	limit float64
	row   int32
	how   mark // noMark for a fault
}

// quotedBytes is as much of a cell as a message quotes.
const quotedBytes = 60

// addOdd takes a cell that is no plain number. It returns an error only if no filter can
// excuse the cell.
func (c *columnReader) addOdd(cell string, line int) (float64, error) {
	m := readMarked(cell, c.reader.options.FailureWords)
	odd := oddCell{text: cell[:min(len(cell), quotedBytes)], limit: m.limit, row: int32(len(c.Numbers)), how: m.how}
	if m.kind == TextCell && c.reader.Keeps == nil {
		return 0, c.fault(odd.text)
	}
	if m.kind == TextCell || m.how != noMark {
		odd.text = strings.Clone(odd.text)
		c.odd = append(c.odd, odd)
	}
	if m.kind != NumberCell {
		return math.NaN(), nil
	}
	c.weigh(m.reading, len(c.Numbers), cell, line)
	return m.value, nil
}

func (c *columnReader) fault(cell string) error {
	if cell == uncomputable {
		return fmt.Errorf("the formula in column %s has no stored value and cannot be computed; %s", c.Name, recalculate)
	}
	if cause, ok := cellErrors[cell]; ok {
		return fmt.Errorf("column %s has the spreadsheet error %s (%s); correct it, or write NA to leave the row out",
			c.Name, cell, cause)
	}
	return fmt.Errorf("%q in column %s is not a number; correct it, write NA to leave the row out, "+
		"or name it in ReadOptions.FailureWords if it stands for a failed run", cell, c.Name)
}

// cellErrors are what a spreadsheet writes for a formula without a value, with the causes.
var cellErrors = map[string]string{
	"#DIV/0!": "a formula divides by zero, or averages no cells",
	"#VALUE!": "a formula was given text for a number",
	"#REF!":   "a formula refers to a cell that was deleted",
	"#NAME?":  "a formula uses an unknown name",
	"#NUM!":   "a formula has no numeric result",
	"#NULL!":  "a formula intersects ranges that do not meet",
	"#SPILL!": "a formula has no room for its results",
	"#CALC!":  "a formula could not be computed",
}

// counts returns a function that says whether a row of a column counts.
func (b *body) counts(c *columnReader) func(row int32) bool {
	var kept []bool
	if b.Keeps != nil {
		kept = b.Keeps(b.table, c.Name)
	}
	return func(row int32) bool { return int(row) < b.rows && (int(row) >= len(kept) || kept[row]) }
}

// judge lists a column's failures, refuses its first fault, and says how its marks were read.
func (b *body) judge(c *columnReader) error {
	c.takeCodes(failureCodes(b.options.FailureWords))
	b.noteSuspects(c)
	if len(c.odd) == 0 {
		return nil
	}
	counts := b.counts(c)
	var seen [len(markNotes)]struct {
		count int
		first oddCell
	}
	for _, odd := range c.odd {
		if odd.how >= markTimeout && int(odd.row) < b.rows {
			c.Failed = append(c.Failed, FailedCell{Row: int(odd.row), TimedOut: odd.how == markTimeout, Limit: odd.limit})
		}
		if !counts(odd.row) {
			continue
		}
		if odd.how == noMark {
			return b.errorf(b.lines.of(int(odd.row)), "%w", c.fault(odd.text))
		}
		if seen[odd.how].count == 0 {
			seen[odd.how].first = odd
		}
		seen[odd.how].count++
	}
	for how, s := range seen {
		if s.count > 0 {
			b.note("%s of %s %s (the first is %q, line %d)",
				number.Count(s.count, "cell"), c.Name, markNotes[how], s.first.text, b.lines.of(int(s.first.row)))
		}
	}
	return nil
}

// markNotes say how each mark is read.
var markNotes = [...]string{
	markEmphasis: "read without the LaTeX or Markdown around the number",
	markFootnote: "read without the star, dagger or footnote",
	markSpread:   "read as the number before the ±, with the spread unused",
	markBracket:  "read as the number before the brackets",
	markBelow:    "read as the bound after the <",
	markDash:     "with a dash read as having no value",
	markTimeout:  "read as timed out, which is a failure",
	markFailure:  "read as failed",
}

// takeCodes turns the numbers that were declared to mean a failure into failures.
func (c *columnReader) takeCodes(codes []float64) {
	if len(codes) == 0 {
		return
	}
	c.odd = slices.DeleteFunc(c.odd, func(odd oddCell) bool {
		return int(odd.row) < len(c.Numbers) && slices.Contains(codes, c.Numbers[odd.row])
	})
	for row, x := range c.Numbers {
		if slices.Contains(codes, x) {
			c.odd = append(c.odd, oddCell{text: number.Format(x), row: int32(row), how: markFailure})
			c.Numbers[row] = math.NaN()
		}
	}
	slices.SortFunc(c.odd, func(a, b oddCell) int { return cmp.Compare(a.row, b.row) })
}

// lineIndex gives the line of each row. It holds only the rows that do not follow on the
// line after the row before.
type lineIndex struct {
	rows, lines []int
	last        int
}

func (x *lineIndex) add(row, line int) {
	if row == 0 || line != x.last+1 {
		x.rows = append(x.rows, row)
		x.lines = append(x.lines, line)
	}
	x.last = line
}

func (x *lineIndex) of(row int) int {
	after, _ := slices.BinarySearch(x.rows, row+1)
	return x.lines[after-1] + row - x.rows[after-1]
}

// pickFailed returns the failures among some rows of a column, or among all for nil.
func pickFailed(failed []FailedCell, rows []int32) (picked []FailedCell) {
	if rows == nil || len(failed) == 0 {
		return failed
	}
	byRow := make(map[int]FailedCell, len(failed))
	for _, f := range failed {
		byRow[f.Row] = f
	}
	for i, row := range rows {
		if f, ok := byRow[int(row)]; ok {
			f.Row = i
			picked = append(picked, f)
		}
	}
	return picked
}

// stackFailed returns the failures of columns whose cells are laid out row by row.
func stackFailed(columns []*Column) (stacked []FailedCell) {
	for i, c := range columns {
		for _, f := range c.Failed {
			f.Row = f.Row*len(columns) + i
			stacked = append(stacked, f)
		}
	}
	slices.SortFunc(stacked, func(a, b FailedCell) int { return cmp.Compare(a.Row, b.Row) })
	return stacked
}
