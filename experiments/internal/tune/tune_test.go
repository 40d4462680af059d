package tune_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/internal/tune/tunetest"
	"github.com/doelab/doelab/internal/rng"
)

func runsOf(history []tune.Result) int {
	runs := 0
	for _, r := range history {
		runs += r.Runs()
	}
	return runs
}

func noise(p tune.Point, block tune.Block) float64 {
	return rng.New(rng.Derive(1, fmt.Sprint(p, block))).Normal()
}

// bowl is least at x = 0.3 and y = 100, and has a third parameter that does nothing.
var bowl = tune.Space{Parameters: []tune.Parameter{
	{Name: "x", Max: 1},
	{Name: "y", Min: 1, Max: 10000, Log: true, Integer: true},
	{Name: "idle", Levels: []string{"a", "b"}},
}}

func bowlLoss(p tune.Point) float64 {
	x, y := p[0]-0.3, math.Log10(p[1]/100)/4
	return x*x + y*y
}

func TestTheOptimumIsFoundOnAnyScaleOfCost(t *testing.T) {
	for name, cost := range map[string]func(loss, size float64) float64{
		"positive":      func(loss, size float64) float64 { return size * (1 + loss) },
		"negative":      func(loss, size float64) float64 { return -size / (1 + loss) },
		"of both signs": func(loss, _ float64) float64 { return loss - 0.1 },
		"explosive":     func(loss, size float64) float64 { return size * math.Exp(40*loss) },
	} {
		solve := func(p tune.Point, block tune.Block) float64 {
			return cost(bowlLoss(p)+0.01*noise(p, block), math.Pow(10, float64(block.Instance%4)))
		}
		tuner := tune.New(bowl, tune.Options{Seed: 1, Instances: 8})
		// A random point loses 0.2 on average, and one run's noise is 0.01.
		if best := tuner.Best(tunetest.Run(tuner, solve, nil, 120)); bowlLoss(best) > 0.005 {
			t.Errorf("with costs that are %s, the best is %v", name, best)
		}
	}
}

func TestTheSearchSteersAwayFromFailures(t *testing.T) {
	// The cost falls towards a cliff at x = 0.6.
	solve := func(p tune.Point, block tune.Block) float64 {
		if p[0] > 0.6 {
			return math.NaN()
		}
		return 10 - p[0] + 0.02*noise(p, block)
	}
	tuner := tune.New(bowl, tune.Options{Seed: 1, Instances: 8})
	history := tunetest.Run(tuner, solve, nil, 200)
	var runs, failures float64
	for _, r := range history[len(history)/2:] {
		for _, cost := range slices.Concat(r.Costs...) {
			runs++
			if math.IsNaN(cost) {
				failures++
			}
		}
	}
	if best := tuner.Best(history); best[0] > 0.6 || best[0] < 0.45 || failures/runs > 0.15 {
		t.Errorf("the best is %v, and %v of the last %v runs failed", best, failures, runs)
	}
}

func TestANewTunerGoesOnAsTheOldOneWould(t *testing.T) {
	surface := tunetest.NewSurface(1, false)
	options := tune.Options{Seed: 3, Instances: 5, Defaults: tune.Point{0.5, 0.5, 0.01, 30, 0.5, 10, 0, 1, 0.5}}
	whole := tunetest.Run(tune.New(surface.Space, options), surface.Cost, nil, 150)
	for _, cut := range []int{1, len(whole) / 2, len(whole) - 1} {
		resumed := tunetest.Run(tune.New(surface.Space, options), surface.Cost, slices.Clone(whole[:cut]), 150)
		if fmt.Sprint(resumed) != fmt.Sprint(whole) {
			t.Errorf("the tuning went otherwise when resumed after %d batches", cut)
		}
	}
	var phases []tune.Phase
	for _, r := range tunetest.Run(tune.New(surface.Space, options), surface.Cost, whole, 260) {
		phases = append(phases, r.Phase)
	}
	want := []tune.Phase{
		tune.Screening, tune.Searching, tune.Racing, tune.Confirming, tune.Searching, tune.Racing, tune.Confirming,
	}
	if got := slices.Compact(phases); !reflect.DeepEqual(got, want) {
		t.Errorf("with a larger budget, the phases are %v", got)
	}
}

