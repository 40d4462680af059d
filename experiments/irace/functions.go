package irace

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// halfToEven is R's way of rounding.
const halfToEven = "($1 - floor($1) == 0.5 ? 2 * round($1 / 2) : round($1))"

// arithmetic has the formulas for R's functions of one number.
var arithmetic = map[string]string{
	"as.numeric": "$1",
	"as.double":  "$1",
	"as.integer": "($1 < 0 ? ceil($1) : floor($1))",
	"trunc":      "($1 < 0 ? ceil($1) : floor($1))",
	"abs":        "abs($1)",
	"floor":      "floor($1)",
	"ceiling":    "ceil($1)",
	"round":      halfToEven,
	"sqrt":       "(($1) ^ 0.5)",
	"exp":        "(2.718281828459045 ^ $1)",
	"sign":       "($1 > 0 ? 1 : ($1 < 0 ? -1 : 0))",
}

// apply translates a call of one of R's functions.
func (p *parser) apply(name string, arguments []expression) expression {
	first := arguments[0]
	if format, ok := arithmetic[name]; ok && len(arguments) == 1 {
		return computed(format, p.operand(first))
	}
	switch name {
	case "c":
		return expression{items: p.flatten(arguments)}
	case "min", "max", "pmin", "pmax", "sum", "any", "all":
		return p.fold(strings.TrimPrefix(name, "p"), p.flatten(arguments))
	}
	switch fmt.Sprintf("%s/%d", name, len(arguments)) {
	case "as.character/1":
		return p.value(first)
	case "as.logical/1":
		return p.asLogical(first)
	case "is.na/1":
		return isNA(p.single(first))
	case "isTRUE/1":
		return certain(p.logical(first).whenTrue, first)
	case "isFALSE/1":
		return certain(p.logical(first).whenFalse, first)
	case "is.element/2":
		return membership(p.value(first), arguments[1])
	case "round/2":
		scale := computed("(10 ^ $1)", p.operand(arguments[1]))
		return computed("($1 / $2)", computed(halfToEven, computed("($1 * $2)", p.operand(first), scale)), scale)
	case "xor/2":
		a := p.logical(first)
		b := p.logical(arguments[1])
		return and(or(a, b), not(and(a, b)))
	case "ifelse/3":
		return ifElse(p.logical(first), p.value(arguments[1]), p.value(arguments[2]))
	}
	p.fail("the function %s has no counterpart with these arguments", name)
	return expression{}
}

func (p *parser) flatten(arguments []expression) (items []expression) {
	for _, argument := range arguments {
		switch {
		case argument.isSpan:
			p.fail("a range that is long or depends on a parameter can only follow %%in%%")
			items = append(items, numberConstant(0))
		case argument.items != nil:
			items = append(items, argument.items...)
		default:
			items = append(items, argument)
		}
	}
	return items
}

// fold translates a function of any number of values.
func (p *parser) fold(name string, items []expression) expression {
	e := items[0]
	for _, item := range items[1:] {
		if operator, ok := map[string]string{"sum": "+", "any": "|", "all": "&"}[name]; ok {
			e = p.combine(e, operator, item)
		} else {
			e = computed(name+"($1, $2)", p.operand(e), p.operand(item))
		}
	}
	return e
}

// asLogical knows the words that R takes for true and false. Any other is NA.
func (p *parser) asLogical(e expression) expression {
	if e.choice == nil {
		return p.logical(e)
	}
	spells := func(words ...string) string {
		return among(e.choice, func(value string) bool { return slices.Contains(words, value) })
	}
	return expression{
		reads:     e.reads,
		whenTrue:  spells("TRUE", "true", "True", "T"),
		whenFalse: spells("FALSE", "false", "False", "F"),
	}
}

// ifElse is NA if the condition is, or the value that it chooses.
func ifElse(condition, yes, no expression) expression {
	return expression{
		text:  "(" + condition.whenTrue + " ? " + yes.text + " : " + no.text + ")",
		known: []string{either(yes.guarded(condition.whenTrue), no.guarded(condition.whenFalse))},
		reads: from(condition, yes, no).reads,
	}
}

// maxItems is the longest sequence that is written out.
const maxItems = 2000

// steps writes out a sequence, unless it is too long or never gets to its end.
func steps(start, end, step float64) (items []expression) {
	count := math.Floor((end-start)/step + 1e-10) // R's allowance for rounding
	for k := 0.0; k <= count && count < maxItems; k++ {
		items = append(items, numberConstant(start+k*step))
	}
	return items
}

// span is R's from:to.
func span(first, last expression) expression {
	start, startIsFixed := first.number()
	end, endIsFixed := last.number()
	if items := steps(start, end, math.Copysign(1, end-start)); startIsFixed && endIsFixed && items != nil {
		return expression{items: items}
	}
	return expression{items: []expression{first, last}, isSpan: true}
}

// sequence is R's seq, with from, to and perhaps by or length.out.
func (p *parser) sequence(arguments []expression, labels []string) expression {
	unnamed := slices.DeleteFunc([]string{"from", "to", "by", "length.out"}, func(name string) bool {
		return slices.Contains(labels, name)
	})
	given := map[string]float64{}
	for i, label := range labels {
		if label == "" && len(unnamed) > 0 {
			label = unnamed[0]
			unnamed = unnamed[1:]
		}
		x, ok := p.operand(arguments[i]).number()
		if !ok {
			p.fail("seq has a counterpart only for constants")
		}
		given[label] = x
	}
	start := given["from"]
	end := given["to"]
	var items []expression
	switch strings.Join(slices.Sorted(maps.Keys(given)), " ") {
	case "from":
		return span(numberConstant(1), numberConstant(start))
	case "from to":
		return span(numberConstant(start), numberConstant(end))
	case "by from to":
		items = steps(start, end, given["by"])
	case "from length.out to":
		items = steps(start, end, (end-start)/(given["length.out"]-1))
	}
	if items == nil {
		p.fail("seq needs from and to, and at most %d steps between them", maxItems)
	}
	return expression{items: items}
}
