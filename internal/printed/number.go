package printed

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A Reading is a number that was found in a line.
type Reading struct {
	Value float64
	// Start and End bound its text.
	Start, End int
	// Doubt is nil if the value is certain.
	Doubt *Doubt
}

// A Doubt is a line with several readings.
type Doubt struct {
	Line string `json:"line"`
	// Under has the value in each notation that the line fits.
	Under map[Notation]float64 `json:"under"`
}

var (
	// ErrNoNumber says that a line has none.
	ErrNoNumber = errors.New("no number")
	// ErrInfinite says that the number is positive infinity.
	ErrInfinite = errors.New("not a finite number")
)

const (
	notFinite = `(?i:inf|infinity|nan)\b`
	// Token matches digits with any marks between them but a space, and the words for what is not finite.
	Token = sign + `(?:(?:\d+(?:[.,` + groupMarks + `]\d+)*\.?|\.\d+(?:,\d+)*)` + exponent + `|` + notFinite + `)`
)

// afterWord finds what is not the end of a word.
func afterWord(expression string) *regexp.Regexp {
	return regexp.MustCompile(`(?:^|[^\pL\pN_.])(` + expression + `)`)
}

var (
	tokens       = afterWord(Token)
	plainNumbers = afterWord(sign + `(?:(?:\d+\.?\d*|\.\d+)` + exponent + `|` + notFinite + `)`)
	spacedGroups = afterWord(sign + `[1-9]\d{0,2}(?: \d{3})+(?:[.,]\d+)?` + exponent + `\b`)
	infinity     = regexp.MustCompile(`(?i)^\+?inf(inity)?$`)
	// No program pads a field with zeros as it must a group, or a fraction.
	padded  = regexp.MustCompile(`[, ]0\d`)
	inLakhs = regexp.MustCompile(`^` + sign + lakhs)
)

// A span is a part of a line. The zero span is none.
type span struct{ start, end int }

func (s span) of(line string) string { return line[s.start:s.end] }

// around returns the match that holds a span, within some bounds.
func around(expression *regexp.Regexp, line string, bounds, inner span) span {
	for _, match := range expression.FindAllStringSubmatchIndex(bounds.of(line), -1) {
		if s := (span{bounds.start + match[2], bounds.start + match[3]}); s.start <= inner.start && inner.end <= s.end {
			return s
		}
	}
	return span{}
}

// Last reads the last number of a line. It counts Inf and NaN, so that an earlier number
// is not taken in their place.
func Last(line string, n Notation) (Reading, error) {
	all := plainNumbers.FindAllStringSubmatchIndex(line, -1)
	if all == nil {
		return Reading{}, ErrNoNumber
	}
	last := all[len(all)-1]
	return Match{Line: line, Start: last[2], End: last[3], OpenLeft: true, OpenRight: true}.Read(n)
}

// A Match is where in a line a number is, or a part of one.
type Match struct {
	Line       string
	Start, End int
	// OpenLeft and OpenRight say that the number may go on beyond that end.
	OpenLeft, OpenRight bool
}

// A place has the texts that a match may be a part of, from the narrowest. Any may be none.
type place struct {
	line                 string
	plain, token, spaced span
}

// Read reads the whole of the number.
func (m Match) Read(n Notation) (Reading, error) {
	text := strings.TrimSpace(m.Line[m.Start:m.End])
	start := m.Start + strings.Index(m.Line[m.Start:m.End], text)
	inner := span{start, start + len(strings.TrimRight(text, ".,"))}
	p := m.place(inner)
	if p.token == (span{}) && p.spaced == (span{}) { // the end of a word, which only a pattern can name
		m.OpenLeft = false
		p = m.place(inner)
	}
	r, ok := p.under(n)
	if n == "" {
		r, ok = p.likeliest()
	}
	_, isReadable := p.likeliest()
	switch {
	case ok:
		return r, nil
	case infinity.MatchString(text):
		return r, fmt.Errorf("it gave %q, which is %w", text, ErrInfinite)
	case isReadable:
		return r, fmt.Errorf("it gave %.60q, which is no number under numbers = %q; correct that key, or give a pattern",
			p.token.of(m.Line), n)
	}
	return r, fmt.Errorf("it gave %.60q, which is not a finite number", text)
}

