package results

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// A CellKind is what a cell is, in a column of numbers.
type CellKind int

// The kinds of cells.
const (
	// TextCell is none of the others.
	TextCell CellKind = iota
	// MissingCell is empty, or says so: NA, null, a dash.
	MissingCell
	// NumberCell is a number, with marks such as 40* and 10 ± 1 or without.
	NumberCell
	// FailureCell stands for a run that did not succeed: TO, >3600, inf.
	FailureCell
)

// ParseCell says what a cell would be in a column of numbers, and returns the value of a
// [NumberCell], or else NaN. failureWords are those of [ReadOptions]. Without its column
// to decide, the mark in 1,234 is taken for a decimal one.
func ParseCell(cell string, failureWords ...string) (CellKind, float64) {
	cell = strings.TrimSpace(cell)
	m := marked{kind: NumberCell}
	var plain bool
	if m.reading, plain = read(cell); !plain {
		m = readMarked(cell, failureWords)
	}
	switch {
	case m.kind != NumberCell:
		return m.kind, math.NaN()
	case slices.Contains(failureCodes(failureWords), m.value):
		return FailureCell, math.NaN()
	}
	return NumberCell, m.value
}

// A mark is a way in which papers annotate a result.
type mark uint8

const (
	noMark mark = iota
	markEmphasis
	markFootnote
	markSpread
	markBracket
	markBelow
	markDash
	markTimeout
	markFailure
)

// marked is a cell that is no plain number.
type marked struct {
	reading
	kind CellKind
	how  mark
	// limit is the 3600 of >3600.
	limit float64
}

// The words for a run that did not succeed, as foldWord spells them.
var (
	timeoutWords      = []string{"to", "tl", "tle", "tlim", "oot", "timeout", "timedout", "timelimit", "outoftime"}
	otherFailureWords = []string{
		"oom", "mo", "ml", "mle", "memout", "memlimit", "memorylimit", "outofmemory",
		"dnf", "fail", "failed", "crash", "crashed", "inf", "+inf", "infinity", "+infinity", "∞", "+∞",
	}
	wordPunctuation = strings.NewReplacer(".", "", "/", "", "-", "", "_", "", " ", "")
)

func foldWord(word string) string { return wordPunctuation.Replace(strings.ToLower(word)) }

var (
	// typeface matches the LaTeX commands that change only the look of a cell.
	typeface = regexp.MustCompile(`\\(?:cell|text)?color(?:\[\w+\])?\{[^{}]*\}|` +
		`\\(?:text(?:bf|it|sc|tt|rm)?|math(?:bf|it|rm)|bfseries|bf|it|bm|boldsymbol|boldmath|emph|underline|num)\b`)
	symbols = strings.NewReplacer(
		`\pm`, "±", "+/-", "±", "+-", "±", `\%`, "%", `\,`, " ", `\infty`, "∞",
		`\ddagger`, "‡", `\dagger`, "†", `\ddag`, "‡", `\dag`, "†", `\ast`, "*", `\star`, "*", "∗", "*",
		`\textsuperscript`, "^", `\textgreater`, ">", `\textless`, "<", `\geq`, ">", `\ge`, ">", `\leq`, "<", `\le`, "<",
		">=", ">", "≥", ">", "<=", "<", "≤", "<", `\times`, "×", `\cdot`, "×", "{", "", "}", "", "\u00a0", " ",
	)
	powerOfTen = regexp.MustCompile(`(\d) *× *10\^([+-]?\d+)`)
	// footnote is a star, a dagger or a raised letter. A raised digit would be a power.
	footnote = regexp.MustCompile(`^[*†‡§]+|(?:\^?[*†‡§]+|\^[a-z])$`)
	bracket  = regexp.MustCompile(`^(.+?) *(?:\([^()]*\d[^()]*\)|\[[^\[\]]*\d[^\[\]]*\])$`)
	// duration is a limit whose unit need not be that of its column.
	duration = regexp.MustCompile(`^\d[\d.,]* ?(?:ms|s|secs?|m|mins?|h|hrs?|hours?|d|days?)$`)
)

