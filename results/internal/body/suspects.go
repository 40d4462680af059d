package body

import (
	"math"
	"slices"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
)

// isUsualCode reports whether programs write x for "no solution": 0, -1, a row of nines,
// a great power of ten, or the greatest number of a type.
func isUsualCode(x float64) bool {
	switch size := math.Abs(x); {
	case size < 999_999:
		return x == 0 || x == -1 || x == -99 || size == 999 || size == 9999 || size == 99_999
	case size >= 1e18:
		return true
	case size == math.MaxInt32 || size == math.MaxInt32+1 || size == math.MaxUint32:
		return true
	case math.Mod(size+1, 1e6) > 1:
		return false
	default:
		power := math.Pow10(int(math.Round(math.Log10(size))))
		return size == power || size == power-1
	}
}

// ordinary describes the values of a column that are no usual code.
type ordinary struct {
	count           int
	least, greatest float64
	fractions       bool
}

// standsOut reports whether a usual code is of quite another size than the ordinary values.
func (o ordinary) standsOut(code float64) bool {
	size := max(math.Abs(o.least), math.Abs(o.greatest))
	switch {
	case o.count == 0:
		return false
	case code == 0: // a true 0, as of tardiness, has small values near it
		return o.least >= 20 && o.least >= o.greatest/20
	case code == -1: // a true -1 has small whole numbers or other negative ones near it
		return o.least >= 5 || o.least >= 0 && o.fractions
	case code < 0 && o.least >= 0:
		return true
	case math.Mod(math.Abs(code), 10) == 9:
		return math.Abs(code) > 3*size
	}
	return math.Abs(code) > 100*size
}

// maxSuspects is the most codes that are named in a column.
const maxSuspects = 5

// noteSuspects names the values that look like a code for "no solution". It does so in
// rows that a filter leaves out too, since those may still give an instance's best value.
func (b *reader) noteSuspects(c *columnReader) {
	o := ordinary{least: math.Inf(1), greatest: math.Inf(-1)}
	var codes []float64
	for _, x := range c.Numbers {
		switch {
		case math.IsNaN(x):
		case !isUsualCode(x):
			o.count++
			o.least = min(o.least, x)
			o.greatest = max(o.greatest, x)
			o.fractions = o.fractions || x != math.Trunc(x)
		case len(codes) < maxSuspects && !slices.Contains(codes, x):
			codes = append(codes, x)
		}
	}
	for _, code := range codes {
		if !o.standsOut(code) {
			continue
		}
		count := 0
		for _, x := range c.Numbers {
			if x == code {
				count++
			}
		}
		text := number.Format(code)
		b.Warn("%s in column %s (%s, the first on line %d) looks like a code for \"no solution\" among values from "+
			"%s to %s, and counts as a true value, even as the best found; if it is a failure, use %v",
			text, c.Name, number.Count(count, "cell"), b.lines.of(slices.Index(c.Numbers, code)),
			number.Format(o.least), number.Format(o.greatest), advice.FailureWords.To(text))
	}
}
