package document

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/doelab/doelab/internal/terminal"
)

// A Grid is a table for people: rounded, with a caption.
type Grid struct {
	// Name is that of its files.
	Name    string
	Caption string
	Header  []string
	Rows    [][]string
	// Labels is the number of leading columns that hold text. The rest are numbers.
	Labels int
	// Prose is set when the cells are sentences, which wrap and are not padded.
	Prose bool
	// Bold marks cells by row and column.
	Bold map[[2]int]bool
	// Shaded are the rows that stand out on the page.
	Shaded []int
	// Exact has the unrounded numbers of each row, where a CSV file should have them.
	Exact [][]float64
	// FileOnly keeps it off the page.
	FileOnly bool
}

// maxShownRows is the longest table that the terminal and the page show in full.
const maxShownRows = 60

// Shortened cuts a long table, and says where the rest is.
func (g Grid) Shortened() Grid {
	if len(g.Rows) > maxShownRows {
		g.Caption += fmt.Sprintf(" (the first %d of %d rows; see tables/)", maxShownRows, len(g.Rows))
		g.Rows = g.Rows[:maxShownRows]
	}
	return g
}

// ShortenedBeforeLast cuts a long table, but keeps its last row, the average.
func (g Grid) ShortenedBeforeLast() Grid {
	if len(g.Rows) <= maxShownRows {
		return g
	}
	g.Caption += fmt.Sprintf(" (the first %d and the last of %d rows; see tables/)", maxShownRows-1, len(g.Rows))
	g.Rows = append(g.Rows[:maxShownRows-1:maxShownRows-1], g.Rows[len(g.Rows)-1])
	return g
}

// aligned pads the escaped cells of the header and the rows to their columns'
// widths. bold is the format of a bold cell.
func (g Grid) aligned(escape func(string) string, bold string) [][]string {
	var lines [][]string
	widths := make([]int, len(g.Header))
	for r, row := range append([][]string{g.Header}, g.Rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = escape(terminal.Printable(cell)); g.Bold[[2]int{r - 1, i}] {
				cells[i] = fmt.Sprintf(bold, cells[i])
			}
			widths[i] = max(widths[i], utf8.RuneCountInString(cells[i]))
		}
		lines = append(lines, cells)
	}
	if g.Prose {
		return lines
	}
	for _, cells := range lines {
		for i, cell := range cells {
			if padding := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); i < g.Labels {
				cells[i] = cell + padding
			} else {
				cells[i] = padding + cell
			}
		}
	}
	return lines
}

// Text returns the table for a terminal.
func (g Grid) Text() terminal.Text {
	return terminal.Join(terminal.Prose("", g.Caption), terminal.Table(append([][]string{g.Header}, g.Rows...), g.Labels))
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "~", `\~`, "$", `\$`, "<", "&lt;", ">", "&gt;", "&", "&amp;",
)

func (g Grid) markdown() string {
	text := markdownEscapes.Replace(terminal.Printable(g.Caption)) + "\n\n"
	for r, cells := range g.aligned(markdownEscapes.Replace, "**%s**") {
		if text += "| " + strings.Join(cells, " | ") + " |\n"; r == 0 {
			text += strings.Repeat("|---", g.Labels) + strings.Repeat("|--:", len(cells)-g.Labels) + "|\n"
		}
	}
	return text
}

func (g Grid) table() Sheet {
	s := sheetOf(g.Header)
	for r, row := range g.Rows {
		if g.Exact == nil {
			s.Add(row, nil)
		} else {
			s.Add(row[:g.Labels], g.Exact[r])
		}
	}
	return s
}
