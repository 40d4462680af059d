// Package penalty says what a run that did not succeed counts as.
//
// Leaving such a run out rewards the treatment that gives up on hard instances. A
// [Rule] is the user's choice of what to do instead, and [Runs.Charge] applies it.
// Analyses and races both go through here, so they count failures alike.
package penalty

import (
	"fmt"
	"math"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A Kind is a way to count failures.
type Kind string

// The kinds of rule.
const (
	// Worst is worse than every success on the instance, by a margin.
	Worst Kind = "worst"
	// PAR10 is ten times the time limit.
	PAR10 Kind = "par10"
	// Value is a number that the user gives.
	Value Kind = "value"
	// Drop leaves failures out.
	Drop Kind = "drop"
)

// LimitFactor is the multiple of the limit that [PAR10] charges.
const LimitFactor = 10

// A Rule is a parsed value of the option "failures".
type Rule struct {
	Kind Kind
	// Value is the number of the kind [Value].
	Value float64
}

// Parse reads a rule. The empty one is [Worst].
func Parse(text string) (Rule, error) {
	switch kind := Kind(strings.ToLower(text)); kind {
	case "":
		return Rule{Kind: Worst}, nil
	case Worst, PAR10, Drop:
		return Rule{Kind: kind}, nil
	}
	value, ok := number.Parse(text)
	if !ok {
		return Rule{}, fmt.Errorf("unknown value %q; use worst, par10, drop or a finite number", text)
	}
	return Rule{Value, value}, nil
}

// Price returns what a failure with some time limit costs, in the unit that the user
// measures. It is NaN for the rules that name no price.
func (r Rule) Price(limit float64) float64 {
	switch r.Kind {
	case PAR10:
		return LimitFactor * limit
	case Value:
		return r.Value
	}
	return math.NaN()
}

// RoundLimit returns the least of the usual time limits, such as 30, 600 or 3600, that
// is not below a positive time.
func RoundLimit(time float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(time)))
	for _, step := range []float64{1, 1.2, 1.5, 1.8, 2, 2.5, 3, 3.6, 4, 5, 6, 7.2, 8, 9} {
		if limit := number.Round(step*decade, 2); limit >= time {
			return limit
		}
	}
	return number.Round(10*decade, 2)
}
