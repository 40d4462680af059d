package trace

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// With whole times, the mean over each unit of the budget is the exact integral.
func TestAreaEqualsTheMeanOverEveryMoment(t *testing.T) {
	rapid.Check(t, func(p *rapid.T) {
		budget := rapid.IntRange(1, 50).Draw(p, "budget")
		times := rapid.SliceOfN(rapid.IntRange(0, 60), 1, 8).Draw(p, "times")
		slices.Sort(times)
		const charge = 1000
		run := Trace{Budget: float64(budget)}
		best := charge
		for _, spent := range times {
			best -= rapid.IntRange(1, 99).Draw(p, "gain")
			run.Spent = append(run.Spent, float64(spent))
			run.Best = append(run.Best, float64(best))
		}
		sum := 0.0
		for moment := range budget {
			held := float64(charge)
			for k, spent := range times {
				if spent <= moment {
					held = run.Best[k]
				}
			}
			sum += held
		}
		if got, want := run.Area().Mean(charge), sum/float64(budget); math.Abs(got-want) > 1e-9 {
			p.Fatalf("the area is %v, want %v", got, want)
		}
	})
}
