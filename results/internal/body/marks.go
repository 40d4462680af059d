package body

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results/internal/notation"
)

// An oddCell is a cell among numbers that is marked, or at fault. It is judged when the
// whole table is read, and it is known which rows count.
type oddCell struct {
	text  string
	limit float64
	row   int32
	how   notation.Mark // NoMark for a fault
}

// quotedBytes is as much of a cell as a message quotes.
const quotedBytes = 60

// addOdd takes a cell that is no plain number. It returns an error only if no filter can
// excuse the cell.
func (c *columnReader) addOdd(cell string, line int) (float64, error) {
	m := notation.ReadMarked(cell, c.reader.FailureWords)
	odd := oddCell{text: cell[:min(len(cell), quotedBytes)], limit: m.Limit, row: int32(len(c.Numbers)), how: m.How}
	if m.Kind == notation.Text && c.reader.keeps == nil {
		return 0, c.fault(odd.text)
	}
	if m.Kind == notation.Text || m.How != notation.NoMark {
		odd.text = strings.Clone(odd.text)
		c.odd = append(c.odd, odd)
	}
	if m.Kind != notation.Number {
		return math.NaN(), nil
	}
	c.weigh(m.Reading, len(c.Numbers), cell, line)
	return m.Value, nil
}

func (c *columnReader) fault(cell string) error {
	if cell == notation.Uncomputable {
		return fmt.Errorf("the formula in column %s has no stored value and cannot be computed; %s", c.Name, notation.Recalculate)
	}
	if cause, ok := notation.FormulaErrors[cell]; ok {
		return fmt.Errorf("column %s has the spreadsheet error %s (%s); correct it, or write NA to leave the row out",
			c.Name, cell, cause)
	}
	return advice.Errorf("%q in column %s is not a number; correct it, write NA to leave the row out, "+
		"or if it stands for a failed run use %v", cell, c.Name, advice.FailureWords.To(cell))
}

// counts returns a function that says whether a row of a column counts.
func (b *reader) counts(c *columnReader) func(row int32) bool {
	var kept []bool
	if b.keeps != nil {
		kept = b.keeps(b.table, c.Name)
	}
	return func(row int32) bool { return int(row) < b.rows && (int(row) >= len(kept) || kept[row]) }
}

// judge lists a column's failures, refuses its first fault, and says how its marks were read.
func (b *reader) judge(c *columnReader) error {
	c.takeCodes(notation.FailureCodes(b.FailureWords))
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
		if odd.how >= notation.MarkTimeout && int(odd.row) < b.rows {
			c.Failed = append(c.Failed, Failure{Row: int(odd.row), TimedOut: odd.how == notation.MarkTimeout, Limit: odd.limit})
		}
		if !counts(odd.row) {
			continue
		}
		if odd.how == notation.NoMark {
			return b.Errorf(b.lines.of(int(odd.row)), "%w", c.fault(odd.text))
		}
		if seen[odd.how].count == 0 {
			seen[odd.how].first = odd
		}
		seen[odd.how].count++
	}
	for how, s := range seen {
		if s.count > 0 {
			b.Note("%s of %s %s (the first is %q, line %d)",
				number.Count(s.count, "cell"), c.Name, markNotes[how], s.first.text, b.lines.of(int(s.first.row)))
		}
	}
	return nil
}

// markNotes say how each mark is read.
var markNotes = [...]string{
	notation.MarkEmphasis: "read without the LaTeX or Markdown around the number",
	notation.MarkFootnote: "read without the star, dagger or footnote",
	notation.MarkSpread:   "read as the number before the ±, with the spread unused",
	notation.MarkBracket:  "read as the number before the brackets",
	notation.MarkBelow:    "read as the bound after the <",
	notation.MarkDash:     "with a dash read as having no value",
	notation.MarkTimeout:  "read as timed out, which is a failure",
	notation.MarkFailure:  "read as failed",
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
			c.odd = append(c.odd, oddCell{text: number.Format(x), row: int32(row), how: notation.MarkFailure})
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