func TestASmallRiseOfTheBudgetIsSpentOnSearchingToo(t *testing.T) {
	surface := tunetest.NewSurface(1, false)
	options := tune.Options{Seed: 3, Instances: 5, Defaults: tune.Point{0.5, 0.5, 0.01, 30, 0.5, 10, 0, 1, 0.5}}
	first := tunetest.Run(tune.New(surface.Space, options), surface.Cost, nil, 40)
	second := tunetest.Run(tune.New(surface.Space, options), surface.Cost, first, 60)
	added := second[len(first):]
	if runsOf(second) < 55 || runsOf(second) > 60 || added[0].Phase != tune.Searching {
		t.Fatalf("from a budget of 40 to one of 60, the runs went from %d to %d", runsOf(first), runsOf(second))
	}
	if again := tunetest.Run(tune.New(surface.Space, options), surface.Cost, second, 60); len(again) != len(second) {
		t.Errorf("the same budget added %d batches", len(again)-len(second))
	}
}

func drawSpace(t *rapid.T) tune.Space {
	kinds := []tune.Parameter{
		{Min: -1, Max: 1},
		{Min: 1e-6, Max: 1e3, Log: true},
		{Min: 0, Max: 2, Integer: true},
		{Min: 1, Max: 50, Log: true, Integer: true},
		{Levels: []string{"a", "b", "c"}},
		{Levels: []string{"2", "4"}, Ordered: true},
		{Levels: []string{"only"}},
	}
	space := tune.Space{Parameters: rapid.SliceOfN(rapid.SampledFrom(kinds), 1, 3).Draw(t, "parameters")}
	for i := range space.Parameters {
		space.Parameters[i].Name = fmt.Sprint("p", i)
	}
	first := space.Parameters[0]
	space.Settle = func(p tune.Point) bool {
		if len(p) > 1 && first.Position(p[0]) < 0.3 {
			p[1] = math.NaN()
		}
		return first.Position(p[0]) < 0.8
	}
	return space
}

func TestEveryBatchIsValidAndWithinTheBudget(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		space := drawSpace(t)
		options := tune.Options{Seed: rapid.Uint64().Draw(t, "seed"), Instances: rapid.IntRange(1, 4).Draw(t, "instances")}
		budget := rapid.IntRange(1, 45).Draw(t, "budget")
		costs := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, 7, -3, 1e12, math.NaN()}), 1, 3).Draw(t, "costs")
		solve := func(p tune.Point, block tune.Block) float64 {
			return costs[rng.Derive(1, fmt.Sprint(p, block))%uint64(len(costs))]
		}
		tuner := tune.New(space, options)
		history := tunetest.Run(tuner, solve, nil, budget)
		if runs := runsOf(history); runs > budget || runs == 0 {
			t.Fatalf("%d runs", runs)
		}
		made := map[string]bool{}
		for _, r := range history {
			for _, p := range r.Points {
				checkPoint(t, space, p)
				for _, block := range r.Blocks {
					if made[fmt.Sprint(p, block)] {
						t.Fatalf("%v runs twice on %v", p, block)
					}
					made[fmt.Sprint(p, block)] = true
				}
			}
		}
		if best := tuner.Best(history); best != nil {
			checkPoint(t, space, best)
		}
	})
}

func checkPoint(t *rapid.T, space tune.Space, p tune.Point) {
	settled := slices.Clone(p)
	if !space.Settle(settled) || !settled.Equal(p) {
		t.Fatalf("%v is forbidden, or has a parameter that does not apply", p)
	}
	if again, err := space.Point(space.Levels(p)); err != nil || !again.Equal(p) {
		t.Fatalf("%v reads back as %v (%v)", p, again, err)
	}
	for i, parameter := range space.Parameters {
		if parameter.Levels == nil && (p[i] < parameter.Min || p[i] > parameter.Max) {
			t.Fatalf("%v is out of range", p)
		}
	}
}

// BenchmarkOwnWork times the tuner alone, on 21 parameters and a solver that takes no time.
func BenchmarkOwnWork(b *testing.B) {
	wide := tunetest.NewSurface(2, true)
	seconds := func(budget int) float64 {
		start := time.Now()
		tunetest.Run(tune.New(wide.Space, tune.Options{Seed: 1, Instances: 50}), wide.Cost, nil, budget)
		return time.Since(start).Seconds()
	}
	for b.Loop() {
		thousand := seconds(1000)
		b.ReportMetric(thousand, "s")
		b.ReportMetric(seconds(10_000)/thousand, "x-time-for-10x-runs")
	}
	b.ReportMetric(0, "ns/op")
}
