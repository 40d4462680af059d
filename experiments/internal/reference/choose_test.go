package reference

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// sampleOf has a list of values for each instance.
func sampleOf(byInstance ...[]float64) Sample {
	s := Sample{Values: slices.Concat(byInstance...), Instances: &results.Column{}}
	for i, values := range byInstance {
		for range values {
			s.Instances.Add(fmt.Sprint("i", i))
		}
	}
	return s
}

// The deviations are worked out by hand.
func TestChoose(t *testing.T) {
	nan := math.NaN()
	withZero := []float64{0, 4}
	for name, c := range map[string]struct {
		from     Reference
		first    []float64
		fixed    []float64
		kept     []bool
		maximise bool
		want     []float64
		replaced bool
	}{
		"positive":            {first: []float64{8, 10}, want: []float64{0, 25, 0, 50}},
		"either sign":         {first: []float64{-8, 2}, want: []float64{0, 125, 0, 50}},
		"zero":                {first: withZero, want: []float64{0, 100, 0, 100}, replaced: true},
		"zero is the worst":   {first: []float64{-4, 0}, want: []float64{0, 100, 0, 50}},
		"zero is the highest": {first: []float64{-4, 0}, maximise: true, want: []float64{100, 0, 100, 0}, replaced: true},
		"instance left out":   {first: withZero, kept: []bool{false, false, true, true}, want: []float64{nan, nan, 0, 50}},
		"best run left out":   {first: withZero, kept: []bool{false, true, true, true}, want: []float64{0, 100, 0, 100}, replaced: true},
		"named":               {from: Parse("best-found"), first: withZero},
		"named, and left out": {from: Parse("best-found"), first: withZero, kept: []bool{false, false, true, true}, want: []float64{nan, nan, 0, 50}},
		"fixed":               {from: Parse("f.csv"), first: []float64{1, 2}, fixed: []float64{0, 5}},
	} {
		t.Run(name, func(t *testing.T) {
			s := sampleOf(c.first, []float64{10, 15})
			s.Fixed, s.Kept, s.Maximise = c.fixed, c.kept, c.maximise
			chosen, err := c.from.Choose(s)
			if c.want == nil {
				expect.Error(t, err, "instance i0 is 0, so its RPD is undefined")
				return
			}
			expect.OK(t, err)
			got, err := chosen.Deviations(s.Values, s.Instances, s.Fixed, s.Maximise)
			if err != nil || fmt.Sprint(got) != fmt.Sprint(c.want) || (chosen.Replaced != nil) != c.replaced {
				t.Errorf("got %v, %v, replaced by %v; want %v", got, err, chosen.Replaced, c.want)
			}
		})
	}
}

// Each kind of cost is drawn for 200 experiments, of 5 to 40 instances and 12 runs on each.
func TestTheWarningOfDominanceInSimulation(t *testing.T) {
	const experiments, runs = 200, 12
	random := rng.New(1)
	spread := func(orders float64) float64 { return math.Pow(10, orders*random.Float64()) }
	// An instance is a function that draws the cost of a run.
	type instance func() float64
	gaps := func(optimum, gap float64) instance {
		return func() float64 { return optimum + math.Abs(optimum*gap*random.Normal()) }
	}
	for _, c := range []struct {
		name        string
		draw        func(i int) instance
		least, most float64
	}{
		{"sphere in one dimension", func(int) instance {
			return func() float64 { return math.Pow(random.Normal(), 2) }
		}, 0.9, 1},
		{"sphere, converging over six orders", func(int) instance {
			floor := 1 / spread(6)
			return func() float64 { return floor + 1/spread(6) }
		}, 0.9, 1},
		{"one sphere among makespans", func(i int) instance {
			if i == 0 {
				return func() float64 { return math.Pow(random.Normal(), 2) + math.Pow(random.Normal(), 2) }
			}
			return gaps(1000*spread(1), 0.03)
		}, 0.99, 1},
		{"makespans", func(int) instance { return gaps(1000*spread(1), 0.003*spread(1)) }, 0, 0},
		{"tours of sizes over four orders", func(int) instance { return gaps(100*spread(4), 0.02*spread(0.5)) }, 0, 0.01},
		{"negative energies", func(int) instance { return gaps(-50*spread(1), 0.02*spread(1)) }, 0, 0},
		{"small error rates", func(int) instance { return gaps(0.001*spread(1), 0.1*spread(0.5)) }, 0, 0},
		{"log-normal times", func(int) instance {
			scale := spread(3)
			return func() float64 { return scale * math.Exp(0.5*random.Normal()) }
		}, 0, 0.01},
	} {
		warned := 0.0
		for e := range experiments {
			costs := make([][]float64, 5+e%36)
			for i := range costs {
				cost := c.draw(i)
				for range runs {
					costs[i] = append(costs[i], cost())
				}
			}
			chosen, err := Reference{}.Choose(sampleOf(costs...))
			expect.OK(t, err)
			warned += float64(len(chosen.Doubts))
		}
		rate := warned / experiments
		t.Logf("%s: %.1f%%", c.name, 100*rate)
		if rate < c.least || rate > c.most {
			t.Errorf("%s: the rate of warnings is %v; want %v to %v", c.name, rate, c.least, c.most)
		}
	}
}

// The mean RPDs are 4,950, 25 and 25.
func TestTheWarningNamesTheInstanceAndItsShare(t *testing.T) {
	chosen, err := Reference{}.Choose(sampleOf([]float64{10, 15}, []float64{0.125, 12.5}, []float64{20, 30}))
	expect.OK(t, err)
	expect.Match(t, fmt.Sprint(chosen.Warnings()), `instance i1 has a best value near 0 \(0.125\), so it makes up 99% .*Reference rdi\]$`)
}
