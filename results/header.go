package results

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/doelab/doelab/internal/suggest"
)

// sampleRows are looked at to find the delimiter and the header.
const sampleRows = 100

// span returns the number of cells up to the last that is not empty.
func span(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// isRule recognises a line of dashes, as under a Markdown table's header.
func isRule(cells []string) bool {
	dashes := false
	for _, cell := range cells {
		if cell != "" && (cell[0] >= '0' && cell[0] <= '9' || cell[0] >= 'A' || strings.Trim(cell, "-=:+ ") != "") {
			return false
		}
		dashes = dashes || len(cell) > 2
	}
	return dashes
}

// isValue recognises a number, with or without marks such as 40* and 10 ± 1.
func isValue(cell string) bool {
	kind, _ := ParseCell(cell)
	return kind == NumberCell
}

// usualWidth returns the commonest measure of the rows that are not comments,
// the greater of equally common ones, and how many rows have it.
func usualWidth(rows []row, measure func([]string) int) (width, count int) {
	counts := map[int]int{}
	for _, r := range rows {
		if w := measure(r.cells); !r.comment && w > 1 {
			if counts[w]++; counts[w] > count || counts[w] == count && w > width {
				width, count = w, counts[w]
			}
		}
	}
	return width, count
}

// expectedIn counts the expected names among cells.
func (r *Reader) expectedIn(cells []string) (count int) {
	for _, name := range r.options.Expected {
		if slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && strings.EqualFold(cell, strings.TrimSpace(name)) }) {
			count++
		}
	}
	return count
}

// sample reads the first rows.
func (r *Reader) sample() ([]row, error) {
	var sample []row
	for len(sample) < sampleRows {
		next, err := r.source()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		next.cells = slices.Clone(next.cells)
		sample = append(sample, next)
	}
	return sample, nil
}

func (r *Reader) findHeader() error {
	sample, err := r.sample()
	if err != nil {
		return err
	}
	sample = r.cutSideTable(sample)
	if r.findGroupedHeader(sample) {
		return nil
	}
	width, _ := usualWidth(sample, span)
	top := slices.IndexFunc(sample, func(r row) bool { return !r.comment && span(r.cells) >= max(2, width-1) })
	if r.delimiter != ' ' && top >= 0 && r.hasRowNames(sample[top:]) {
		r.note("the header is one cell short, so the first column is taken for R's row names")
		sample[top].cells = slices.Insert(sample[top].cells, 0, "")
	} else if top >= 0 && mayHaveRowNumbers(sample[top:]) {
		r.note("the rows are numbered and end in a separator, which the header does not; the numbers are taken for %q. "+
			"If they are R's row names, start the header with a separator", sample[top].cells[0])
	}
	at := r.headerIndex(sample, width)
	if at < 0 {
		return r.errorf(0, "there is no table here; it needs a header, and rows of two or more cells separated by commas, semicolons, tabs or spaces")
	}
	header := sample[at].cells[:span(sample[at].cells)]
	// A wide table may name its columns by numbers, but not its first.
	if isNumeric(header[len(header)-1]) && r.expectedIn(header) == 0 && (r.options.Unnamed != nil || isNumeric(header[0])) {
		if r.options.Unnamed == nil {
			return r.errorf(sample[at].line, "the table has no header; add a first line with the names of the columns")
		}
		r.Header, r.ahead = r.options.Unnamed, sample[at:]
		return nil
	}
	if r.delimiter == ' ' && len(header) == width-1 { // R's write.table does not name its row numbers
		header = append([]string{""}, header...)
	}
	if len(header) > maxColumns {
		return r.errorf(sample[at].line, "the table has %d columns, and the limit is %d", len(header), maxColumns)
	}
	if skipped := slices.IndexFunc(sample[:at], func(above row) bool {
		return !above.comment && span(above.cells) >= len(header) && slices.ContainsFunc(above.cells, isNumeric)
	}); skipped >= 0 {
		r.note("line %d is above the header and is left out", sample[skipped].line)
	}
	if at > 0 && !sample[at-1].comment && span(sample[at-1].cells) > 1 && slices.ContainsFunc(header, isNumeric) {
		r.note("line %d is taken for the header, though it has numbers; if line %d is, give it a name for every column",
			sample[at].line, sample[at-1].line)
	}
	r.ahead = sample[at+1:]
	repeats := hasRepeats(header)
	if repeats {
		r.skipRepeats(header)
	}
	r.Header = nameColumns(header)
	if repeats {
		r.note("columns of the same name are numbered from the left: %s", suggest.List(r.Header))
	}
	return nil
}

