package solver

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// A Param is one parameter of an algorithm. Make it with [Int], [Real], [Bool]
// or [Choice].
type Param struct {
	Name    string
	Doc     string
	Default string

	choices  []string
	min, max float64
	whole    bool
}

// Int declares a whole-number parameter in a closed range.
func Int(name string, byDefault, least, most int, doc string) Param {
	p := Real(name, float64(byDefault), float64(least), float64(most), doc)
	p.whole = true
	return p
}

// Real declares a real parameter in a closed range.
func Real(name string, byDefault, least, most float64, doc string) Param {
	return Param{Name: name, Doc: doc, Default: number.Format(byDefault), min: least, max: most}
}

// Bool declares a parameter that is true or false.
func Bool(name string, byDefault bool, doc string) Param {
	return Choice(name, fmt.Sprint(byDefault), []string{"true", "false"}, doc)
}

// Choice declares a parameter that is one of a few words.
func Choice(name, byDefault string, choices []string, doc string) Param {
	return Param{Name: name, Doc: doc, Default: byDefault, choices: append([]string{}, choices...)}
}

// Range describes the values that p takes.
func (p Param) Range() string {
	if p.choices != nil {
		return strings.Join(p.choices, ", ")
	}
	kind := "real"
	if p.whole {
		kind = "integer"
	}
	return fmt.Sprintf("%s %s to %s", kind, number.Format(p.min), number.Format(p.max))
}

// IsInteger reports whether p was declared with [Int].
func (p Param) IsInteger() bool { return p.whole }

// Check returns the standard spelling of a value, or says why p cannot take it.
func (p Param) Check(value string) (string, error) {
	if p.choices != nil {
		for _, choice := range p.choices {
			if strings.EqualFold(choice, value) {
				return choice, nil
			}
		}
		return "", fmt.Errorf("%s cannot be %q; %s", p.Name, value, suggest.Hint(value, p.choices))
	}
	x, ok := number.Parse(value)
	switch {
	case !ok:
		return "", fmt.Errorf("%s = %q is not a number; it takes: %s", p.Name, value, p.Range())
	case !(x >= p.min && x <= p.max) || p.whole && x != math.Trunc(x):
		return "", fmt.Errorf("%s = %s is out of range; it takes: %s", p.Name, value, p.Range())
	}
	return number.Format(x), nil
}

// Param finds a parameter by name.
func (a *Algorithm) Param(name string) (Param, error) {
	if a == nil {
		return Param{}, errNilAlgorithm
	}
	if i := slices.IndexFunc(a.Params, func(p Param) bool { return p.Name == name }); i >= 0 {
		return a.Params[i], nil
	}
	names := make([]string, len(a.Params))
	for i, p := range a.Params {
		names[i] = p.Name
	}
	return Param{}, fmt.Errorf("%s has no parameter %q; %s", a.Name, name, suggest.Hint(name, names))
}

// Preset is the name of the parameter that chooses among an algorithm's Presets.
const Preset = "preset"

// Resolve checks the given values and adds the defaults of the others.
func (a *Algorithm) Resolve(given Values) (Values, error) {
	if a == nil {
		return nil, errNilAlgorithm
	}
	all := make(Values, len(a.Params))
	for _, p := range a.Params {
		all[p.Name] = p.Default
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		p, err := a.Param(name)
		if err != nil {
			return nil, err
		}
		if all[name], err = p.Check(given[name]); err != nil {
			return nil, err
		}
	}
	for name, value := range a.Presets[all[Preset]] {
		if _, ok := given[name]; !ok {
			all[name] = value
		}
	}
	return all, nil
}