func (m Match) place(inner span) place {
	bounds := inner
	if m.OpenLeft {
		bounds.start = 0
	}
	if m.OpenRight {
		bounds.end = len(m.Line)
	}
	p := place{line: m.Line}
	if inner.start < inner.end {
		p.plain = around(plainNumbers, m.Line, bounds, inner)
		p.token = around(tokens, m.Line, bounds, inner)
		p.spaced = around(spacedGroups, m.Line, bounds, inner)
	}
	if p.token == (span{}) {
		p.token = p.plain
	}
	return p
}

func (p place) parse(s span, n Notation) (Reading, bool) {
	x, ok := n.parse(strings.TrimSuffix(s.of(p.line), "."))
	return Reading{Value: x, Start: s.start, End: s.end}, ok
}

// under returns the widest reading in a notation. Every notation takes a plain number that stands alone.
func (p place) under(n Notation) (Reading, bool) {
	if n == Plain || n == "" {
		return p.parse(p.plain, Plain)
	}
	for _, s := range []span{p.spaced, p.token} {
		if r, ok := p.parse(s, n); ok {
			return r, true
		}
	}
	return p.parse(p.token, Plain)
}

// whole reads a span as one number, in the first notation that it fits.
func (p place) whole(s span) (Reading, bool) {
	if r, ok := p.parse(s, Grouped); ok {
		return r, true
	}
	return p.parse(s, DecimalComma)
}

// likeliest reads a number whose notation is not known.
func (p place) likeliest() (Reading, bool) {
	r, ok, certain := p.readToken()
	if spaced, fits := p.whole(p.spaced); fits {
		groups, _, _ := strings.Cut(p.spaced.of(p.line), ",")
		if !ok || padded.MatchString(groups) {
			return spaced, true
		}
		certain = false
	}
	if ok && !certain {
		r.Doubt = p.doubt()
	}
	return r, ok
}

// readToken reads the digits and marks that no space divides.
func (p place) readToken() (r Reading, ok, certain bool) {
	text := p.token.of(p.line)
	if r, ok = p.parse(p.token, Plain); ok {
		return r, true, true
	}
	field, isField := p.parse(p.plain, Plain)
	whole, isWhole := p.whole(p.token)
	before, after := p.line[:p.token.start], p.line[p.token.end:]
	// A CSV line has no label before its fields, and a list has a bracket.
	inList := !strings.ContainsAny(strings.TrimLeft(before, " \t"), " \t:=;|") || strings.ContainsAny(before[len(before)-1:], "([{")
	hasMoreFields := strings.HasSuffix(before, ",") || inList && (strings.HasPrefix(after, ",") || inLakhs.MatchString(text))
	switch {
	case !isWhole:
		return field, isField, true
	case !strings.Contains(text, ",") || strings.ContainsAny(text, groupMarks):
		return whole, true, true
	case isField && hasMoreFields:
		return field, true, true
	}
	mayBeFields := isField && !padded.MatchString(text)
	if mayBeFields && inList {
		return field, true, false
	}
	_, isGrouped := p.parse(p.token, Grouped)
	_, isDecimal := p.parse(p.token, DecimalComma)
	mayBePair := mayBeFields && strings.Count(text, ",") == 1 && !strings.Contains(strings.TrimSuffix(text, "."), ".")
	return whole, true, isGrouped != isDecimal && !mayBePair
}

func (p place) doubt() *Doubt {
	const margin = 40
	start, end := max(0, p.token.start-margin), min(len(p.line), p.token.end+margin)
	d := &Doubt{Line: strings.ToValidUTF8(p.line[start:end], ""), Under: map[Notation]float64{}}
	for _, n := range Notations {
		if r, ok := p.under(n); ok {
			d.Under[n] = r.Value
		}
	}
	return d
}

// Describe names the line, the value that was taken from it, and the key for each reading.
func (d Doubt) Describe(taken float64) string {
	var keys []string
	for _, n := range Notations {
		if x, fits := d.Under[n]; fits {
			keys = append(keys, fmt.Sprintf("numbers = %q for %s", n, number.Format(x)))
		}
	}
	return fmt.Sprintf("%q was read as %s; under [solver], set %s, and run again",
		d.Line, number.Format(taken), strings.Join(keys, " or "))
}
