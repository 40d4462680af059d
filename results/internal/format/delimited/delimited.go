// Package delimited reads text whose cells are parted by a character: CSV, TSV, or columns of words.
package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/doelab/doelab/results/internal/grid"
)

// delimiters are tried in this order, and the first of equally good ones wins.
const delimiters = "\t;|, "

// Open finds the delimiter: the one that Excel's "sep=;" line names, or the one that cuts
// the first lines into the same number of cells. It looks at what text has buffered.
func Open(g *grid.Grid, text *bufio.Reader) (grid.Layout, error) {
	head, _ := text.Peek(text.Buffered()) // that much is there
	s := &splitter{file: g, text: text}
	first, _, _ := strings.Cut(string(head[:min(len(head), 100)]), "\n")
	if first = strings.Trim(first, `" `); len(first) > 4 && strings.EqualFold(first[:4], "sep=") {
		s.delimiter = first[4]
	} else {
		s.delimiter = guessDelimiter(g, head)
	}
	return grid.Layout{Source: s.next, Delimiter: s.delimiter}, nil
}

// A fit says how well a delimiter cuts the first lines.
type fit struct {
	delimiter byte
	// names counts the expected names in the row that has most, and rows those of the usual width.
	names, rows int
}

func (f fit) beats(other fit) bool {
	if f.names != other.names {
		return f.names > other.names
	}
	// Spaces occur inside cells and titles, so they must win clearly.
	if f.delimiter == ' ' && other.delimiter != ',' && other.rows >= max(2, f.rows*3/4) {
		return false
	}
	return f.rows > other.rows
}

func guessDelimiter(g *grid.Grid, head []byte) byte {
	best := fit{delimiter: delimiters[0]}
	for _, delimiter := range []byte(delimiters) {
		if f := fitOf(g, head, delimiter); f.rows > 0 && f.beats(best) {
			best = f
		}
	}
	return best.delimiter
}

func fitOf(g *grid.Grid, head []byte, delimiter byte) fit {
	s := &splitter{file: g, text: bufio.NewReaderSize(bytes.NewReader(head), len(head)+1), delimiter: delimiter}
	var sample []grid.Row
	for next, err := s.next(); err == nil && len(sample) < grid.SampleRows; next, err = s.next() {
		// One word is not a table.
		if len(next.Cells) > 1 && (delimiter != ' ' || !isPunctuated(next.Cells)) {
			next.Cells = slices.Clone(next.Cells)
			sample = append(sample, next)
		}
	}
	width, rows := grid.UsualWidth(sample, func(cells []string) int { return len(cells) })
	f := fit{delimiter: delimiter, rows: rows}
	for _, candidate := range sample {
		if len(candidate.Cells) >= width-1 {
			f.names = max(f.names, g.ExpectedIn(candidate.Cells))
		}
	}
	return f
}

// isPunctuated recognises "a, b, c" and "a ; b", whose spaces are no delimiters.
func isPunctuated(words []string) bool {
	return strings.HasSuffix(words[0], ",") || strings.HasSuffix(words[0], ";") ||
		slices.Contains(words, ",") || slices.Contains(words, ";")
}

// A splitter cuts text into rows. It is not encoding/csv because that has no
// place for runs of spaces, spaces around quotes, or the text of comments.
type splitter struct {
	file      *grid.Grid
	text      *bufio.Reader
	delimiter byte
	line      int
	cells     []string
}

func (s *splitter) readLine() (string, error) {
	line, err := s.text.ReadSlice('\n')
	s.line++
	switch {
	case errors.Is(err, bufio.ErrBufferFull):
		return "", s.file.Errorf(s.line, "this line is longer than the limit of %d MiB", grid.MaxLineBytes>>20)
	case len(line) > 0:
		return strings.TrimSuffix(string(line), "\n"), nil
	case errors.Is(err, io.EOF):
		return "", err
	}
	return "", s.file.Errorf(s.line, "%w", err)
}

func (s *splitter) next() (grid.Row, error) {
	for {
		line, err := s.readLine()
		if err != nil {
			return grid.Row{}, err
		}
		r, bare := grid.Row{Line: s.line}, strings.TrimLeft(line, " ")
		if r.Comment = strings.HasPrefix(bare, "#") && !strings.HasPrefix(bare, "#N/A"); r.Comment {
			line = strings.ReplaceAll(strings.TrimLeft(bare, "# "), `"`, "")
		}
		if err := s.split(line); err != nil {
			return grid.Row{}, err
		}
		if r.Cells = s.cells; grid.Span(r.Cells) > 0 && !strings.HasPrefix(strings.TrimLeft(bare, `"`), "sep=") {
			return r, nil
		}
	}
}

func (s *splitter) isPadding(c byte) bool { return c == ' ' || c == '\t' && s.delimiter != '\t' }

func (s *splitter) split(line string) (err error) {
	s.cells = s.cells[:0]
	for {
		for line != "" && s.isPadding(line[0]) {
			line = line[1:]
		}
		if s.delimiter == ' ' && (line == "" || strings.HasPrefix(line, "# ")) {
			return nil
		}
		quoted := ""
		if line != "" && line[0] == '"' {
			if quoted, line, err = s.unquote(line[1:]); err != nil {
				return err
			}
		}
		end := 0
		for end < len(line) && line[end] != s.delimiter && (line[end] != '\t' || s.delimiter != ' ') {
			end++
		}
		s.cells = append(s.cells, strings.TrimSpace(quoted+line[:end]))
		if end == len(line) {
			return nil
		}
		line = line[end+1:]
	}
}

// unquote reads to the closing quote, which may be on a later line.
func (s *splitter) unquote(line string) (cell, rest string, err error) {
	var text strings.Builder
	for start := s.line; ; {
		before, after, closed := strings.Cut(line, `"`)
		doubled := strings.HasPrefix(after, `"`)
		if closed && !doubled && text.Len() == 0 {
			return before, after, nil
		}
		text.WriteString(before)
		switch {
		case doubled:
			text.WriteByte('"')
			line = after[1:]
			continue
		case closed && (s.line == start || after == "" || after[0] == s.delimiter || s.isPadding(after[0])):
			return text.String(), after, nil
		case !closed && text.Len() < grid.MaxLineBytes:
			text.WriteByte('\n')
			if line, err = s.readLine(); err == nil {
				continue
			}
		}
		return "", "", s.file.Errorf(start, "a quote opens here and does not close; close it, or remove it")
	}
}
