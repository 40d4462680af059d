package analysis_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// apart is an experiment whose first two levels differ, with any others midway.
func apart(random *rng.Rand, levels, instances int, difference float64) landscape {
	effects := append([]float64{-difference / 2, difference / 2}, make([]float64, levels-2)...)
	return landscape{sizes: []int{levels}, instances: instances, y: func(i int, x []int) float64 {
		return float64(i%7) + effects[x[0]] + random.Normal()
	}}
}

// truePower follows up pilots that found nothing. It returns how often the factor then matters:
// with the difference seen and the instances proposed, and with the detectable one as it is.
func truePower(t testing.TB, levels int, inference string, trials int) (proposed, detectable float64) {
	const instances = 20
	random := rng.New(3)
	o := analysis.Options{Inference: inference}
	finds := func(instances int, difference float64) float64 {
		if apart(random, levels, instances, difference).analyze(t, o).Recommendation.Factors[0].Matters {
			return 1 / float64(trials)
		}
		return 0
	}
	for done := 0; done < trials; {
		s := apart(random, levels, instances, 0).analyze(t, o).Sensitivity
		if s == nil || s.Instances == 0 || s.Instances > 300 { // too slow to follow up
			continue
		}
		if s.Instances <= instances {
			t.Errorf("%d instances found nothing, and %d are proposed", instances, s.Instances)
		}
		proposed += finds(s.Instances, s.Seen)
		detectable += finds(instances, s.Detectable)
		done++
	}
	return proposed, detectable
}

func TestTheProposedSizeFindsTheDifference(t *testing.T) {
	for levels, inference := range map[int]string{2: analysis.Pooled, 4: analysis.Instances} {
		proposed, detectable := truePower(t, levels, inference, 100)
		if math.Abs(proposed-0.8) > 0.13 || math.Abs(detectable-0.8) > 0.13 { // three standard errors
			t.Errorf("%d levels, %s: the powers are %.2f and %.2f", levels, inference, proposed, detectable)
		}
	}
}

func TestAnIdleFactorOfManyLevelsSeldomMatters(t *testing.T) {
	const trials = 300
	random := rng.New(4)
	alarms := 0
	for range trials {
		if apart(random, 8, 10, 0).analyze(t, analysis.Options{}).Sensitivity == nil {
			alarms++
		}
	}
	// The F-test and the pairs each have a chance of 5%, and mostly agree.
	if alarms > trials/10 {
		t.Errorf("it matters in %d of %d", alarms, trials)
	}
}

// The differences have a mean of 0.5 and a standard deviation of 1. By Cohen's tables a paired
// t-test needs 34 pairs for that, and with 10 pairs finds a difference of 0.996.
func TestSensitivityOfAPairedTest(t *testing.T) {
	l := landscape{sizes: []int{2}, instances: 10, y: func(i int, x []int) float64 {
		return float64(x[0]) * (0.5 + math.Sqrt(0.9)*float64(2*(i%2)-1))
	}}
	r := l.analyze(t, analysis.Options{})
	expect.Near(t, "instances", float64(r.Sensitivity.Instances), 34, 0, 0)
	expect.Near(t, "detectable", r.Sensitivity.Detectable, 0.996, 0.005, 0)
	if r.Plans != nil {
		t.Errorf("nobody asked for the plans %v", r.Plans)
	}
	l.instances = 40
	if s := l.analyze(t, analysis.Options{}).Sensitivity; s != nil {
		t.Errorf("the factor matters, and the sensitivity is %+v", s)
	}
}

// BenchmarkSensitivity reports powers that should be 0.8. Run it with -benchtime 1000x.
func BenchmarkSensitivity(b *testing.B) {
	for _, levels := range []int{2, 4, 8} {
		for _, inference := range analysis.Inferences() {
			b.Run(fmt.Sprint(levels, " levels/", inference), func(b *testing.B) {
				proposed, detectable := truePower(b, levels, inference, b.N)
				b.ReportMetric(proposed, "power-proposed")
				b.ReportMetric(detectable, "power-detectable")
			})
		}
	}
}