// hasRowNames recognises what R's write.table makes: a row of names, over rows that each
// have one cell more and start with a label of their own.
func (r *Reader) hasRowNames(sample []row) bool {
	if len(sample) < 2 || r.delimiter == 0 || r.delimiter == '&' {
		return false
	}
	header := sample[0].cells
	if sample[0].comment || len(header) < 2 || slices.Contains(header, "") || isNumeric(header[0]) {
		return false
	}
	var labels []string
	overhangs := false
	// Numbers with decimal commas and no quotes also make a cell more.
	splitNumbers := r.delimiter == ','
	for _, next := range sample[1:] {
		if next.comment || span(next.cells) == 1 {
			continue
		}
		if len(next.cells) != len(header)+1 || next.cells[0] == "" {
			return false
		}
		labels = append(labels, next.cells[0])
		overhangs = overhangs || span(next.cells) > len(header)
		splitNumbers = splitNumbers && splitNumber.MatchString(strings.Join(next.cells, ",")+",")
	}
	isTitled := !slices.ContainsFunc(sample[1].cells, isValue) // the first row is a title, and this the header
	return overhangs && !isTitled && !splitNumbers && !hasRepeats(labels)
}

// mayHaveRowNumbers recognises what has two readings: R's row numbers with an empty last
// column, or a column of numbers with a stray separator at the end of each row.
func mayHaveRowNumbers(sample []row) bool {
	width := len(sample[0].cells)
	for i, next := range sample[1:] {
		if len(next.cells) != width+1 || next.cells[0] != strconv.Itoa(i+1) || next.cells[width] != "" {
			return false
		}
	}
	return len(sample) > 2
}

var splitNumber = regexp.MustCompile(`,-?\d+,\d+,`)

// headerIndex picks the header: the row with the most expected names, or else
// the last full row of words before the numbers start.
func (r *Reader) headerIndex(sample []row, width int) int {
	at, most := -1, 0
	for i, candidate := range sample {
		if count := r.expectedIn(candidate.cells); count > 0 && span(candidate.cells) >= width-1 {
			if count *= 4; !candidate.comment {
				count += 2
			}
			if span(candidate.cells) == width {
				count++
			}
			if count > most {
				at, most = i, count
			}
		}
	}
	if at >= 0 {
		return at
	}
	for i, candidate := range sample {
		filled := len(slices.DeleteFunc(slices.Clone(candidate.cells), func(cell string) bool { return cell == "" }))
		full := span(candidate.cells) >= width || r.delimiter == ' ' && filled == width-1
		if candidate.comment || !full || span(candidate.cells) < 2 || 2*filled < width || isRule(candidate.cells) {
			continue
		}
		if r.holdsResults(candidate.cells, at >= 0) {
			if at < 0 {
				return i
			}
			return at
		}
		at = i
	}
	// Without any number, nothing marks the start of the data.
	return slices.IndexFunc(sample, func(candidate row) bool { return !candidate.comment && width > 1 && span(candidate.cells) >= width })
}

// nameColumns tidies the cells of a header, names the empty ones, and numbers those
// that repeat: time_1, time_2.
func nameColumns(cells []string) []string {
	for i, cell := range cells {
		if cells[i] = strings.Clone(norm.NFC.String(restore(strings.Join(strings.Fields(cell), " ")))); cell == "" {
			cells[i] = fmt.Sprint("column", i+1)
		}
	}
	counts := map[string]int{}
	for _, name := range cells {
		counts[name]++
	}
	numbers := map[string]int{}
	for i, name := range cells {
		for counts[name] > 1 && counts[cells[i]] > 0 {
			numbers[name]++
			cells[i] = fmt.Sprint(name, "_", numbers[name])
		}
	}
	return cells
}
