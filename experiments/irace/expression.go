package irace

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

// An expression is a piece of R, translated to doelab's formulas.
//
// In R an inactive parameter is NA, which makes a comparison neither true nor
// false. So a condition is kept as two formulas: one for when it is true, and one
// for when it is false.
type expression struct {
	text                string // of a value
	whenTrue, whenFalse string // of a condition
	reads               []*parameter
}

func (t *translator) variable(p *parameter) expression {
	return expression{text: p.factor, reads: []*parameter{p}}
}

func reading(parts ...expression) (e expression) {
	for _, part := range parts {
		for _, p := range part.reads {
			if !slices.Contains(e.reads, p) {
				e.reads = append(e.reads, p)
			}
		}
	}
	return e
}

func comparison(left expression, operator string, right expression) expression {
	e, guard := reading(left, right), ""
	for _, p := range e.reads {
		if p.condition != "" {
			guard += p.factor + ` != "" && `
		}
	}
	test := left.text + " " + operator + " " + right.text
	e.whenTrue, e.whenFalse = guard+test, guard+"!("+test+")"
	if operator == "in" { // NA is simply not among the values
		e.whenTrue, e.whenFalse = test, "!("+test+")"
	}
	return e
}

var token = regexp.MustCompile(`^\s*("[^"]*"|'[^']*'|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?|[A-Za-z.][\w.]*|%\w*%|[<>=!]=|&&|\|\||[-+*/^()<>!&|,])`)

// maxTokens bounds an expression, and so the depth of the parser's recursion.
const maxTokens = 100_000

type parser struct {
	*translator
	tokens []string
	err    error
}

func (t *translator) parse(source string) (expression, error) {
	p := &parser{translator: t}
	for source = strings.TrimSpace(source); source != ""; {
		match := token.FindStringSubmatch(source)
		if match == nil {
			return expression{}, fmt.Errorf("cannot read %q", source)
		}
		p.tokens, source = append(p.tokens, match[1]), source[len(match[0]):]
	}
	if len(p.tokens) > maxTokens {
		return expression{}, fmt.Errorf("it has more than %d parts", maxTokens)
	}
	e := p.binary(0)
	if len(p.tokens) > 0 {
		p.fail("unexpected %s", p.tokens[0])
	}
	return e, p.err
}

// condition translates an expression that must be true or false.
func (t *translator) condition(source string) (string, error) {
	e, err := t.parse(source)
	if err == nil && e.whenTrue == "" {
		err = errors.New("it compares nothing")
	}
	return e.whenTrue, err
}

func (p *parser) fail(format string, args ...any) {
	if p.tokens = nil; p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

func (p *parser) accept(choices ...string) (found string) {
	if len(p.tokens) > 0 && slices.Contains(choices, p.tokens[0]) {
		found, p.tokens = p.tokens[0], p.tokens[1:]
	}
	return found
}

// precedence lists R's operators, the loosest first. The empty entry is "!".
var precedence = [][]string{{"|", "||"}, {"&", "&&"}, nil, {"==", "!=", "<", "<=", ">", ">="}, {"+", "-"}, {"*", "/"}, {"%in%"}, {"^"}}

func (p *parser) binary(level int) expression {
	if level == len(precedence) {
		return p.primary()
	}
	if precedence[level] == nil && p.accept("!") != "" {
		e := p.logical(p.binary(level))
		e.whenTrue, e.whenFalse = e.whenFalse, e.whenTrue
		return e
	}
	left := p.binary(level + 1)
	for operator := p.accept(precedence[level]...); operator != ""; operator = p.accept(precedence[level]...) {
		left = p.combine(left, operator, p.binary(level+1))
	}
	return left
}

func (p *parser) logical(e expression) expression {
	if e.whenTrue == "" {
		p.fail("%s is not a comparison", e.text)
	}
	return e
}

func (p *parser) combine(left expression, operator string, right expression) expression {
	e := reading(left, right)
	both := func(a, b string) string { return a + " && " + b }
	either := func(a, b string) string { return "(" + a + " || " + b + ")" }
	switch operator[0] {
	case '&':
		e.whenTrue, e.whenFalse = both(p.logical(left).whenTrue, p.logical(right).whenTrue), either(left.whenFalse, right.whenFalse)
		return e
	case '|':
		e.whenTrue, e.whenFalse = either(p.logical(left).whenTrue, p.logical(right).whenTrue), both(left.whenFalse, right.whenFalse)
		return e
	}
	if left.text == "" || right.text == "" {
		p.fail("%s is applied to a condition", operator)
	}
	switch operator {
	case "+", "-", "*", "/", "^":
		e.text = "(" + left.text + " " + operator + " " + right.text + ")"
		return e
	case "%in%":
		if operator = "in"; !strings.HasPrefix(right.text, "[") {
			right.text = "[" + right.text + "]"
		}
	}
	return comparison(left, operator, right)
}

// functions are R's names of the functions that formulas have, with how to write them.
var functions = map[string]string{
	"c": "[%s]", "as.numeric": "%s", "as.integer": "%s", "as.character": "%s",
	"min": "min(%s)", "max": "max(%s)", "abs": "abs(%s)", "round": "round(%s)", "floor": "floor(%s)", "ceiling": "ceil(%s)",
}

func (p *parser) primary() expression {
	if len(p.tokens) == 0 {
		p.fail("it ends too early")
		return expression{}
	}
	word := p.accept(p.tokens[0])
	switch value := unquote(word); {
	case word == "(":
		e := p.binary(0)
		p.close()
		return e
	case word == "-":
		e := p.primary()
		e.text = "-" + e.text
		return e
	case p.accept("(") != "":
		return p.call(word)
	case word == "TRUE" || word == "FALSE":
		return expression{text: tomltree.Quote(word), whenTrue: fmt.Sprint(word == "TRUE"), whenFalse: fmt.Sprint(word != "TRUE")}
	case word != value: // a level that spells a number is that number in a formula
		return expression{text: tomltree.FormatLevel(number.Canonical(cmp.Or(value, " ")))}
	case p.find(word) != nil:
		return p.variable(p.find(word))
	}
	if _, ok := number.Parse(strings.TrimSuffix(word, "L")); !ok {
		p.fail("%s is not a parameter", word)
	}
	return expression{text: number.Canonical(strings.TrimSuffix(word, "L"))}
}

func (p *parser) close() {
	if p.accept(")") == "" {
		p.fail("a parenthesis is not closed")
	}
}

func (p *parser) call(name string) expression {
	var arguments []expression
	var texts []string
	for more := true; more; more = p.accept(",") != "" {
		arguments = append(arguments, p.binary(0))
		texts = append(texts, arguments[len(arguments)-1].text)
	}
	p.close()
	e := reading(arguments...)
	switch {
	case name == "is.na" && len(e.reads) == 1:
		e.whenTrue, e.whenFalse = e.reads[0].factor+` == ""`, e.reads[0].factor+` != ""`
	case functions[name] == "":
		p.fail("the function %s has no counterpart", name)
	default:
		e.text = fmt.Sprintf(functions[name], strings.Join(texts, ", "))
	}
	return e
}
