package results

import "slices"

// cutSideTable leaves out what stands to the right of the table, beyond an empty
// column, in the sample and in the rows to come.
func (r *Reader) cutSideTable(sample []row) []row {
	gap := r.sideGap(sample)
	if gap < 0 {
		return sample
	}
	r.note("read the first table; the cells to the right of the empty column %d are left out", gap+1)
	var kept []row
	for _, next := range sample {
		next.cells = next.cells[:min(gap, len(next.cells))]
		if span(next.cells) > 0 {
			kept = append(kept, next)
		}
	}
	source := r.source
	r.source = func() (row, error) {
		for {
			next, err := source()
			next.cells = next.cells[:min(gap, len(next.cells))]
			if err != nil || span(next.cells) > 0 {
				return next, err
			}
		}
	}
	return kept
}

// sideGap returns the empty column that parts the table from another, or -1.
func (r *Reader) sideGap(sample []row) int {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r row) bool { return r.comment || len(r.cells) > maxColumns })
	var used []bool
	for _, next := range rows {
		for i, cell := range next.cells[:span(next.cells)] {
			if i == len(used) {
				used = append(used, false)
			}
			used[i] = used[i] || cell != ""
		}
	}
	for gap := 2; gap < len(used); gap++ {
		if !used[gap] && used[gap-1] && r.isSideTable(rows, gap) {
			return gap
		}
	}
	return -1
}

// isSideTable tells another table from more columns after a spacer. It starts with the
// same column again, or has other rows, and no column that is expected is there alone.
func (r *Reader) isSideTable(rows []row, gap int) bool {
	var left, right [][]string
	top := -1                 // the first row of the left part
	leftEnd, rightEnd := 0, 0 // the last row of each
	widest := 0
	for i, next := range rows {
		cut := min(gap, len(next.cells))
		if cells := filledCells(next.cells[:cut]); len(cells) > 1 {
			if top < 0 {
				top = i
			}
			left = append(left, cells)
			leftEnd = i
		}
		if cells := filledCells(next.cells[cut:]); len(cells) > 0 {
			right = append(right, cells)
			rightEnd = i
			widest = max(widest, len(cells))
		}
	}
	if top < 0 || r.expectedIn(rows[top].cells) > r.expectedIn(left[0]) {
		return false
	}
	if top+1 < len(rows) && areGroupedHeader(rows[top].cells, rows[top+1].cells) {
		return false
	}
	label := rows[top].cells[0]
	sameLabel := right[0][0] == label && span(rows[top].cells) > gap && !isNumeric(label)
	unnamed := span(rows[top].cells) <= gap && 2*len(right) <= len(left)
	otherRows := widest > 1 && max(leftEnd-rightEnd, rightEnd-leftEnd) > 1
	return sameLabel || unnamed || otherRows
}

func filledCells(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}
