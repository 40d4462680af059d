package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// A grid is a table for people: rounded, with a caption.
type grid struct {
	Caption string
	Header  []string
	Rows    [][]string
	// Labels is the number of leading columns that hold text. The rest are numbers.
	Labels int
	// Prose is set when the cells are sentences, which wrap and are not padded.
	Prose bool
	// Bold marks cells by row and column.
	Bold map[[2]int]bool

	name string // of its files
	// exact has the unrounded numbers of each row, where a CSV file should have them.
	exact [][]float64
}

// rounded writes x to about a number of significant digits, and NaN as nothing.
func rounded(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return ""
	case x == 0 || math.IsInf(x, 0):
		return number.Format(x)
	case size < 1e-4 || size >= 1e12:
		return strconv.FormatFloat(x, 'e', min(digits, 4)-1, 64)
	}
	return strconv.FormatFloat(x, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)))), 64)
}

func fixed(x float64, decimals int) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func pValue(p float64) string {
	if p < 0.0001 {
		return "<0.0001"
	}
	return fixed(p, 4)
}

// printable keeps a user's text from moving the cursor or colouring a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}

// aligned pads the escaped cells of the header and the rows to their columns'
// widths. bold is the format of a bold cell.
func (g grid) aligned(escape func(string) string, bold string) [][]string {
	var lines [][]string
	widths := make([]int, len(g.Header))
	for r, row := range append([][]string{g.Header}, g.Rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = escape(printable(cell)); g.Bold[[2]int{r - 1, i}] {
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

func (g grid) text() string {
	text := printable(g.Caption) + "\n"
	for _, cells := range g.aligned(strings.Clone, "%s") {
		text += strings.TrimRight("  "+strings.Join(cells, "  "), " ") + "\n"
	}
	return text
}

var markdownEscapes = strings.NewReplacer(
	`\`, `\\`, "|", `\|`, "*", `\*`, "_", `\_`, "`", "\\`", "[", `\[`, "]", `\]`, "~", `\~`, "$", `\$`, "<", "&lt;", ">", "&gt;", "&", "&amp;")

func (g grid) markdown() string {
	text := markdownEscapes.Replace(printable(g.Caption)) + "\n\n"
	for r, cells := range g.aligned(markdownEscapes.Replace, "**%s**") {
		if text += "| " + strings.Join(cells, " | ") + " |\n"; r == 0 {
			text += strings.Repeat("|---", g.Labels) + strings.Repeat("|--:", len(cells)-g.Labels) + "|\n"
		}
	}
	return text
}

func (g grid) table() sheet {
	s := sheet{&results.Table{}}
	for _, name := range g.Header {
		s.Columns = append(s.Columns, &results.Column{Name: name})
	}
	for r, row := range g.Rows {
		if g.exact == nil {
			s.add(row, nil)
		} else {
			s.add(row[:g.Labels], g.exact[r])
		}
	}
	return s
}
