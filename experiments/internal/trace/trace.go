// Package trace is the stored form of a run's progress: the note of its record
// that has the budget, and then the amount spent and the objective at each improvement.
package trace

import (
	"math"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/solver"
)

// Note is the name of the note.
const Note = "trace"

// A Trace is a note that has been read.
type Trace struct {
	Budget float64
	// Spent and Best have an entry for each improvement.
	Spent, Best []float64
}

// Format writes the note. Of the improvements within about 1% of the same time,
// it keeps the last.
func Format(budget solver.Budget, points []solver.Point) string {
	percentStep := func(p solver.Point) float64 { return math.Floor(100 * math.Log(p.Spent)) }
	fields := []string{number.Format(budget.Amount())}
	for i, p := range points {
		if i == 0 || i == len(points)-1 || percentStep(points[i+1]) > percentStep(p) {
			fields = append(fields, number.Format(number.Round(p.Spent, 6)), strconv.Itoa(p.Objective))
		}
	}
	return strings.Join(fields, " ")
}

// Parse reads a note, and reports whether it holds a trace.
func Parse(note string) (Trace, bool) {
	numbers, ok := number.ParseAll(strings.Fields(note))
	if !ok || len(numbers) < 3 {
		return Trace{}, false
	}
	t := Trace{Budget: numbers[0]}
	for k := 1; k+1 < len(numbers); k += 2 {
		t.Spent = append(t.Spent, numbers[k])
		t.Best = append(t.Best, numbers[k+1])
	}
	return t, true
}

// At returns the best objective at each of some rising percentages of the budget,
// and NaN before the first solution. The last is the run's result, even if the run
// went a little past its budget.
func (t Trace) At(percentages []float64) []float64 {
	values := make([]float64, len(percentages))
	best := math.NaN()
	next := 0
	for i, percentage := range percentages {
		for next < len(t.Spent) && t.Spent[next] <= t.Budget*percentage/100 {
			best = t.Best[next]
			next++
		}
		values[i] = best
	}
	values[len(values)-1] = t.Best[len(t.Best)-1]
	return values
}
