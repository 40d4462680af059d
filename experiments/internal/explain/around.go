package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/report"
)

const (
	// aroundLevels is the most levels of a parameter in the factorial that follows a tuning.
	aroundLevels = 3
	// leastMove is the share of its range by which a further level is apart from the best.
	leastMove = 0.05
)

// around returns levels for a factorial experiment. They lie where the model expects a loss
// of about one run's standard deviation, which a few dozen runs a level will show.
func (e *explainer) around(curves []curve, tolerance float64) []report.Neighbourhood {
	wanted := max(e.loss(e.model.Noise()), 3*tolerance)
	var all []report.Neighbourhood
	for _, c := range curves {
		if !c.decides() {
			continue
		}
		places := c.bestLevels()
		if !e.Space.Parameters[c.parameter].IsCategory() {
			places = []int{e.walk(c, -1, wanted), c.chosen, e.walk(c, 1, wanted)}
		}
		slices.Sort(places)
		n := report.Neighbourhood{Parameter: c.Parameter}
		for _, place := range slices.Compact(places) {
			n.Levels = append(n.Levels, c.Curve[place].Level)
		}
		if len(n.Levels) > 1 {
			all = append(all, n)
		}
	}
	return all
}

// bestLevels returns the places of the chosen level and its nearest rivals.
func (c curve) bestLevels() []int {
	var rivals []int
	for k, p := range c.Curve {
		if k != c.chosen && !math.IsNaN(p.Loss.Value) {
			rivals = append(rivals, k)
		}
	}
	slices.SortStableFunc(rivals, func(a, b int) int { return cmp.Compare(c.Curve[a].Loss.Value, c.Curve[b].Loss.Value) })
	return append(rivals[:min(len(rivals), aroundLevels-1)], c.chosen)
}

// walk goes from the chosen value in a direction until the loss is as wanted, or there is no
// further value. It returns that place, which is the chosen one if there is no room.
func (e *explainer) walk(c curve, direction int, wanted float64) int {
	parameter := e.Space.Parameters[c.parameter]
	start := parameter.Position(c.Curve[c.chosen].X)
	reached := c.chosen
	for k := c.chosen + direction; k >= 0 && k < len(c.Curve); k += direction {
		p := c.Curve[k]
		if math.IsNaN(p.Loss.Value) || math.Abs(parameter.Position(p.X)-start) < leastMove {
			continue
		}
		reached = k
		if p.Loss.Value >= wanted {
			break
		}
	}
	return reached
}
