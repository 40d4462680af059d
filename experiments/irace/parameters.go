package irace

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/number"
)

// A parameter is a line of parameters.txt.
type parameter struct {
	line
	// factor is its name in the experiment.
	name, factor, flag, kind string
	domain, levels           []string
	condition                string
}

var (
	parameterLine = regexp.MustCompile(`^(\S+)\s+("[^"]*"|'[^']*')\s*([a-z]+(?:\s*,\s*log)?)\s*\(((?:[^()"']|"[^"]*"|'[^']*')*)\)\s*(?:\|\s*(.*))?$`)
	domainValue   = regexp.MustCompile(`\s*("[^"]*"|'[^']*'|[^,]+)\s*(?:,|$)`)
	notInAName    = regexp.MustCompile(`[^A-Za-z0-9_]`)
	// reserved are doelab's own columns and placeholders, and the words of its formulas.
	reserved = strings.Fields(`instance instance_name instance_id treatment_id seed replicate status objective rpd cpu_seconds host finished_at
		budget_ms budget_s budget_iterations in not and or if else let nil true false matches contains startsWith endsWith min max abs floor ceil round`)
)

func (t *translator) readParameters(path string) error {
	lines, err := readLines(path)
	section := ""
	for _, l := range lines {
		switch parts := assignment.FindStringSubmatch(l.text); {
		case l.text == "[forbidden]" || l.text == "[global]":
			section = l.text
		case section == "[forbidden]":
			t.forbidden = append(t.forbidden, l)
		case section == "[global]" && parts != nil:
			l.text = parts[2]
			t.settings[parts[1]] = l
		default:
			if err := t.addParameter(l); err != nil {
				return err
			}
		}
	}
	if err == nil && t.parameters == nil {
		return line{file: path}.errorf("there are no parameters here")
	}
	return err
}

func (t *translator) addParameter(l line) error {
	parts := parameterLine.FindStringSubmatch(l.text)
	if parts == nil {
		return l.errorf(`expected a parameter: name "switch" type (domain) | condition`)
	}
	p := &parameter{line: l, name: parts[1], flag: unquote(parts[2]), kind: strings.ReplaceAll(parts[3], " ", ""), condition: parts[5]}
	for _, value := range domainValue.FindAllStringSubmatch(parts[4], -1) {
		p.domain = append(p.domain, unquote(value[1]))
	}
	switch numeric := slices.Contains([]string{"i", "r", "i,log", "r,log"}, p.kind); {
	case t.find(p.name) != nil:
		return l.errorf("%s is defined twice; remove one", p.name)
	case !numeric && p.kind != "c" && p.kind != "o":
		return l.errorf("%q is no type; use c, o, i, r, i,log or r,log", p.kind)
	case len(p.domain) == 0 || numeric && len(p.domain) != 2:
		return l.errorf("%s needs its values, or for a range its two bounds", p.name)
	}
	if p.factor = notInAName.ReplaceAllString(p.name, "_"); p.factor[0] <= '9' {
		p.factor = "p" + p.factor
	}
	for slices.Contains(reserved, p.factor) || slices.ContainsFunc(t.parameters, func(other *parameter) bool { return other.factor == p.factor }) {
		p.factor += "_"
	}
	t.parameters = append(t.parameters, p)
	return nil
}

func (t *translator) find(name string) *parameter {
	if i := slices.IndexFunc(t.parameters, func(p *parameter) bool { return p.name == name }); i >= 0 {
		return t.parameters[i]
	}
	return nil
}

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
	case p.kind == "c" || p.kind == "o":
		for _, value := range p.domain {
			p.levels = append(p.levels, cmp.Or(value, " ")) // a level cannot be empty, and a space splits into nothing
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
			x = number.Round(x, 2) // the inner levels are for people to read and edit
		}
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', digits, 64), 64) // its own output
		p.levels = append(p.levels, number.Format(max(low, min(x, high))))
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
	e, err := t.parse(p.domain[end])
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
	beyond := comparison(t.variable(p), []string{"<", ">"}[end], e)
	t.outOfBounds = append(t.outOfBounds, beyond.whenTrue)
	x := []float64{slices.Min(values), slices.Max(values)}[end]
	if p.kind[0] == 'i' {
		x = []float64{math.Ceil(x), math.Floor(x)}[end]
	}
	return x, nil
}
