package header

import (
	"slices"

	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/notation"
)

// cutSideTable leaves out what stands to the right of the table, beyond an empty column.
func (f finder) cutSideTable() {
	if gap := f.sideGap(f.Ahead); gap >= 0 {
		f.Note("read the first table; the cells to the right of the empty column %d are left out", gap+1)
		f.Trim(func(cells []string) []string { return cells[:min(gap, len(cells))] })
	}
}

// sideGap returns the empty column that parts the table from another, or -1.
func (f finder) sideGap(sample []grid.Row) int {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r grid.Row) bool { return r.Comment || len(r.Cells) > grid.MaxColumns })
	var used []bool
	for _, next := range rows {
		for i, cell := range next.Cells[:grid.Span(next.Cells)] {
			if i == len(used) {
				used = append(used, false)
			}
			used[i] = used[i] || cell != ""
		}
	}
	for gap := 2; gap < len(used); gap++ {
		if !used[gap] && used[gap-1] && f.isSideTable(rows, gap) {
			return gap
		}
	}
	return -1
}

// isSideTable tells another table from more columns after a spacer. It starts with the
// same column again, or has other rows, and no column that is expected is there alone.
func (f finder) isSideTable(rows []grid.Row, gap int) bool {
	var left, right [][]string
	top := -1                 // the first row of the left part
	leftEnd, rightEnd := 0, 0 // the last row of each
	widest := 0
	for i, next := range rows {
		cut := min(gap, len(next.Cells))
		if cells := filledCells(next.Cells[:cut]); len(cells) > 1 {
			if top < 0 {
				top = i
			}
			left = append(left, cells)
			leftEnd = i
		}
		if cells := filledCells(next.Cells[cut:]); len(cells) > 0 {
			right = append(right, cells)
			rightEnd = i
			widest = max(widest, len(cells))
		}
	}
	if top < 0 || f.ExpectedIn(rows[top].Cells) > f.ExpectedIn(left[0]) {
		return false
	}
	if top+1 < len(rows) && areGroupedHeader(rows[top].Cells, rows[top+1].Cells) {
		return false
	}
	label := rows[top].Cells[0]
	sameLabel := right[0][0] == label && grid.Span(rows[top].Cells) > gap && !notation.IsNumeric(label)
	unnamed := grid.Span(rows[top].Cells) <= gap && 2*len(right) <= len(left)
	otherRows := widest > 1 && max(leftEnd-rightEnd, rightEnd-leftEnd) > 1
	return sameLabel || unnamed || otherRows
}

func filledCells(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}