// withoutMarkup removes what LaTeX and Markdown put around a cell's text.
func withoutMarkup(cell string) string {
	if strings.Count(cell, "$")%2 == 0 { // a single one is a currency
		cell = strings.ReplaceAll(cell, "$", "")
	}
	cell = symbols.Replace(typeface.ReplaceAllString(cell, ""))
	cell = powerOfTen.ReplaceAllString(cell, "${1}e$2")
	for _, fence := range []string{"**", "__", "`"} {
		if strings.Count(cell, fence) >= 2 {
			cell = strings.Replace(cell, fence, "", 2)
		}
	}
	return strings.TrimSpace(cell)
}

func withoutFootnote(text string) string {
	return strings.TrimSpace(footnote.ReplaceAllString(strings.TrimSpace(text), ""))
}

// readMarked reads a cell that is no plain number.
func readMarked(cell string, failureWords []string) marked {
	if m, ok := readWord(cell, failureWords); ok {
		return m
	}
	text := withoutMarkup(cell)
	how := markEmphasis
	if bare := withoutFootnote(text); bare != text && bare != "" {
		text, how = bare, markFootnote
	}
	if parts := bracket.FindStringSubmatch(text); parts != nil {
		text, how = withoutFootnote(parts[1]), markBracket
	}
	if mean, spread, ok := strings.Cut(text, "±"); ok && isNumeric(strings.TrimSpace(spread)) {
		text, how = withoutFootnote(strings.TrimRight(mean, "_ ")), markSpread
	}
	if m, ok := readWord(text, failureWords); ok && text != "" {
		return m
	}
	if limit, ok := strings.CutPrefix(text, ">"); ok {
		return readLimit(strings.TrimSpace(limit))
	}
	if bound, ok := strings.CutPrefix(text, "<"); ok {
		text, how = strings.TrimSpace(bound), markBelow
	}
	if r, ok := read(text); ok {
		return marked{reading: r, kind: NumberCell, how: how}
	}
	return marked{}
}

// readWord reads a cell that stands for a failure, or for no value.
func readWord(word string, failureWords []string) (marked, bool) {
	if word == "" {
		return marked{kind: MissingCell}, true
	}
	folded := foldWord(word)
	declared := func(w string) bool { return strings.EqualFold(strings.TrimSpace(w), word) }
	switch {
	case slices.Contains(timeoutWords, folded):
		return marked{kind: FailureCell, how: markTimeout}, true
	case slices.Contains(otherFailureWords, folded) || slices.ContainsFunc(failureWords, declared):
		return marked{kind: FailureCell, how: markFailure}, true
	case strings.Trim(word, "-–—−") == "":
		return marked{kind: MissingCell, how: markDash}, true
	}
	return marked{kind: MissingCell}, isMissingNumber(word)
}

// readLimit reads what follows the sign of >3600.
func readLimit(text string) marked {
	timeout := marked{kind: FailureCell, how: markTimeout}
	if duration.MatchString(text) {
		return timeout
	}
	r, ok := read(text)
	if !ok || r.percent || r.value <= 0 { // >99% is no time
		return marked{}
	}
	timeout.limit = r.value
	if r.doubtful { // nobody gives a limit to three decimals
		timeout.limit = math.Round(1000 * r.value)
	}
	return timeout
}

// failureCodes returns the failure words that are numbers.
func failureCodes(failureWords []string) (codes []float64) {
	for _, word := range failureWords {
		if r, ok := read(strings.TrimSpace(word)); ok {
			codes = append(codes, r.value)
		}
	}
	return codes
}

// holdsResults tells a row of data from a header. A failure word or a dash shows data only
// under a row that could be the header, since TL or ML may name a column.
func (r *Reader) holdsResults(cells []string, underHeader bool) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		kind, _ := ParseCell(cell, r.options.FailureWords...)
		return cell != "" && (kind == NumberCell || isMissing(cell) || underHeader && kind != TextCell)
	})
}
