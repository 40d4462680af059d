package irace

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

// levelOf returns the level for a categorical value. A level cannot be empty, and
// a space splits into no argument.
func levelOf(value string) string { return cmp.Or(value, " ") }

// levelsPerRange is the number of levels that stand for a range.
const levelsPerRange = 4

// maxDigits is enough decimals for any float64, so that more would change nothing.
const maxDigits = 350

// chooseLevels gives a parameter its levels, after those that its bounds depend on.
func (t *translator) chooseLevels(p *parameter, depth int) error {
	switch {
	case p.levels != nil:
		return nil
	case depth > len(t.parameters):
		return p.errorf("the bounds of %s depend on themselves", p.name)
	case p.isText():
		for _, value := range p.domain {
			p.levels = append(p.levels, levelOf(value))
		}
		return nil
	}
	low, err := t.bound(p, 0, depth)
	if err != nil {
		return err
	}
	high, err := t.bound(p, 1, depth)
	if err != nil {
		return err
	}
	logarithmic := strings.HasSuffix(p.kind, "log")
	if low > high || logarithmic && low <= 0 {
		return p.errorf("the range of %s must rise, and on a log scale start above 0", p.name)
	}
	digits := min(t.digits, maxDigits)
	if p.kind[0] == 'i' {
		digits = 0
	}
	for k := range levelsPerRange {
		share := float64(k) / (levelsPerRange - 1)
		x := low + share*(high-low)
		if logarithmic {
			x = low * math.Pow(high/low, share)
		}
		if 0 < k && k < levelsPerRange-1 && high-low > 0.1*math.Abs(x) {
			x = max(low, min(number.Round(x, 2), high)) // the inner levels are for people to read and edit
		}
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', digits, 64), 64) // its own output
		if x == 0 {
			x = 0 // not -0
		}
		p.levels = append(p.levels, strconv.FormatFloat(x, 'f', -1, 64)) // irace writes no exponents
	}
	p.levels = slices.Compact(p.levels)
	return nil
}

// bound returns one end of a range. One that depends on other parameters is taken
// as far out as their levels allow, and what lies beyond it is forbidden.
func (t *translator) bound(p *parameter, end, depth int) (float64, error) {
	if x, ok := number.Parse(p.domain[end]); ok {
		return x, nil
	}
	e, err := t.numeric(unquote(p.domain[end]))
	if err != nil {
		return 0, p.errorf("in the bound %q: %w", p.domain[end], err)
	}
	var names []string
	for _, other := range e.reads {
		if names = append(names, other.factor); err == nil {
			err = t.chooseLevels(other, depth+1)
		}
	}
	f, compileErr := formula.Compile(e.text, names)
	if err = cmp.Or(err, compileErr); err != nil {
		return 0, p.errorf("%w", err)
	}
	var values []float64
	for corner := range 1 << min(len(e.reads), 10) {
		x, err := f.Number(func(name string) string {
			i := slices.Index(names, name)
			return e.reads[i].levels[corner>>i&1*(len(e.reads[i].levels)-1)]
		})
		if err != nil {
			return 0, p.errorf("%w", err)
		}
		values = append(values, x)
	}
	beyond := comparison(variable(p), []string{"<", ">"}[end], e)
	t.outOfBounds = append(t.outOfBounds, beyond.whenTrue)
	x := []float64{slices.Min(values), slices.Max(values)}[end]
	if p.kind[0] == 'i' {
		x = []float64{math.Ceil(x), math.Floor(x)}[end]
	}
	return x, nil
}

func (t *translator) writeFactors() {
	t.printf("\n[factors]\n")
	for _, p := range t.parameters {
		var levels []string
		for _, level := range p.levels {
			levels = append(levels, tomltree.FormatLevel(level))
		}
		value := "[" + strings.Join(levels, ", ") + "]"
		if when := t.when(p); when != "" {
			value = fmt.Sprintf("{ levels = %s, when = %s }", value, quoteFormula(when))
		}
		if !p.isText() {
			value += fmt.Sprintf("   # %s (%s)", p.kind, oneLine(strings.Join(p.domain, ", ")))
		}
		t.printf("%s = %s\n", p.factor, value)
	}
}

// when returns the formula for a parameter's condition, if it has one that translates.
func (t *translator) when(p *parameter) string {
	if p.condition == "" {
		return ""
	}
	when, err := t.condition(p.condition)
	if err != nil {
		t.obstacle(p.line, "the condition %s is not translated (%v), so %s always applies; give it a `when` under [factors]",
			p.condition, err, p.name)
		return ""
	}
	return when
}

// quoteFormula prefers single quotes, since formulas have double ones inside.
func quoteFormula(formula string) string {
	if strings.ContainsFunc(formula, func(r rune) bool { return r == '\'' || r < ' ' }) {
		return tomltree.Quote(formula)
	}
	return "'" + formula + "'"
}
