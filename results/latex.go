package results

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The limits of a LaTeX file, and of the braces in one of its cells.
const (
	maxLaTeXBytes = 16 << 20
	maxLaTeXCells = 5_000_000
	maxLaTeXDepth = 32
)

const tabularNames = `(tabular[*xy]?|longtable|tblr|NiceTabular)`

var (
	// A file is LaTeX if a line of commands opens a table, or if it has the rows of one.
	latexTable   = regexp.MustCompile(`(?m)^[ \t]*([\\{].*)?\\begin\{` + tabularNames + `\}`)
	latexRow     = regexp.MustCompile(`(?m)&.*\\\\[ \t]*(\\[a-z]+[ \t]*)?$`)
	tabularBegin = regexp.MustCompile(`\\begin\{` + tabularNames + `\}`)
	latexComment = regexp.MustCompile(`\\.|%.*`)
	latexSpan    = regexp.MustCompile(`\\multi(column|row)\*?\s*(?:\[[a-z]\])?\{\s*(-?\d+)[.\d]*\s*\}`)
)

func looksLikeLaTeX(head []byte) bool {
	return latexTable.Match(head) || len(latexRow.FindAllIndex(head, 2)) == 2
}

// openLaTeX reads the first tabular of a file, or rows that stand without one.
func (r *Reader) openLaTeX(in io.Reader) error {
	source, err := r.readAll(in, maxLaTeXBytes, "LaTeX")
	if err != nil {
		return err
	}
	text := latexComment.ReplaceAllStringFunc(string(source), func(match string) string {
		if match[0] == '%' {
			return ""
		}
		return match
	})
	t := &tabular{line: 1}
	body := text
	if at := tabularBegin.FindStringSubmatchIndex(text); at != nil {
		t.environment = text[at[2]:at[3]]
		body = skipColumnTypes(text[at[1]:], t.environment)
		t.line += strings.Count(text[:len(text)-len(body)], "\n")
	}
	rest, err := t.scan(body)
	if err != nil {
		return r.errorf(t.line, "%w", err)
	}
	if tabularBegin.MatchString(rest) {
		r.note("read the first table, which ends at line %d; save another in a file of its own to read it", t.line)
	}
	r.delimiter = '&'
	r.source = t.source()
	return nil
}

// skipColumnTypes passes over the arguments of an environment.
func skipColumnTypes(text, environment string) string {
	if slices.Contains([]string{"tabular*", "tabularx", "tabulary"}, environment) {
		text = skipLaTeXArgument(text) // the width
	}
	text = skipLaTeXArgument(text)
	return text
}

// A tabular is the state of cutting a LaTeX table into rows.
type tabular struct {
	environment string // or "" for rows alone
	line        int
	rows        []row
	current     row
	cells       int
	spans       []rowSpan
}

// A rowSpan is a \multirow. It reaches up from its row if count is negative.
type rowSpan struct{ row, column, count int }

// scan reads rows up to the end of the environment, and returns what follows.
func (t *tabular) scan(text string) (rest string, err error) {
	start := 0 // of the cell
	depth := 0
	for i := 0; i < len(text) && err == nil; i++ {
		rest = text[i:]
		switch {
		case depth > maxLaTeXDepth:
			return "", fmt.Errorf("braces are nested deeper than the limit of %d; close them", maxLaTeXDepth)
		case i-start > maxLineBytes:
			return "", fmt.Errorf("a cell is longer than the limit of %d MiB; close its braces", maxLineBytes>>20)
		case rest[0] == '\n':
			t.line++
		case depth == 0 && strings.HasPrefix(rest, `\end{`):
			return rest, t.endRow(text[start:i])
		case rest[0] == '{' || strings.HasPrefix(rest, `\begin{`):
			depth++
		case depth > 0 && (rest[0] == '}' || strings.HasPrefix(rest, `\end{`)):
			depth--
		case depth == 0 && rest[0] == '&':
			err = t.addCell(text[start:i])
			start = i + 1
		case depth == 0 && rowEnd(rest) > 0:
			err = t.endRow(text[start:i])
			start = i + rowEnd(rest)
			i = start - 1
		case rest[0] == '\\' && !strings.HasPrefix(rest, "\\\n"):
			i++ // an escaped character
		}
	}
	switch {
	case err != nil:
		return "", err
	case t.environment != "" || depth > 0:
		t.line = t.lastWholeLine()
		return "", fmt.Errorf(`the table does not end; close the braces after this line, and end it with \end{%s}`,
			t.environmentName())
	}
	return "", t.endRow(text[start:])
}

func (t *tabular) lastWholeLine() int {
	if len(t.rows) == 0 {
		return 1
	}
	return t.rows[len(t.rows)-1].line
}

func (t *tabular) environmentName() string {
	if t.environment == "" {
		return "tabular"
	}
	return t.environment
}

var rowEnding = regexp.MustCompile(`^(\\\\\*?|\\tabularnewline)( *\[[-+.\d ]+[a-z]{2}\])?`)

// rowEnd returns the length of the end of a row that text starts with, or 0.
func rowEnd(text string) int {
	if text[0] != '\\' {
		return 0
	}
	return len(rowEnding.FindString(text[:min(len(text), 40)]))
}

// addCell adds a cell to the current row, once for each column that it spans.
func (t *tabular) addCell(source string) error {
	columns, rows := 1, 1
	for _, match := range latexSpan.FindAllStringSubmatch(source, 2) {
		count, _ := strconv.Atoi(match[2]) // one that is out of range becomes the nearest
		if match[1] == "column" {
			columns = max(1, count)
		} else {
			rows = count
		}
	}
	if columns > maxColumns-len(t.current.cells) {
		return fmt.Errorf(`this row has more than the limit of %d columns; end each row with \\`, maxColumns)
	}
	t.cells += columns
	if t.cells > maxLaTeXCells {
		return fmt.Errorf("the table has more than the limit of %d cells; save it as CSV", maxLaTeXCells)
	}
	if t.current.line == 0 {
		t.current.line = t.line
	}
	text := plainLaTeX(source)
	for range columns {
		if rows != 1 {
			t.spans = append(t.spans, rowSpan{len(t.rows), len(t.current.cells), rows})
		}
		t.current.cells = append(t.current.cells, text)
	}
	return nil
}

func (t *tabular) endRow(lastCell string) error {
	alone := t.current.cells == nil
	if err := t.addCell(lastCell); err != nil {
		return err
	}
	if alone { // a heading, however many columns it spans
		t.current.cells = t.current.cells[:1]
	}
	t.rows = append(t.rows, t.current)
	t.current = row{}
	return nil
}

// fill copies a \multirow to the empty cells that it covers.
func (t *tabular) fill(s rowSpan) {
	if s.column >= len(t.rows[s.row].cells) || t.rows[s.row].cells[s.column] == "" {
		return
	}
	step := 1
	if s.count < 0 {
		step = -1
	}
	for offset := step; offset != s.count && s.count != 0; offset += step {
		at := s.row + offset
		if at < 0 || at >= len(t.rows) || s.column >= len(t.rows[at].cells) || t.rows[at].cells[s.column] != "" {
			return
		}
		t.rows[at].cells[s.column] = t.rows[s.row].cells[s.column]
	}
}

func (t *tabular) source() rowSource {
	for _, s := range t.spans {
		t.fill(s)
	}
	return func() (row, error) {
		for len(t.rows) > 0 {
			next := t.rows[0]
			t.rows = t.rows[1:]
			if span(next.cells) > 0 {
				return next, nil
			}
		}
		return row{}, io.EOF
	}
}
