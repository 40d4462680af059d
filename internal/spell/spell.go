// Package spell writes treatments and p-values, so that every output has them alike.
package spell

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// A Treatment is a level of each of some factors, in the order in which they are written.
type Treatment []setting

type setting struct{ factor, level string }

// Levels pairs factors with their levels. A factor with an empty level does not apply,
// and is left out.
func Levels(factors, levels []string) Treatment {
	var t Treatment
	for f, level := range levels {
		if level != "" {
			t.Add(factors[f], level)
		}
	}
	return t
}

// Ordered returns the levels that a map has of some factors, in their order.
func Ordered(factors []string, levels map[string]string) Treatment {
	var t Treatment
	for _, factor := range factors {
		if level, applies := levels[factor]; applies {
			t.Add(factor, level)
		}
	}
	return t
}

// Sorted returns the levels of a map, in the order of their factors' names.
func Sorted(levels map[string]string) Treatment {
	return Ordered(slices.Sorted(maps.Keys(levels)), levels)
}

// Add appends a factor at a level.
func (t *Treatment) Add(factor, level string) { *t = append(*t, setting{factor, level}) }

// String writes the treatment for a sentence: "d = 4, T = 0.5".
func (t Treatment) String() string { return t.join(" = ", ", ") }

// Label writes it for a name or a table's cell: "d=4 T=0.5".
func (t Treatment) Label() string { return t.join("=", " ") }

func (t Treatment) join(equals, separator string) string {
	parts := make([]string, len(t))
	for i, s := range t {
		parts[i] = s.factor + equals + s.level
	}
	return strings.Join(parts, separator)
}

// leastP is the smallest p-value that is written out.
const leastP = 0.0001

// P writes a p-value for a table: "0.0027" or "<0.0001", and NaN as nothing.
func P(p float64) string {
	switch {
	case math.IsNaN(p):
		return ""
	case p < leastP:
		return fmt.Sprint("<", leastP)
	}
	return fmt.Sprintf("%.4f", p)
}

// PClause writes a p-value for a sentence: "p = 0.0027" or "p < 0.0001". The verb, such
// as "%.2g", gives its precision.
func PClause(verb string, p float64) string {
	if p < leastP {
		return fmt.Sprint("p < ", leastP)
	}
	return "p = " + fmt.Sprintf(verb, p)
}
