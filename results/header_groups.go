package results

import (
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/suggest"
)

// findGroupedHeader takes a header of two rows, in which the upper names groups of
// columns, and reports whether the sample has one:
//
//	Instance  GA             SA
//	          Best  Average  Best  Average
func (r *Reader) findGroupedHeader(sample []row) bool {
	if r.delimiter == ' ' { // spaces do not show which cells are empty
		return false
	}
	rows := slices.DeleteFunc(slices.Clone(sample), func(r row) bool { return r.comment || isRule(r.cells) })
	at := -1
	for i := 0; i+2 < len(rows) && !isValue(rows[i].cells[0]); i++ {
		if areGroupedHeader(rows[i].cells, rows[i+1].cells) {
			at = i
		}
		if slices.ContainsFunc(rows[i+1].cells, isValue) && span(rows[i+1].cells) > 1 {
			break
		}
	}
	if at < 0 {
		return false
	}
	upper, lower := rows[at], rows[at+1]
	if !hasRepeats(lower.cells) && r.expectedIn(lower.cells) > r.expectedIn(joinHeader(upper.cells, lower.cells)) {
		return false // the lower row is a header by itself, and the caller uses its names
	}
	names := joinHeader(upper.cells, lower.cells)
	last := lower
	if namesIndex(names, rows[at+2].cells) {
		last = rows[at+2]
		copy(names, last.cells[:span(last.cells)])
	}
	isLast := func(r row) bool { return r.line == last.line && slices.Equal(r.cells, last.cells) }
	r.ahead = sample[slices.IndexFunc(sample, isLast)+1:]
	r.skipRepeats(upper.cells, lower.cells, last.cells)
	r.Header = nameColumns(names)
	r.note("lines %d and %d are one header, with the columns %s", upper.line, lower.line, suggest.List(r.Header))
	return true
}

// namesIndex recognises the third row that pandas writes, with the names of the labels alone.
func namesIndex(names, cells []string) bool {
	n := span(cells)
	return n < len(names) && span(names[:n]) == 0 && !slices.ContainsFunc(cells, isValue)
}

func cellAt(cells []string, i int) string {
	if i < 0 || i >= len(cells) {
		return ""
	}
	return cells[i]
}

func hasRepeats(cells []string) bool {
	seen := map[string]bool{}
	for _, cell := range cells {
		if seen[cell] {
			return true
		}
		seen[cell] = cell != ""
	}
	return false
}

// areGroupedHeader wants a name in the upper row that spans columns, and a lower row
// that is no header alone: it repeats a name, or leaves one to the upper row.
func areGroupedHeader(upper, lower []string) bool {
	if len(lower) > maxColumns || len(upper) > maxColumns {
		return false
	}
	names := slices.DeleteFunc(slices.Compact(slices.Clone(upper)), func(cell string) bool { return cell == "" })
	if len(names) < 2 || slices.ContainsFunc(lower, func(cell string) bool { return cell != "" && isMissing(cell) }) {
		return false
	}
	spans, leavesName := false, false
	for i := range max(span(upper), span(lower)) {
		above, below := cellAt(upper, i), cellAt(lower, i)
		left, belowLeft := cellAt(upper, i-1), cellAt(lower, i-1)
		continues := left != "" && (above == "" || above == left)
		spans = spans || continues && below != "" && belowLeft != "" && below != belowLeft
		leavesName = leavesName || above != "" && (below == "" || below == above)
	}
	if slices.ContainsFunc(lower, isValue) { // such as time limits, the same under each group
		return spans && hasRepeats(lower) && (lower[0] == "" || lower[0] == upper[0])
	}
	return spans && (hasRepeats(lower) || leavesName)
}

// joinHeader names each column by its group and its own name.
func joinHeader(upper, lower []string) []string {
	width := max(span(upper), span(lower))
	groups, names := make([]string, width), make([]string, width)
	copy(groups, upper)
	copy(names, lower)
	if !hasRepeats(groups) { // or else merged cells have filled their ranges already
		alignGroups(groups, names)
		spreadGroups(groups, names)
	}
	for i, group := range groups {
		if group != names[i] {
			names[i] = strings.TrimSpace(group + " " + names[i])
		}
	}
	return names
}

// alignGroups moves names that stand over the middle or the end of their groups to the start.
func alignGroups(groups, names []string) {
	var starts []int
	for i, group := range groups {
		if group != "" && names[i] != "" && names[i] != group {
			starts = append(starts, i)
		}
	}
	if len(starts) < 2 {
		return
	}
	first, second := starts[0], starts[1]
	shift := second - first - (len(groups) - starts[len(starts)-1])
	if shift <= 0 || shift > first || span(groups[first-shift:first]) > 0 ||
		!slices.Equal(names[first-shift:first], names[second-shift:second]) {
		return
	}
	copy(groups[first-shift:], groups[first:])
	clear(groups[len(groups)-shift:])
}

// spreadGroups gives each group the columns up to the next. Where groups repeat their
// names, a last column with a name of its own, such as BKS, belongs to none.
func spreadGroups(groups, names []string) {
	repeats := hasRepeats(names)
	lastStart := span(groups) - 1
	size := lastStart - (span(groups[:lastStart]) - 1) // of the group before the last
	for i := 1; i < len(groups); i++ {
		apart := repeats && i >= lastStart+size && !slices.Contains(names[:i], names[i])
		if groups[i] == "" && names[i] != "" && names[i-1] != "" && !apart {
			groups[i] = groups[i-1]
		}
	}
}

// skipRepeats leaves out the rows that repeat those of a header, where files were joined.
func (r *Reader) skipRepeats(header ...[]string) {
	for i, cells := range header {
		header[i] = slices.Clone(cells[:span(cells)])
	}
	repeats := func(next row) bool {
		cells := next.cells[:span(next.cells)]
		return slices.ContainsFunc(header, func(known []string) bool { return slices.Equal(known, cells) })
	}
	r.ahead = slices.DeleteFunc(r.ahead, repeats)
	source := r.source
	r.source = func() (row, error) {
		for {
			next, err := source()
			if err != nil || !repeats(next) {
				return next, err
			}
		}
	}
}
