package printed

import (
	"regexp"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A Notation is a way to write numbers. The zero one is not known.
type Notation string

// The notations.
const (
	// Grouped is 1,234.5.
	Grouped Notation = "grouped"
	// DecimalComma is 1.234,5.
	DecimalComma Notation = "decimal-comma"
	// Plain is 1234.5, where a comma or a space is always between two numbers.
	Plain Notation = "plain"
)

// Notations lists them.
var Notations = []Notation{Grouped, DecimalComma, Plain}

// The parts of a number. Fortran's exponent has a D, and typeset text has U+2212 for a minus.
const (
	sign     = `[-+−]?`
	exponent = `(?:[eEdD]` + sign + `\d+)?`
	// groupMarks stand between digits only to group them: apostrophes, an underscore, and
	// the spaces that do not break or are thin.
	groupMarks = "'’_\u00a0\u202f\u2009"
)

// thousands is a whole number in groups of three, with one of some marks throughout.
func thousands(marks string) string {
	var each []string
	for _, mark := range marks + groupMarks {
		each = append(each, `(?:`+regexp.QuoteMeta(string(mark))+`\d{3})+`)
	}
	return `[1-9]\d{0,2}(?:` + strings.Join(each, "|") + `)`
}

// lakhs is the Indian grouping, as in 12,34,567.
const lakhs = `[1-9]\d?(?:,\d\d)+,\d{3}`

// forms have, by notation, a number's sign, whole part, fraction and exponent.
var forms = map[Notation]*regexp.Regexp{
	Grouped:      form(thousands(", ")+"|"+lakhs, `\.`),
	DecimalComma: form(thousands(". "), ","),
	Plain:        form(`\d*`, `\.`),
}

func form(whole, point string) *regexp.Regexp {
	return regexp.MustCompile(`^(` + sign + `)(` + whole + `|\d+)(?:` + point + `(\d*))?(` + exponent + `)$`)
}

var respell = strings.NewReplacer("−", "-", "d", "e", "D", "e")

// parse reads a text that is one finite number in the notation.
func (n Notation) parse(text string) (float64, bool) {
	parts := forms[n].FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	whole := strings.Join(strings.FieldsFunc(parts[2], func(r rune) bool { return r < '0' || r > '9' }), "")
	return number.Parse(respell.Replace(parts[1] + whole + "." + parts[3] + parts[4]))
}
