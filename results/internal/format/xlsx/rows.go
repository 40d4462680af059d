package xlsx

import (
	"cmp"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/notation"
)

// sheetRows is the source of a sheet's rows.
type sheetRows struct {
	file *grid.Grid
	layout
	book     *excelize.File
	sheet    string
	rows     *excelize.Rows
	from1904 bool
	line     int
	// fills has, by column from 0, the latest merged cell that covers it.
	fills []fill
	// saidUncomputable is set once a formula that cannot be computed has been named.
	saidUncomputable bool
}

// A fill is the text of a merged cell, and the last row that it covers.
type fill struct {
	text   string
	bottom int
}

func (s *sheetRows) next() (_ grid.Row, err error) {
	defer survive(s.file, &err)
	for s.rows.Next() {
		s.line++
		stored, err := s.rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return grid.Row{}, unreadable(s.file, err)
		}
		cells := s.fillMerged(s.spell(stored))
		if grid.Span(cells) > 0 {
			return grid.Row{Cells: cells, Line: s.line, Comment: strings.HasPrefix(cells[0], "# ")}, nil
		}
	}
	if err := s.rows.Error(); err != nil {
		return grid.Row{}, unreadable(s.file, err)
	}
	return grid.Row{}, io.EOF
}

// spell turns the stored values of the present row into text.
func (s *sheetRows) spell(cells []string) []string {
	meanings := make([]meaning, len(cells))
	for _, special := range s.special[s.line] {
		if special.column > len(cells) {
			continue
		}
		meanings[special.column-1] = special.meaning
		if special.uncomputed {
			cells[special.column-1] = s.compute(special.column)
		}
	}
	for i, stored := range cells {
		cells[i] = cellText(strings.TrimSpace(stored), meanings[i], s.from1904)
	}
	return cells
}

// compute returns the value of a formula in the present row, or a spreadsheet's error.
func (s *sheetRows) compute(column int) string {
	name, _ := excelize.CoordinatesToCellName(column, s.line) // a bad name fails in the next call
	value, err := s.book.CalcCellValue(s.sheet, name, excelize.Options{RawCellValue: true})
	if err == nil {
		return value
	}
	for _, text := range []string{err.Error(), value} {
		if text == "#N/A" || text == "#DIV/0!" || text == "#NUM!" {
			return text
		}
	}
	if !s.saidUncomputable {
		s.file.Warn("the formula in %s has no stored value and cannot be computed (%v); %s", name, err, notation.Recalculate)
		s.saidUncomputable = true
	}
	return notation.Uncomputable
}

// fillMerged copies each merged cell over its range in the present row. It leaves an empty
// row empty, and a title, which is text alone in its row, in one cell.
func (s *sheetRows) fillMerged(cells []string) []string {
	for len(s.merges) > 0 && s.merges[0].top <= s.line {
		merge := s.merges[0]
		s.merges = s.merges[1:]
		if merge.left > len(cells) || isTitle(cells, merge) {
			continue
		}
		for len(s.fills) < merge.right {
			s.fills = append(s.fills, fill{})
		}
		for i := merge.left - 1; i < merge.right; i++ {
			s.fills[i] = fill{cells[merge.left-1], merge.bottom}
		}
	}
	if grid.Span(cells) == 0 {
		return cells
	}
	for i, f := range s.fills {
		if f.bottom < s.line {
			continue
		}
		for len(cells) <= i {
			cells = append(cells, "")
		}
		cells[i] = cmp.Or(f.text, cells[i])
	}
	return cells
}

func isTitle(cells []string, merge cellRange) bool {
	alone := grid.Span(cells) == merge.left && grid.Span(cells[:merge.left-1]) == 0
	if !alone || merge.right == merge.left {
		return false
	}
	kind, _ := notation.Parse(cells[merge.left-1])
	return kind == notation.Text
}
