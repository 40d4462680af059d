package results

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/advice"
)

// checkInstances refuses a column that does not give the instance of each value.
func checkInstances(values []float64, instances *Column) error {
	switch {
	case instances == nil:
		return errors.New("the column of instances is nil")
	case len(instances.Numbers) > 0:
		return fmt.Errorf("column %s holds numbers; make it instances with Column.Categories", instances.Name)
	case len(instances.Codes) != len(values):
		return fmt.Errorf("there are %d values for the %d rows of column %s; give one for each row",
			len(values), len(instances.Codes), instances.Name)
	}
	return instances.check()
}

func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// BestFound returns the least value of each of a column's levels, or the
// greatest when maximising. A level without any value gets NaN, and so does every
// level if the column does not fit the values, in the way that [RPD] requires.
func BestFound(values []float64, instances *Column, maximise bool) []float64 {
	if instances == nil {
		return nil
	}
	best := nans(len(instances.Levels))
	if checkInstances(values, instances) != nil {
		return best
	}
	for row, code := range instances.Codes {
		if x := values[row]; code != Missing && (math.IsNaN(best[code]) || maximise && x > best[code] || !maximise && x < best[code]) {
			best[code] = x
		}
	}
	return best
}

// RPD returns each value's relative percentage deviation from the reference of
// its instance,
//
//	100·(value − reference)/|reference|,
//
// with the sign turned when maximising, so that less is always better. There is
// a reference for each level of instances. A missing value stays missing.
//
// instances must be a column of categories with a row for each value. A reference
// that is needed and is 0, NaN or infinite is an error.
func RPD(values []float64, instances *Column, references []float64, maximise bool) ([]float64, error) {
	if err := checkInstances(values, instances); err != nil {
		return nil, err
	}
	if len(references) != len(instances.Levels) {
		return nil, fmt.Errorf("there are %d references for %d instances; give one for each",
			len(references), len(instances.Levels))
	}
	return deviations(values, instances, maximise, func(code int32) (reference, scale float64, err error) {
		switch reference = references[code]; {
		case math.IsNaN(reference):
			err = advice.Errorf("instance %s has no reference value; give one, or use %v",
				instances.Levels[code], advice.Reference.To("best-found"))
		case math.IsInf(reference, 0):
			err = fmt.Errorf("the reference of instance %s is infinite; give a finite one", instances.Levels[code])
		case reference == 0:
			err = advice.Errorf("the reference of instance %s is 0, so its RPD is undefined; "+
				"for the raw values use %v, and for the relative deviation index %v",
				instances.Levels[code], advice.Reference.To("none"), advice.Reference.To("rdi"))
		}
		return reference, math.Abs(reference), err
	})
}

// RDI returns each value's relative deviation index: its place from 0 to 100
// between the best and the worst value of its instance, and 0 if those are equal.
// The index is NaN on an instance with an infinite value, and everywhere if the
// column does not fit the values, in the way that [RPD] requires.
func RDI(values []float64, instances *Column, maximise bool) []float64 {
	if checkInstances(values, instances) != nil {
		return nans(len(values))
	}
	best, worst := BestFound(values, instances, maximise), BestFound(values, instances, !maximise)
	indices, _ := deviations(values, instances, maximise, func(code int32) (reference, scale float64, _ error) {
		if math.IsInf(worst[code]-best[code], 0) {
			return math.NaN(), 1, nil
		}
		if best[code] == worst[code] {
			return best[code], 1, nil
		}
		return best[code], math.Abs(worst[code] - best[code]), nil
	})
	return indices
}

func deviations(values []float64, instances *Column, maximise bool, of func(int32) (reference, scale float64, err error)) ([]float64, error) {
	out := make([]float64, len(values))
	for row, x := range values {
		if out[row] = math.NaN(); math.IsNaN(x) || instances.Codes[row] == Missing {
			continue
		}
		reference, scale, err := of(instances.Codes[row])
		if err != nil {
			return nil, err
		}
		if maximise {
			x, reference = -x, -reference
		}
		out[row] = 100 * (x - reference) / scale
	}
	return out, nil
}
