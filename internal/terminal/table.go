package terminal

import (
	"slices"
	"strings"
)

// Table aligns rows, of which the first is the header. So many leading columns are labels,
// and the rest are numbers. On a screen that is too narrow for it, the header takes two lines
// and the columns close up. Those that still do not fit follow below, with the labels again.
func Table(rows [][]string, labels int) Text {
	return func(s Style) string {
		t := newTable(s, rows, labels)
		if s.Columns == 0 || t.width(t.all()) <= s.Columns {
			return t.lines(t.all())
		}
		t = newTable(s, append(folded(rows[0]), rows[1:]...), labels)
		if t.width(t.all()) > s.Columns {
			t.gap = " "
		}
		var text string
		columns := t.all()[:labels:labels]
		for _, next := range t.all()[labels:] {
			if len(columns) > labels && t.width(append(slices.Clone(columns), next)) > s.Columns {
				text += t.lines(columns)
				columns = t.all()[:labels:labels]
			}
			columns = append(columns, next)
		}
		return text + t.lines(columns)
	}
}

// folded breaks each heading at its last space.
func folded(header []string) [][]string {
	above := make([]string, len(header))
	below := slices.Clone(header)
	for i, heading := range header {
		if space := strings.LastIndex(heading, " "); space >= 0 {
			above[i] = heading[:space]
			below[i] = heading[space+1:]
		}
	}
	if slices.Equal(below, header) {
		return [][]string{header}
	}
	return [][]string{above, below}
}

const tableIndent = "  "

type table struct {
	rows   [][]string
	widths []int
	labels int
	gap    string
}

func newTable(s Style, rows [][]string, labels int) table {
	t := table{widths: make([]int, len(rows[0])), labels: labels, gap: "  "}
	for _, row := range rows {
		cells := make([]string, len(t.widths))
		for i, cell := range row {
			cells[i] = s.Spell(cell)
			t.widths[i] = max(t.widths[i], Width(cells[i]))
		}
		t.rows = append(t.rows, cells)
	}
	return t
}

// all returns the index of each column.
func (t table) all() []int {
	columns := make([]int, len(t.widths))
	for i := range columns {
		columns[i] = i
	}
	return columns
}

func (t table) width(columns []int) int {
	total := len(tableIndent) - len(t.gap)
	for _, i := range columns {
		total += len(t.gap) + t.widths[i]
	}
	return total
}

func (t table) lines(columns []int) string {
	var b strings.Builder
	for _, row := range t.rows {
		isBlank := !slices.ContainsFunc(columns[t.labels:], func(i int) bool { return row[i] != "" })
		if isBlank && len(columns) < len(row) { // its numbers are all in another piece of the table
			continue
		}
		var cells []string
		for _, i := range columns {
			if padding := strings.Repeat(" ", t.widths[i]-Width(row[i])); i < t.labels {
				cells = append(cells, row[i]+padding)
			} else {
				cells = append(cells, padding+row[i])
			}
		}
		b.WriteString(strings.TrimRight(tableIndent+strings.Join(cells, t.gap), " ") + "\n")
	}
	return b.String()
}
