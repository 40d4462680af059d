package doe

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// MaxRuns is the largest plan.
const MaxRuns = 50_000_000

// A Factor is a variable of the experiment. [Design.Key] and [Design.Find] rely on
// factors with distinct names, each with distinct levels.
type Factor struct {
	Name   string
	Levels []string
}

// A Treatment holds, for each factor of a design, the index of a level or [Inactive].
type Treatment []int

// Inactive stands for the level of a factor that does not apply to a treatment.
const Inactive = -1

// A Rule reports whether a treatment is allowed, and sets the factors that do
// not apply to it to [Inactive]. A nil Rule allows everything.
type Rule func(Treatment) (bool, error)

// apply returns the treatment as the rule leaves it, or nil if it is forbidden.
func (r Rule) apply(t Treatment) (Treatment, error) {
	if t = slices.Clone(t); r == nil {
		return t, nil
	}
	if allowed, err := r(t); !allowed || err != nil {
		return nil, err
	}
	return t, nil
}

// A Design is a numbered set of treatments. A nil or zero Design has none.
type Design struct {
	Factors []Factor
	size    int
	listed  []Treatment // in rising order; nil for a full factorial
}

var errNoDesign = errors.New("the design has no treatments; make one with Full, Listed, TwoLevel or PlackettBurman")

func checkLevels(factors []Factor) error {
	for _, f := range factors {
		if len(f.Levels) == 0 {
			return fmt.Errorf("factor %s has no levels", f.Name)
		}
	}
	return nil
}

// checkTreatment refuses a treatment that does not give each factor one of its
// levels or [Inactive].
func checkTreatment(factors []Factor, t Treatment) error {
	if len(t) != len(factors) {
		return fmt.Errorf("treatment %v does not have %d factors", t, len(factors))
	}
	for f, level := range t {
		if level < Inactive || level >= len(factors[f].Levels) {
			return fmt.Errorf("factor %s has no level number %d", factors[f].Name, level)
		}
	}
	return nil
}

// Full returns the full factorial design. The last factor changes fastest.
// Without any factor there is one treatment.
func Full(factors []Factor) (*Design, error) {
	if err := checkLevels(factors); err != nil {
		return nil, err
	}
	d := &Design{Factors: factors, size: 1}
	for _, f := range factors {
		if d.size *= len(f.Levels); d.size > MaxRuns {
			return nil, fmt.Errorf("the full factorial has more than %d treatments; use fewer levels, or a fraction", MaxRuns)
		}
	}
	return d, nil
}

// Listed returns the design of the given treatments, sorted and without repeats.
func Listed(factors []Factor, treatments []Treatment) (*Design, error) {
	for _, t := range treatments {
		if err := checkTreatment(factors, t); err != nil {
			return nil, err
		}
	}
	if len(treatments) == 0 {
		return nil, errors.New("every combination of levels is forbidden")
	}
	listed := slices.CompactFunc(slices.SortedFunc(slices.Values(treatments), slices.Compare), slices.Equal)
	return &Design{Factors: factors, size: len(listed), listed: listed}, nil
}

// maxConstrained is the largest design that is put through a rule.
const maxConstrained = 2_000_000

// Constrained returns the treatments of a design that a rule allows. Those that
// differ only in factors that do not apply become one.
func Constrained(d *Design, rule Rule) (*Design, error) {
	if d.Len() == 0 {
		return nil, errNoDesign
	}
	if rule == nil {
		return d, nil
	}
	if d.Len() > maxConstrained {
		return nil, fmt.Errorf("the factorial has %d combinations, and conditions can be applied to %d; use fewer levels, or a fraction", d.Len(), maxConstrained)
	}
	var allowed []Treatment
	for i := range d.Len() {
		t, err := rule.apply(d.Treatment(i))
		if err != nil {
			return nil, err
		}
		if t != nil {
			allowed = append(allowed, t)
		}
	}
	return Listed(d.Factors, allowed)
}

// Len returns the number of treatments.
func (d *Design) Len() int {
	if d == nil {
		return 0
	}
	return d.size
}

// IsFull reports whether this is a full factorial, as opposed to a list.
func (d *Design) IsFull() bool { return d.Len() > 0 && d.listed == nil }

// Treatment returns treatment i, counted from 0, or nil if there is none.
func (d *Design) Treatment(i int) Treatment {
	if i < 0 || i >= d.Len() {
		return nil
	}
	if d.listed != nil {
		return slices.Clone(d.listed[i])
	}
	t := make(Treatment, len(d.Factors))
	for f := len(t) - 1; f >= 0; f-- {
		k := len(d.Factors[f].Levels)
		t[f], i = i%k, i/k
	}
	return t
}

// Levels returns a treatment's level of each factor that applies, by the factor's name.
// It returns nil for a treatment that does not fit the design's factors.
func (d *Design) Levels(t Treatment) map[string]string {
	if !d.fits(t) {
		return nil
	}
	levels := make(map[string]string, len(t))
	for f, level := range t {
		if level != Inactive {
			levels[d.Factors[f].Name] = d.Factors[f].Levels[level]
		}
	}
	return levels
}

func (d *Design) fits(t Treatment) bool { return d != nil && checkTreatment(d.Factors, t) == nil }

// invalidKey is no treatment's key, since a key escapes its percent signs. The
// empty key would not do: it belongs to the treatment in which no factor applies.
const invalidKey = "%invalid"

// Key names a treatment by its content, as in "T=0.4&d=4". It does not depend on
// the order of factors or levels, so it identifies a run when a design changes.
// A treatment that does not fit the design's factors gets "%invalid", which
// [Design.Find] never finds.
func (d *Design) Key(t Treatment) string {
	if !d.fits(t) {
		return invalidKey
	}
	parts := make([]string, 0, len(t))
	for f, level := range t {
		if level != Inactive {
			parts = append(parts, url.QueryEscape(d.Factors[f].Name)+"="+url.QueryEscape(d.Factors[f].Levels[level]))
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, "&")
}

// Find returns the number of the treatment with a key, if the design has it.
func (d *Design) Find(key string) (int, bool) {
	levels, err := url.ParseQuery(key)
	if err != nil || d.Len() == 0 {
		return 0, false
	}
	t := make(Treatment, len(d.Factors))
	for f, factor := range d.Factors {
		given := levels[factor.Name]
		if len(given) == 0 {
			t[f] = Inactive
			continue
		}
		t[f] = slices.Index(factor.Levels, given[0])
		if t[f] < 0 || len(given) > 1 {
			return 0, false
		}
		delete(levels, factor.Name)
	}
	if len(levels) > 0 {
		return 0, false
	}
	return d.index(t)
}

func (d *Design) index(t Treatment) (int, bool) {
	if d.listed != nil {
		return slices.BinarySearchFunc(d.listed, t, slices.Compare)
	}
	i := 0
	for f, level := range t {
		i = i*len(d.Factors[f].Levels) + level
	}
	return i, !slices.Contains(t, Inactive)
}
