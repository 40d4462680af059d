package irace

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

var token = regexp.MustCompile(`^\s*(` + quoted +
	`|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?|[A-Za-z.][\w.]*|%[\w/]*%|[<>=!]=|&&|\|\||\*\*|[-+*/^()<>!&|,:=])`)

const (
	// maxTokens bounds an expression, and so the depth of the parser's recursion.
	maxTokens = 100_000
	// maxFormulaBytes bounds its translation, in which some operands are written twice.
	maxFormulaBytes = 1 << 16
)

// A parser translates one expression of R. After a fault it has no more tokens.
type parser struct {
	*translator
	tokens []string
	err    error
}

// parse translates source, and converts the result to a value or a condition.
func (t *translator) parse(source string, convert func(*parser, expression) expression) (expression, error) {
	p := &parser{translator: t}
	for source = strings.TrimSpace(source); source != ""; {
		match := token.FindStringSubmatch(source)
		if match == nil {
			return expression{}, fmt.Errorf("cannot read %q", source)
		}
		p.tokens = append(p.tokens, match[1])
		source = source[len(match[0]):]
	}
	if len(p.tokens) > maxTokens {
		return expression{}, fmt.Errorf("it has more than %d parts", maxTokens)
	}
	e := p.binary(0)
	if len(p.tokens) > 0 {
		p.fail("unexpected %s", p.tokens[0])
	}
	e = convert(p, e)
	return e, p.err
}

// condition translates an expression that must be true or false.
func (t *translator) condition(source string) (string, error) {
	e, err := t.parse(source, (*parser).logical)
	return e.whenTrue, err
}

// numeric translates an expression that must be a number.
func (t *translator) numeric(source string) (expression, error) {
	return t.parse(source, (*parser).operand)
}

func (p *parser) fail(format string, args ...any) {
	p.tokens = nil
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

func (p *parser) accept(choices ...string) (found string) {
	if len(p.tokens) > 0 && slices.Contains(choices, p.tokens[0]) {
		found = p.tokens[0]
		p.tokens = p.tokens[1:]
	}
	return found
}

// single checks that an expression is one value or condition, of a size that can be written.
func (p *parser) single(e expression) expression {
	switch {
	case e.items != nil:
		p.fail("a vector stands where one value should; use %%in%%")
	case len(e.text)+len(e.whenTrue)+len(e.whenFalse)+len(both(e.known...)) > maxFormulaBytes:
		p.fail("it is too long")
	}
	if p.err != nil {
		return numberConstant(0)
	}
	return e
}

func (p *parser) value(e expression) expression { return p.single(e).asValue() }

func (p *parser) operand(e expression) expression { return asNumber(p.value(e)) }

func (p *parser) logical(e expression) expression {
	if e.isString {
		p.fail("%s is not a comparison", e.text)
	}
	return p.single(e).asCondition()
}

// precedence lists R's binary operators but ^, the loosest first.
var precedence = [][]string{
	{"|", "||"}, {"&", "&&"}, {"==", "!=", "<", "<=", ">", ">="}, {"+", "-"}, {"*", "/"}, {"%in%", "%%", "%/%"}, {":"},
}

// comparisons is the level of precedence that ! applies to.
const comparisons = 2

func (p *parser) binary(level int) expression {
	if level == len(precedence) {
		return p.unary()
	}
	left := p.binary(level + 1)
	for operator := p.accept(precedence[level]...); operator != ""; operator = p.accept(precedence[level]...) {
		left = p.combine(left, operator, p.binary(level+1))
	}
	return left
}

func (p *parser) unary() expression {
	switch p.accept("!", "-", "+") {
	case "!":
		return not(p.logical(p.binary(comparisons)))
	case "+":
		return p.unary()
	case "-":
		e := computed("(-$1)", p.operand(p.unary()))
		if x, ok := e.number(); ok {
			return numberConstant(x)
		}
		return e
	}
	base := p.primary()
	if p.accept("^", "**") != "" {
		return computed("(($1) ^ $2)", p.operand(base), p.operand(p.unary()))
	}
	return base
}

func (p *parser) combine(left expression, operator string, right expression) expression {
	switch operator {
	case "&", "&&":
		return and(p.logical(left), p.logical(right))
	case "|", "||":
		return or(p.logical(left), p.logical(right))
	case "+", "-", "*", "/":
		return computed("($1 "+operator+" $2)", p.operand(left), p.operand(right))
	case "%%":
		return computed("($1 - $2 * floor($1 / $2))", p.operand(left), p.operand(right))
	case "%/%":
		return computed("floor($1 / $2)", p.operand(left), p.operand(right))
	case ":":
		return span(p.operand(left), p.operand(right))
	case "%in%":
		return membership(p.value(left), right)
	}
	return comparison(p.value(left), operator, p.value(right))
}

func (p *parser) primary() expression {
	if len(p.tokens) == 0 {
		p.fail("it ends too early")
		return expression{}
	}
	word := p.accept(p.tokens[0])
	switch {
	case word == "(":
		e := p.binary(0)
		p.close()
		return e
	case p.accept("(") != "":
		return p.call(word)
	case stringLiteral.MatchString(word):
		return stringConstant(escapes.Replace(unquote(word)))
	case p.find(word) != nil:
		return variable(p.find(word))
	case word == "TRUE" || word == "T":
		return expression{text: "1", spelling: new("TRUE"), whenTrue: "true", whenFalse: "false"}
	case word == "FALSE" || word == "F":
		return expression{text: "0", spelling: new("FALSE"), whenTrue: "false", whenFalse: "true"}
	case word == "NA":
		return expression{text: "0", known: []string{"false"}}
	}
	x, ok := number.Parse(strings.TrimSuffix(word, "L"))
	if !ok {
		p.fail("%s is not a parameter", word)
	}
	return numberConstant(x)
}

func (p *parser) close() {
	if p.accept(")") == "" {
		p.fail("a parenthesis is not closed")
	}
}

// call reads a function's arguments, after the opening parenthesis.
func (p *parser) call(name string) expression {
	var arguments []expression
	var labels []string
	for more := true; more; more = p.accept(",") != "" {
		label := ""
		if len(p.tokens) > 1 && p.tokens[1] == "=" {
			label = p.tokens[0]
			p.tokens = p.tokens[2:]
		}
		labels = append(labels, label)
		arguments = append(arguments, p.binary(0))
	}
	p.close()
	if name == "seq" {
		return p.sequence(arguments, labels)
	}
	if label := cmp.Or(labels...); label != "" && (name != "round" || label != "digits") {
		p.fail("the argument %s of %s has no counterpart", label, name)
	}
	return p.apply(name, arguments)
}
