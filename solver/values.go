package solver

import (
	"math"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/paramwatch"
)

// Values are parameter values by name, as text.
//
// During a run, an accessor that is asked for a name that does not exist, or
// finds a value of another type, makes the run fail with an error that says so.
// The exception is a conditional factor that does not apply to the run: it has
// no key, and reads as 0 or false.
type Values map[string]string

// Float returns a real parameter, or NaN if there is no such number.
func (v Values) Float(name string) float64 {
	text, present := v[name]
	if !present {
		if paramwatch.Missing(v, name) {
			return 0
		}
		return math.NaN()
	}
	x, ok := number.Parse(text)
	if !ok {
		paramwatch.Unusable(v, name, "a number")
		return math.NaN()
	}
	return x
}

// Int returns a whole-number parameter, or 0 if there is no such number. It
// drops a fraction.
func (v Values) Int(name string) int {
	x := v.Float(name)
	switch {
	case math.IsNaN(x):
		return 0
	case math.Abs(x) >= math.MaxInt:
		paramwatch.Unusable(v, name, "a number that fits an int")
		return 0
	}
	return int(x)
}

// Bool returns a parameter that is true or false, or false if there is none.
func (v Values) Bool(name string) bool {
	text, present := v[name]
	switch {
	case !present:
		paramwatch.Missing(v, name)
	case text != "true" && text != "false":
		paramwatch.Unusable(v, name, "true or false")
	}
	return text == "true"
}
