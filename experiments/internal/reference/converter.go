package reference

import (
	"math"
	"sync"

	"github.com/doelab/doelab/results"
)

// A Converter returns the deviation that a row would have with another value, which
// moves no reference. It is NaN where the row's instance gives no scale.
type Converter func(row int, value float64) float64

// Converter returns the converter that goes with [Reference.Deviations] of the same arguments.
func (r Reference) Converter(values []float64, instances *results.Column, fixed []float64, maximise bool) Converter {
	origins := r.origins(values, instances, fixed, maximise)
	ends := make([]float64, len(origins)) // the unit is the distance from the origin to here
	if r.Kind == Index {
		ends = results.BestFound(values, instances, !maximise)
	}
	return func(row int, value float64) float64 {
		code := instances.Codes[row]
		if code == results.Missing || origins[code] == ends[code] {
			return math.NaN()
		}
		deviation := 100 * (value - origins[code]) / math.Abs(origins[code]-ends[code])
		if maximise {
			return -deviation
		}
		return deviation
	}
}

// ConverterIn returns the converter that goes with the choice of a [Reference.Measure].
// It does no work until it is first called.
func (r Reference) ConverterIn(t *results.Table, response, instance string, maximise bool) Converter {
	converter := sync.OnceValue(func() Converter {
		s, err := r.sampleIn(t, response, instance, maximise)
		if err != nil { // the file has gone since
			return func(int, float64) float64 { return math.NaN() }
		}
		return r.Converter(s.Values, s.Instances, s.Fixed, maximise)
	})
	return func(row int, value float64) float64 { return converter()(row, value) }
}
