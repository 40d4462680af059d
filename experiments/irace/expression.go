package irace

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

// An expression is a piece of R, translated to doelab's formulas.
//
// In R an inactive parameter is NA, which makes a comparison neither true nor
// false. So a condition is kept as two formulas: one for when it is true, and one
// for when it is false. A value comes with the formulas that hold unless it is NA.
type expression struct {
	text                string // of a value
	known               []string
	whenTrue, whenFalse string // of a condition
	reads               []*parameter
	// spelling is set for a constant: it is the string that R compares it as.
	spelling *string
	isString bool
	// choice is set for a categorical or ordinal parameter as it stands.
	choice *parameter
	// items are those of a vector, or if isSpan the two ends of from:to.
	items  []expression
	isSpan bool
}

func variable(p *parameter) expression {
	e := expression{text: p.factor, reads: []*parameter{p}}
	if p.isText() {
		e.choice = p
		e.isString = true
	}
	if p.condition != "" {
		e.known = []string{p.factor + ` != ""`}
	}
	return e
}

func numberConstant(x float64) expression {
	text := number.Format(number.Round(x, 15)) // the digits that R compares a string with
	return expression{text: text, spelling: &text}
}

func stringConstant(value string) expression {
	return expression{text: inFormula(value), spelling: &value, isString: true}
}

// inFormula writes a value as formulas see it: one that spells a number is that number.
func inFormula(value string) string { return tomltree.FormatLevel(number.Canonical(levelOf(value))) }

// number returns the value of an expression that reads no parameter.
func (e expression) number() (float64, bool) {
	f, err := formula.Compile(e.text, nil)
	if err != nil || e.known != nil {
		return 0, false
	}
	x, err := f.Number(nil)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// from returns an expression that reads what its parts read, and is NA if any is.
func from(parts ...expression) (e expression) {
	for _, part := range parts {
		e.reads = union(e.reads, part.reads)
		e.known = union(e.known, part.known)
	}
	return e
}

func union[T comparable](set, more []T) []T {
	for _, item := range more {
		if !slices.Contains(set, item) {
			set = append(set, item)
		}
	}
	return set
}

// computed returns the value of a formula, which is a format for its parts' texts.
func computed(format string, parts ...expression) expression {
	e := from(parts...)
	var pairs []string
	for i, part := range parts {
		pairs = append(pairs, "$"+strconv.Itoa(i+1), part.text)
	}
	e.text = strings.NewReplacer(pairs...).Replace(format)
	return e
}

func both(formulas ...string) string { return cmp.Or(strings.Join(formulas, " && "), "true") }

func either(a, b string) string { return "(" + a + " || " + b + ")" }

// guarded returns a formula that is false where e is NA.
func (e expression) guarded(test string) string { return both(append(slices.Clone(e.known), test)...) }

// test returns the condition that a formula holds, which is NA if any part is.
func test(formula string, parts ...expression) expression {
	e := from(parts...)
	return expression{reads: e.reads, whenTrue: e.guarded(formula), whenFalse: e.guarded("!(" + formula + ")")}
}

// certain returns the condition that a formula holds, which is never NA.
func certain(formula string, parts ...expression) expression {
	return test(formula, expression{reads: from(parts...).reads})
}

// asCondition converts a number as R does: any but 0 is true.
func (e expression) asCondition() expression {
	if e.whenTrue != "" {
		return e
	}
	return test(e.text+" != 0", e)
}

// asValue converts a condition as R does, to 1 or 0.
func (e expression) asValue() expression {
	if e.text == "" {
		e.text = "(" + e.whenTrue + " ? 1 : 0)"
		e.known = []string{either(e.whenTrue, e.whenFalse)}
	}
	return e
}

func not(e expression) expression {
	return expression{reads: e.reads, whenTrue: e.whenFalse, whenFalse: e.whenTrue}
}

func and(a, b expression) expression {
	return expression{
		reads:     from(a, b).reads,
		whenTrue:  both(a.whenTrue, b.whenTrue),
		whenFalse: either(a.whenFalse, b.whenFalse),
	}
}

func or(a, b expression) expression { return not(and(not(a), not(b))) }

// among returns the formula that a categorical parameter has one of the values that pass.
func among(p *parameter, passes func(value string) bool) string {
	var values []string
	for _, value := range p.domain {
		if passes(value) {
			values = append(values, inFormula(value))
		}
	}
	return p.factor + " in [" + strings.Join(values, ", ") + "]"
}

// comparison compares two values. R compares a categorical parameter as a string,
// even with a number, so that "10" < 2 and "1.0" != 1.
func comparison(left expression, operator string, right expression) expression {
	if right.choice != nil && left.spelling != nil {
		return comparison(right, strings.NewReplacer("<", ">", ">", "<").Replace(operator), left)
	}
	if left.choice == nil || right.spelling == nil {
		return test(left.text+" "+operator+" "+right.text, left, right)
	}
	if (operator == "==" || operator == "!=") && slices.Contains(left.choice.domain, *right.spelling) {
		return test(left.text+" "+operator+" "+inFormula(*right.spelling), left)
	}
	return test(among(left.choice, func(value string) bool {
		relation := "<=>"[1+strings.Compare(value, *right.spelling)]
		if operator == "!=" {
			return relation != '='
		}
		return strings.IndexByte(operator, relation) >= 0
	}), left)
}

// membership is R's %in%, in which NA matches only NA.
func membership(x, set expression) expression {
	if set.isSpan {
		inside := computed("$1 >= min($2, $3) && $1 <= max($2, $3) && $1 - $2 == floor($1 - $2)",
			asNumber(x), set.items[0], set.items[1])
		return certain(inside.guarded(inside.text), inside)
	}
	items := set.items
	if items == nil {
		items = []expression{set}
	}
	var constants, spellings, tests []string
	for _, item := range items {
		if item.spelling != nil {
			constants = append(constants, item.text)
			spellings = append(spellings, *item.spelling)
			continue
		}
		item = item.asValue()
		tests = append(tests, comparison(x, "==", item).whenTrue, both(isNA(x).whenTrue, isNA(item).whenTrue))
	}
	formula := x.guarded(x.text + " in [" + strings.Join(constants, ", ") + "]")
	if x.choice != nil {
		formula = among(x.choice, func(value string) bool { return slices.Contains(spellings, value) })
	}
	if tests != nil {
		formula = either(formula, strings.Join(tests, " || "))
	}
	return certain(formula, x, from(items...))
}

func isNA(e expression) expression { return not(certain(both(e.asValue().known...), e)) }

// asNumber is R's as.numeric, which gives NA for a word.
func asNumber(e expression) expression {
	isNumber := func(value string) bool {
		_, ok := number.Parse(value)
		return ok
	}
	result := computed("$1", e)
	if e.choice != nil && slices.ContainsFunc(e.choice.domain, func(value string) bool { return !isNumber(value) }) {
		result.known = []string{among(e.choice, isNumber)}
	}
	return result
}
