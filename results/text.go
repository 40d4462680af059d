package results

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
)

// delimiters are tried in this order, and the first of equally good ones wins.
const delimiters = "\t;|, "

// openText recognises JSON and LaTeX. For other text it finds the delimiter:
// the one that Excel's "sep=;" line names, or the
// one that cuts the first lines into the same number of cells.
func (r *Reader) openText(text io.Reader) error {
	buffered := bufio.NewReaderSize(text, maxLineBytes)
	head, err := buffered.Peek(maxLineBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return r.errorf(0, "%w", err)
	}
	switch {
	case jsonStart.Match(head):
		return r.openJSON(buffered)
	case bytes.IndexByte(head, '\\') >= 0 && looksLikeLaTeX(head):
		return r.openLaTeX(buffered)
	}
	first, _, _ := strings.Cut(string(head[:min(len(head), 100)]), "\n")
	if first = strings.Trim(first, `" `); len(first) > 4 && strings.EqualFold(first[:4], "sep=") {
		r.delimiter = first[4]
	} else {
		r.delimiter = r.guessDelimiter(string(head))
	}
	r.source = (&splitter{Reader: r, text: buffered, delimiter: r.delimiter}).next
	return nil
}

func (r *Reader) guessDelimiter(head string) (best byte) {
	most := -1
	for _, delimiter := range []byte(delimiters) {
		s := &splitter{Reader: r, text: bufio.NewReaderSize(strings.NewReader(head), len(head)+1), delimiter: delimiter}
		var sample []row
		named := 0
		for next, err := s.next(); err == nil && len(sample) < sampleRows; next, err = s.next() {
			next.cells = slices.Clone(next.cells)
			// "a, b, c" is not three words, and one word is not a table.
			if len(next.cells) > 1 && (delimiter != ' ' || !strings.HasSuffix(next.cells[0], ",") && !strings.HasSuffix(next.cells[0], ";") && !slices.Contains(next.cells, ",") && !slices.Contains(next.cells, ";")) {
				sample = append(sample, next)
			}
		}
		width, count := usualWidth(sample, func(cells []string) int { return len(cells) })
		for _, candidate := range sample {
			if len(candidate.cells) >= width-1 {
				named = max(named, r.expectedIn(candidate.cells))
			}
		}
		// Spaces occur inside cells and titles, so they must win clearly.
		if delimiter == ' ' && most%1000 >= max(2, count*3/4) && named <= most/1000 && best != ',' {
			continue
		}
		if score := 1000*named*min(count, 1) + count; score > most {
			best, most = delimiter, score
		}
	}
	return best
}

// A splitter cuts text into rows. It is not encoding/csv because that has no
// place for runs of spaces, spaces around quotes, or the text of comments.
type splitter struct {
	*Reader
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
		return "", s.errorf(s.line, "this line is longer than the limit of %d MiB", maxLineBytes>>20)
	case len(line) > 0:
		return strings.TrimSuffix(string(line), "\n"), nil
	case errors.Is(err, io.EOF):
		return "", err
	}
	return "", s.errorf(s.line, "%w", err)
}

func (s *splitter) next() (row, error) {
	for {
		line, err := s.readLine()
		if err != nil {
			return row{}, err
		}
		r, bare := row{line: s.line}, strings.TrimLeft(line, " ")
		if r.comment = strings.HasPrefix(bare, "#") && !strings.HasPrefix(bare, "#N/A"); r.comment {
			line = strings.ReplaceAll(strings.TrimLeft(bare, "# "), `"`, "")
		}
		if err := s.split(line); err != nil {
			return row{}, err
		}
		if r.cells = s.cells; span(r.cells) > 0 && !strings.HasPrefix(strings.TrimLeft(bare, `"`), "sep=") {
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
		case !closed && text.Len() < maxLineBytes:
			text.WriteByte('\n')
			if line, err = s.readLine(); err == nil {
				continue
			}
		}
		return "", "", s.errorf(start, "a quote opens here and does not close; close it, or remove it")
	}
}
