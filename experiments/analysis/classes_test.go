package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/rng"
)

// A classless is a kind of simulated experiment in which no class of instances differs.
type classless struct {
	name      string
	sizes     []int
	instances int
	by        []string
	// effect is that of a step in the first factor, on every instance.
	effect float64
	// noise is a run's, and lasting that of a level of the first factor on an instance.
	noise   func(random *rng.Rand, instance int) float64
	lasting float64
}

func normalNoise(random *rng.Rand, _ int) float64 { return random.Normal() }
func skewedNoise(random *rng.Rand, _ int) float64 { return math.Exp(1.5 * random.Normal()) }

// unevenNoise is greater in one class of n, and in one of m.
func unevenNoise(random *rng.Rand, instance int) float64 {
	return random.Normal() * float64(1+4*(instance%2)) * []float64{3, 1, 1}[instance/2%3]
}

var classlessShapes = []classless{
	{"two treatments", []int{2}, 30, []string{"n"}, 0, normalNoise, 0},
	{"few instances", []int{3, 3}, 6, []string{"n"}, 0, normalNoise, 0},
	{"two features", []int{4, 2}, 24, []string{"n", "m"}, 0, normalNoise, 0},
	{"a factor matters", []int{4, 2}, 24, []string{"n", "m"}, 0.2, normalNoise, 0},
	{"heavy tails", []int{4, 2}, 24, []string{"n", "m"}, 0.2, skewedNoise, 0},
	{"uneven variance", []int{4, 2}, 24, []string{"n", "m"}, 0, unevenNoise, 0},
	{"instance by treatment", []int{4, 3}, 12, []string{"n"}, 0, normalNoise, 2},
	{"many instances", []int{5, 2}, 96, []string{"n", "m"}, 0.05, normalNoise, 1},
}

func advisesAClass(r *analysis.Result) bool {
	return slices.ContainsFunc(r.Recommendation.Classes, func(found analysis.ClassAdvice) bool {
		return slices.ContainsFunc(found.Classes, func(class analysis.ClassBest) bool { return class.Real })
	})
}

// falseAdvice returns the share of experiments that have advice for some class.
func (c classless) falseAdvice(t testing.TB, inference string, trials int) (share float64) {
	random := rng.New(1)
	for range trials {
		lasting := make([]float64, c.instances*c.sizes[0])
		for i := range lasting {
			lasting[i] = c.lasting * random.Normal()
		}
		l := landscape{sizes: c.sizes, instances: c.instances, y: func(i int, x []int) float64 {
			return float64(i%5) + c.effect*float64(x[0]) + lasting[i*c.sizes[0]+x[0]] + c.noise(random, i)
		}}
		if advisesAClass(l.analyze(t, analysis.Options{By: c.by, Inference: inference})) {
			share += 1 / float64(trials)
		}
	}
	return share
}

// trueAdvice simulates experiments in which level 0 is better by a gain when n is 0, and level 1
// by another otherwise. It returns the share that advise the right level for the class that the
// recommendation neglects, and the mean error of the gain that they quote.
func trueAdvice(t testing.TB, gains [2]float64, instances, trials int) (share, bias float64) {
	random := rng.New(2)
	found := 0.0
	for range trials {
		l := landscape{sizes: []int{2, 3}, instances: instances, y: func(i int, x []int) float64 {
			return gains[i%2]*math.Abs(float64(x[0]-i%2)) + 0.7*random.Normal()
		}}
		r := l.analyze(t, analysis.Options{By: []string{"n", "m"}})
		neglected := 1 - levelsOf(r.Recommendation.Treatments[0])[0]
		for _, advice := range r.Recommendation.Classes {
			if class := advice.Classes[neglected]; advice.Feature == "n" && class.Real && class.Levels[0] == class.Class {
				found++
				bias += class.Gain - gains[neglected]
			}
		}
	}
	return found / float64(trials), bias / found
}

func TestNoiseGivesNoAdviceForAClass(t *testing.T) {
	for _, c := range classlessShapes[:len(classlessShapes)-1] { // the last is slow
		for _, inference := range analysis.Inferences() {
			if share := c.falseAdvice(t, inference, 40); share > 0.08 {
				t.Errorf("%s, %s: advice in %.0f%%", c.name, inference, 100*share)
			}
		}
	}
}

func TestARealGainOfAClassIsAdvice(t *testing.T) {
	for _, gains := range [][2]float64{{1.5, 3}, {1.5, 1.5}} {
		if share, bias := trueAdvice(t, gains, 36, 120); share < 0.9 || math.Abs(bias) > 0.1*gains[0] {
			t.Errorf("the gains %v are found in %.0f%%, and are off by %.2f", gains, 100*share, bias)
		}
	}
}

// BenchmarkClassAdvice reports percentages of experiments. Run it with -benchtime 1000x.
func BenchmarkClassAdvice(b *testing.B) {
	for _, c := range classlessShapes {
		for _, inference := range analysis.Inferences() {
			b.Run(c.name+"/"+inference, func(b *testing.B) { b.ReportMetric(100*c.falseAdvice(b, inference, b.N), "%advised") })
		}
	}
	for _, gains := range [][2]float64{{1, 3}, {1.5, 3}, {1.5, 1.5}} {
		b.Run(fmt.Sprint("real ", gains), func(b *testing.B) {
			share, bias := trueAdvice(b, gains, 36, b.N)
			b.ReportMetric(100*share, "%advised")
			b.ReportMetric(bias, "bias")
		})
	}
}
