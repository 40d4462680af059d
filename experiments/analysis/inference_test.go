package analysis

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/experiments/analysis/internal/samplesize"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// A pairedWorld has algorithms that each vary between instances with a standard deviation
// of 1, and between runs with one of 2. Only a0 differs from the others, by its lead.
type pairedWorld struct {
	algorithms, instances, replicates int
	lead, missing                     float64
}

func (w pairedWorld) draw(random *rng.Rand) *results.Table {
	instance, algorithm := &results.Column{Name: "instance"}, &results.Column{Name: "algorithm"}
	y := &results.Column{Name: "y"}
	for i := range w.instances {
		level := 5 * random.Normal()
		for a := range w.algorithms {
			if random.Float64() < w.missing {
				continue
			}
			mean := level + random.Normal()
			if a == 0 {
				mean -= w.lead
			}
			for range w.replicates {
				instance.Add(fmt.Sprint("i", i))
				algorithm.Add(fmt.Sprint(a))
				y.Numbers = append(y.Numbers, mean+2*random.Normal())
			}
		}
	}
	return &results.Table{Columns: []*results.Column{instance, algorithm, y}}
}

func pairedOptions(intervals anova.Intervals) Options {
	return Options{
		Response:  "y",
		Factors:   []string{"algorithm"},
		Block:     "instance",
		Inference: Instances,
		Intervals: string(intervals),
	}
}

// Each draw plans from a pilot of its own, and then runs the experiment that it planned.
// With 600 draws, a power of 80% has a standard error of 1.6.
func TestPlannedPowerIsMet(t *testing.T) {
	const draws = 600
	for _, c := range []struct {
		name         string
		pilot        pairedWorld
		intervals    anova.Intervals
		byReplicates bool
	}{
		{"instances", pairedWorld{3, 30, 2, 1, 0}, anova.LSD, false},
		{"instances, Tukey", pairedWorld{4, 30, 2, 1.5, 0}, anova.Tukey, false},
		{"instances, missing runs", pairedWorld{3, 30, 2, 1.2, 0.1}, anova.LSD, false},
		{"replicates", pairedWorld{3, 60, 2, 0.7, 0}, anova.LSD, true},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			random := rng.New(1)
			o := pairedOptions(c.intervals)
			o.Detect = c.pilot.lead
			var made, found float64
			for range draws {
				pilot, err := fitMeasured(c.pilot.draw(random), o)
				expect.OK(t, err)
				plans, _ := samplesize.Plan(pilot)
				planned := c.pilot
				if c.byReplicates {
					planned.replicates = min(plans[0].Replicates, 50)
				} else {
					planned.instances = plans[0].Instances
				}
				if planned.replicates == 0 {
					continue
				}
				r, err := Fit(planned.draw(random), o)
				expect.OK(t, err)
				m, err := r.MeansOf("algorithm")
				expect.OK(t, err)
				made++
				if m.Compare(0, 1).Upper < 0 {
					found++
				}
			}
			t.Logf("power %.3f in %v plans", found/made, made)
			if made < 0.9*draws || found < 0.75*made || found > 0.88*made {
				t.Error("want a plan from nine pilots in ten, and a power from 0.75 to 0.88")
			}
		})
	}
}

// On 60 instances a difference has a standard error of 0.18, however many the replicates.
func TestReplicatesCannotReplaceInstances(t *testing.T) {
	o := pairedOptions(anova.LSD)
	o.Detect = 0.2
	r, err := Analyze(pairedWorld{3, 60, 5, 0, 0}.draw(rng.New(1)), o)
	expect.OK(t, err)
	if p := r.Plans[0]; !p.Paired || p.Replicates != 0 || p.InstancesForNoisiest <= p.Instances {
		t.Errorf("%+v", p)
	}
}

func TestUnequalVariancesNeedNoRemedyWhenPaired(t *testing.T) {
	random := rng.New(1)
	table := runs(200, 3, func(_, a, _ int) float64 { return spread(10)(random, a) })
	r := analyze(t, table, pairedOptions(anova.LSD))
	if got := r.VerdictOn(EqualVariance); got != NotNeeded || r.Warnings != nil {
		t.Errorf("equal variance: %s, with warnings %q", got, r.Warnings)
	}
}

func TestSkewMattersOnlyWithFewInstances(t *testing.T) {
	for instances, want := range map[int]Verdict{20: Fails, 2000: Mild} {
		random := rng.New(1)
		table := runs(instances, 1, func(i, a, _ int) float64 {
			if a == 1 && i%20 == 0 {
				return 50
			}
			return random.Normal()
		})
		if got := analyze(t, table, pairedOptions(anova.LSD)).VerdictOn(Normality); got != want {
			t.Errorf("%d instances: %s, want %s", instances, got, want)
		}
	}
}

func TestAdviceOffersNothingThatWasTried(t *testing.T) {
	random := rng.New(1)
	table := runs(300, 1, func(_, a, _ int) float64 { return math.Exp(spread(30)(random, a) / 3) })
	for transform, tried := range map[string]string{"log": "log", "log1p": "log", "rank": "transform"} {
		r := analyze(t, table, Options{Transform: transform, Block: "n", Tests: []string{option.Friedman}})
		advice := strings.Join(r.Warnings, "\n")
		expect.Match(t, advice, "the variance differs")
		if strings.Contains(advice, tried) || strings.Contains(advice, option.Friedman) {
			t.Errorf("after %s and friedman: %s", transform, advice)
		}
	}
}

// Replicates share their instance's effects, and stand together in the table.
func TestOnlyDriftSpoilsIndependenceWhenPaired(t *testing.T) {
	for drift, fails := range map[float64]bool{0: false, 15: true} {
		random := rng.New(1)
		table := pairedWorld{3, 100, 4, 0, 0}.draw(random)
		times := numbers("time")
		for row := range table.Rows() {
			times.Numbers = append(times.Numbers, random.Float64())
			table.Columns[2].Numbers[row] += drift * times.Numbers[row]
		}
		table.Columns = append(table.Columns, times)
		o := Options{Instance: "instance"}
		if fails {
			o = pairedOptions(anova.LSD)
			o.RunOrder = "time"
		}
		if got := analyze(t, table, o).VerdictOn(Independence); (got == Fails) != fails {
			t.Errorf("drift %v: %s", drift, got)
		}
	}
}

// A block such as the time limit, and one that only numbers the replicates of each
// instance, both leave the paired t-test of the instances' means.
func TestBlocksBesideTheInstanceLeaveThePairedTest(t *testing.T) {
	const instances = 8
	random := rng.New(1)
	differences := make([]float64, instances)
	shared, own := &results.Column{Name: "t"}, &results.Column{Name: "row"}
	table := runs(instances, 3, func(i, a, replicate int) float64 {
		shared.Add(fmt.Sprint(replicate))
		own.Add(fmt.Sprint(i, "-", replicate))
		y := float64(replicate) + random.Normal()
		differences[i] += float64(2*a-1) * y / 3
		return y
	})
	table.Columns = append(table.Columns, shared, own)
	want := anova.PairedT(differences, 0.05).P
	for _, block := range []string{"", "instance", "t", "row"} {
		for _, average := range []string{AverageNone, AverageReplicates} {
			r := analyze(t, table, Options{Instance: "instance", Block: block, Average: average})
			got, _ := r.TestOf("algorithm")
			expect.Near(t, "p with the block "+block+", averaging "+average, got.P, want, 1e-9, 0)
		}
	}
}
