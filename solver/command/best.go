package command

import (
	"bytes"
	"maps"
	"regexp"
	"slices"

	"github.com/doelab/doelab/internal/printed"
)

// A bestSoFar follows the objective from line to line, for a run that may be cut short.
type bestSoFar struct {
	source   Source
	notation printed.Notation
	maximise bool
	// byWording has the best of each kind of line. Only lines that are worded alike are
	// compared, unless a pattern or a field tells results from other numbers.
	byWording map[string]printed.Reading
	// last is the wording of the last line that was not empty.
	last string
}

// maxWordings bounds the memory of a [bestSoFar].
const maxWordings = 1000

var numbersAndSpaces = regexp.MustCompile(printed.Token + `|\s`)

// see takes the lines of a text, as far as they are complete.
func (b *bestSoFar) see(text []byte) {
	for line := range bytes.FieldsFuncSeq(wholeLines(text), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		if b.source.pattern == nil && b.source.field == nil {
			b.last = string(numbersAndSpaces.ReplaceAll(line[:min(len(line), 200)], nil))
		}
		r, err := b.source.readLine(line, b.notation)
		if err != nil {
			continue
		}
		best, seen := b.byWording[b.last]
		if !seen && len(b.byWording) == maxWordings {
			clear(b.byWording)
		}
		if !seen || b.improves(r.Value, best.Value) {
			b.byWording[b.last] = r
		}
	}
}

func (b *bestSoFar) improves(x, best float64) bool {
	switch {
	case b.source.pattern != nil && b.source.pattern.takesFirst:
		return false
	case b.maximise:
		return x > best
	}
	return x < best
}

// value returns the best of the lines that are worded like the last, or of the only kind with a number.
func (b *bestSoFar) value() (printed.Reading, bool) {
	if all := slices.Collect(maps.Values(b.byWording)); len(all) == 1 {
		return all[0], true
	}
	r, ok := b.byWording[b.last]
	return r, ok
}

// wholeLines drops a last line that has no end, since it may be half written.
func wholeLines(text []byte) []byte { return text[:bytes.LastIndexAny(text, "\r\n")+1] }
