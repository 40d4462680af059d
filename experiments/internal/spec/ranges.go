package spec

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

// The keys of a factor that is written as a range, and of one that is written as steps.
var (
	rangeKeys = []string{"min", "max", "log", "integer", "digits", "points"}
	stepKeys  = []string{"from", "to", "step"}
)

// DefaultPoints is the number of levels that a design takes from a range that does not say.
const DefaultPoints = 4

// MaxDigits is the most decimal places that a range can be rounded to.
const MaxDigits = 15

// maxEnd bounds a range's ends, below where a float64 stops telling whole numbers apart.
const maxEnd = 1e15

// rangeForm is a factor written as a range.
type rangeForm struct {
	Range
	Points int    `json:"points"`
	When   string `json:"when"`
}

// firstOf returns the entry of a table for the first of some keys that it has, or nil.
func firstOf(table *tomltree.Node, keys ...string) *tomltree.Node {
	for _, key := range keys {
		if entry := table.Child(key); entry != nil {
			return entry
		}
	}
	return nil
}

// decodeRange reads a table that has one of the rangeKeys.
func decodeRange(n *tomltree.Node) (Factor, error) {
	if other := cmp.Or(n.Child("levels"), firstOf(n, stepKeys...)); other != nil {
		return Factor{}, other.Errorf("%s has both %s and %s; give it levels, or from, to and step, "+
			"or a range with min and max", n.Key, other.Key, firstOf(n, rangeKeys...).Key)
	}
	form := rangeForm{Points: DefaultPoints}
	if err := n.Decode(&form); err != nil {
		return Factor{}, err
	}
	if n.Child("min") == nil || n.Child("max") == nil {
		return Factor{}, n.Errorf("the range of %s needs both ends, as in { min = 0, max = 1 }", n.Key)
	}
	if err := form.check(n); err != nil {
		return Factor{}, err
	}
	return Factor{Name: n.Key, Levels: form.Levels(form.Points), When: form.When, Range: &form.Range}, nil
}

func (r rangeForm) check(at *tomltree.Node) error {
	switch {
	case r.Min >= r.Max:
		return at.At("max").Errorf("the range of %s must rise, but min is %s and max is %s; "+
			"for one value, write %[1]s = [%[2]s]",
			at.Key, number.Format(r.Min), number.Format(r.Max))
	case r.Min < -maxEnd || r.Max > maxEnd:
		return at.Errorf("the range of %s must lie between -1e15 and 1e15; narrow it", at.Key)
	case r.Log && r.Min <= 0:
		return at.At("min").Errorf("the range of %s is logarithmic, so min must be above 0; raise it, or remove log", at.Key)
	case r.Integer && !r.hasWholeEnds():
		return at.At("integer").Errorf("%s is an integer, so min and max must be whole numbers", at.Key)
	case at.Child("digits") != nil && (r.Digits < 1 || r.Digits > MaxDigits):
		return at.At("digits").Errorf("digits must be from 1 to %d; for none, write integer = true", MaxDigits)
	case r.rounded(r.Min) != r.Min || r.rounded(r.Max) != r.Max:
		return at.At("digits").Errorf("an end of %s has more than %d decimal places; round it, or raise digits",
			at.Key, r.Digits)
	case r.Points < 2 || r.Points > anova.MaxLevels:
		return at.At("points").Errorf("points must be from 2 to %d, since both ends of %s are levels",
			anova.MaxLevels, at.Key)
	}
	return nil
}

func (r Range) hasWholeEnds() bool { return r.Min == math.Trunc(r.Min) && r.Max == math.Trunc(r.Max) }

// Levels returns so many rising values, at least two, that are evenly spaced on the range's
// scale and include its ends. There are fewer if it has no more integers, or Digits makes two alike.
func (r Range) Levels(points int) []string {
	if r.Integer {
		points = int(min(float64(points), r.Max-r.Min+1))
	}
	step := (r.scaled(r.Max) - r.scaled(r.Min)) / float64(points-1)
	levels := []string{number.Format(r.Min)}
	previous := r.Min
	for i := 1; i < points-1; i++ {
		value := r.rounded(r.tidy(r.scaled(r.Min)+float64(i)*step, tidiness*step))
		if r.Integer { // leave a whole number for every level before this one, and after it
			value = min(max(math.Round(value), previous+1), r.Max-float64(points-1-i))
		}
		if value > previous && value < r.Max {
			levels = append(levels, number.Format(value))
			previous = value
		}
	}
	return append(levels, number.Format(r.Max))
}

// tidiness is how far a level may be moved to shorten it, as a share of the distance to the next.
const tidiness = 0.02

// tidy returns the number of the fewest digits near a place on the range's scale.
func (r Range) tidy(place, tolerance float64) float64 {
	exact := place
	switch {
	case r.Log:
		exact = math.Exp(place)
	case math.Abs(place) <= tolerance:
		return 0
	}
	const allDigits = 17
	for digits := 1; digits < allDigits; digits++ {
		rounded := number.Round(exact, digits)
		if math.Abs(r.scaled(rounded)-place) <= tolerance {
			return rounded
		}
	}
	return exact
}

// rounded returns a value with no more decimal places than the range allows.
func (r Range) rounded(value float64) float64 {
	if r.Digits == 0 {
		return value
	}
	return number.RoundDecimals(value, r.Digits)
}

func (r Range) scaled(value float64) float64 {
	if r.Log {
		return math.Log(value)
	}
	return value
}

// WithIntegerRanges returns a copy of the file in which the ranges of the parameters that
// take only whole numbers are ranges of integers. A range with a fraction for an end stays
// as it is, for the check of its levels to refuse.
func (f *File) WithIntegerRanges(isInteger func(parameter string) bool) *File {
	c := *f
	c.Factors = slices.Clone(f.Factors)
	for i, factor := range c.Factors {
		if factor.Range == nil || factor.Range.Integer || !factor.Range.hasWholeEnds() || !isInteger(factor.Name) {
			continue
		}
		whole := *factor.Range
		whole.Integer = true
		c.Factors[i].Range = &whole
		c.Factors[i].Levels = whole.Levels(len(factor.Levels))
	}
	c.Factors = c.surfaceFactors()
	return &c
}

// dropOtherForms removes from a factor the keys that would clash with the form that a
// layer gives it. Steps do not displace levels, and get a warning instead.
func dropOtherForms(below, above *tomltree.Node) {
	var clashing []string
	switch {
	case above.Child("levels") != nil:
		clashing = slices.Concat(stepKeys, rangeKeys)
	case firstOf(above, "min", "max") != nil:
		clashing = slices.Concat(stepKeys, []string{"levels"})
	case firstOf(above, "from", "to") != nil:
		clashing = rangeKeys
	}
	for _, key := range clashing {
		below.Take(key)
	}
}
