package analysis_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// A landscape is a simulated experiment. Its factors are f0, f1 and so on, with levels from
// 0, and its instances have the features n, which is 0 or 1, and m, from 0 to 2.
type landscape struct {
	sizes     []int
	instances int
	// y gives a run's value, and ran says whether it was made; nil stands for always.
	y   func(instance int, x []int) float64
	ran func(instance int, x []int) bool
	// applies says whether a factor applies; nil stands for always.
	applies func(f int, x []int) bool
}

func (l landscape) analyze(t testing.TB, o analysis.Options) *analysis.Result {
	t.Helper()
	table := &results.Table{Columns: []*results.Column{{Name: "instance"}, {Name: "n"}, {Name: "y"}}}
	for f := range l.sizes {
		o.Factors = append(o.Factors, fmt.Sprint("f", f))
		table.Columns = append(table.Columns, &results.Column{Name: o.Factors[f]})
	}
	m := &results.Column{Name: "m"}
	table.Columns = append(table.Columns, m)
	for i := range l.instances {
		for _, x := range combin.Cartesian(l.sizes) {
			if l.ran != nil && !l.ran(i, x) {
				continue
			}
			table.Columns[0].Add(fmt.Sprint("i", i))
			table.Columns[1].Add(strconv.Itoa(i % 2))
			m.Add(strconv.Itoa(i / 2 % 3))
			table.Columns[2].Numbers = append(table.Columns[2].Numbers, l.y(i, x))
			for f, level := range x {
				text := strconv.Itoa(level)
				if l.applies != nil && !l.applies(f, x) {
					text = ""
				}
				table.Columns[3+f].Add(text)
			}
		}
	}
	o.Response = "y"
	o.Instance = "instance"
	o.Conditional = o.Factors
	if o.By == nil {
		o.Block = "instance"
	}
	r, err := analysis.Analyze(table, o)
	expect.OK(t, err)
	return r
}

func levelsOf(t analysis.Treatment) []int {
	x := make([]int, len(t.Levels))
	for f, level := range t.Levels {
		x[f], _ = strconv.Atoi(level)
	}
	return x
}

func wantPick(t *testing.T, r *analysis.Result, want ...string) {
	t.Helper()
	if got := r.Recommendation.Treatments[0].Levels; !slices.Equal(got, want) {
		t.Errorf("recommended %q, want %q", got, want)
	}
}

var allowAll = &analysis.Candidates{Allows: func(map[string]string) bool { return true }}

// randomTruth draws each cell of each main effect and pair of a 4×4×4 design.
func randomTruth(random *rng.Rand, mains, pairs float64) (truth func(x []int) float64, least float64) {
	var main [3][4]float64
	var pair [3][4][4]float64
	for f := range 3 {
		for a := range 4 {
			main[f][a] = mains * random.Normal()
			for b := range 4 {
				pair[f][a][b] = pairs * random.Normal()
			}
		}
	}
	truth = func(x []int) (y float64) {
		for f := range 3 {
			y += main[f][x[f]] + pair[f][x[f]][x[(f+1)%3]]
		}
		return y
	}
	least = math.Inf(1)
	for _, x := range combin.Cartesian([]int{4, 4, 4}) {
		least = min(least, truth(x))
	}
	return truth, least
}

func TestRegretAndCoverageOfTheBest(t *testing.T) {
	const trials = 250
	for _, s := range []struct{ mains, pairs, limit float64 }{
		{0.3, 0, 0.13}, {0.3, 0.15, 0.23}, {1, 0.5, 0.12}, {1, 1, 0.10},
	} {
		for _, inference := range analysis.Inferences() {
			random := rng.New(1)
			var regret, covered float64
			for range trials {
				truth, least := randomTruth(random, s.mains, s.pairs)
				l := landscape{sizes: []int{4, 4, 4}, instances: 5}
				l.y = func(i int, x []int) float64 { return float64(i) + truth(x) + random.Normal() }
				treatments := l.analyze(t, analysis.Options{Inference: inference, Order: 1}).Recommendation.Treatments
				regret += (truth(levelsOf(treatments[0])) - least) / trials
				isTiedBest := func(t analysis.Treatment) bool { return t.Tied && truth(levelsOf(t)) == least }
				if slices.ContainsFunc(treatments, isTiedBest) {
					covered += 1.0 / trials
				}
			}
			t.Logf("%v, %s: regret %.3f, coverage %.3f", s, inference, regret, covered)
			if regret > s.limit || covered < 0.95 {
				t.Errorf("%v, %s: regret %.3f, coverage %.3f", s, inference, regret, covered)
			}
		}
	}
}

// Equal treatments are the worst case for Hsu's method. These differ in their variance.
func TestTiesCoverTheBestOfEquals(t *testing.T) {
	const trials = 400
	random := rng.New(2)
	for name, ran := range map[string]func(int, []int) bool{
		"complete": nil,
		"missing":  func(int, []int) bool { return random.Float64() < 0.8 },
		"fraction": func(i int, x []int) bool { return (i+x[0]+x[1])%3 == 0 },
	} {
		covered := 0.0
		for range trials {
			l := landscape{sizes: []int{3, 3}, instances: 18, ran: ran}
			l.y = func(i int, x []int) float64 { return float64(i) + float64(1+x[0])*random.Normal() }
			for _, treatment := range l.analyze(t, analysis.Options{Order: 1}).Recommendation.Treatments {
				if treatment.Tied && slices.Equal(treatment.Levels, []string{"2", "2"}) {
					covered += 1.0 / trials
				}
			}
		}
		t.Logf("%s: %.3f", name, covered)
		if covered < 0.93 {
			t.Errorf("%s: the best is among the ties in %.3f", name, covered)
		}
	}
}

// The differences are 1, 2 and 3, so the paired t interval is 2 ± t(0.975, 2)/√3, with
// t = 4.302653 from the tables. F is 12, which shrinks the gain to 2·11/12.
func TestTwoTreatmentsGiveThePairedInterval(t *testing.T) {
	l := landscape{sizes: []int{2}, instances: 3, y: func(i int, x []int) float64 { return float64(10*i + x[0]*(i+1)) }}
	treatments := l.analyze(t, analysis.Options{}).Recommendation.Treatments
	expect.Near(t, "upper", treatments[1].Upper, 2+4.302653/math.Sqrt(3), 1e-6, 0)
	expect.Near(t, "shrunken gap", treatments[1].Predicted-treatments[0].Predicted, 2*11.0/12, 1e-9, 0)
}

func TestAConditionalFactorBelongsToItsBranch(t *testing.T) {
	random := rng.New(3)
	l := landscape{
		sizes: []int{2, 3}, instances: 8,
		ran:     func(_ int, x []int) bool { return x[0] == 1 || x[1] == 0 },
		applies: func(f int, x []int) bool { return f == 0 || x[0] == 1 },
		y: func(_ int, x []int) float64 {
			return [2][3]float64{{0.98}, {0.035, 4, 9}}[x[0]][x[1]] + 0.1*random.Normal()
		},
	}
	wantPick(t, l.analyze(t, analysis.Options{}), "1", "0")
	wantPick(t, l.analyze(t, analysis.Options{Maximise: true, Transform: "rank"}), "1", "2")
	r := l.analyze(t, analysis.Options{Where: "f0 == 0 || f1 != 0"})
	wantPick(t, r, "0", "")
	if got := fmt.Sprint(r.Recommended()); got != "map[f0:0]" {
		t.Errorf("Recommended() = %s", got)
	}
}

func TestAnInteractionBeyondTheANOVA(t *testing.T) {
	random := rng.New(4)
	l := landscape{sizes: []int{8, 8, 8}, instances: 10, y: func(_ int, x []int) float64 {
		if slices.Equal(x, []int{5, 2, 7}) {
			return random.Normal() - 6
		}
		return 0.3*float64(x[0]) + random.Normal()
	}}
	wantPick(t, l.analyze(t, analysis.Options{Order: 1, Inference: analysis.Pooled}), "5", "2", "7")
}

func TestAFractionRecommendsWhatNeverRan(t *testing.T) {
	random := rng.New(5)
	l := landscape{
		sizes: []int{3, 3, 3}, instances: 4,
		ran: func(_ int, x []int) bool { return (x[0]+x[1]+x[2])%3 == 1 },
		y:   func(_ int, x []int) float64 { return float64(10+x[0]+2*x[1]+3*x[2]) + 0.05*random.Normal() },
	}
	r := l.analyze(t, analysis.Options{Order: 1})
	wantPick(t, r, "0", "0", "0")
	best := r.Recommendation.Treatments[0]
	expect.Near(t, "prediction", best.Predicted, 10, 0.01, 0)
	if best.Runs != 0 || !math.IsNaN(best.Mean) {
		t.Errorf("it has %d runs and the mean %v", best.Runs, best.Mean)
	}
	wantPick(t, l.analyze(t, analysis.Options{Order: 1, Candidates: &analysis.Candidates{}}), "1", "0", "0")
	where := analysis.Options{Order: 1, Candidates: allowAll, Where: "f0 + f1 + f2 > 0"}
	wantPick(t, l.analyze(t, where), "1", "0", "0")

	// A table with one hole is no fraction: the hole may be forbidden.
	l.ran = func(_ int, x []int) bool { return slices.Max(x) > 0 }
	wantPick(t, l.analyze(t, analysis.Options{}), "1", "0", "0")
}

func TestTheBestMeanIsTakenWithoutEvidence(t *testing.T) {
	y := [][]float64{{0, 5, 9}, {9, 0, 5}, {5, 8, 0}}
	l := landscape{sizes: []int{3}, instances: 3, y: func(i int, x []int) float64 { return y[i][x[0]] }}
	r := l.analyze(t, analysis.Options{})
	wantPick(t, r, "1")
	if !r.Recommendation.NoEvidence || r.Recommendation.Factors[0].Matters || r.Choices[0].Gain != 0 {
		t.Errorf("got %+v", r.Recommendation)
	}
}

func TestAnIdleFactorHasNoGain(t *testing.T) {
	const trials = 300
	random := rng.New(6)
	alarms := 0
	for range trials {
		l := landscape{sizes: []int{5, 4}, instances: 12}
		l.y = func(_ int, x []int) float64 { return float64(x[0]) + random.Normal() }
		if l.analyze(t, analysis.Options{}).Choices[1].Gain > 0 {
			alarms++
		}
	}
	// The main effect and the interaction each have a chance of 5%.
	t.Logf("%d of %d", alarms, trials)
	if alarms > trials*12/100 {
		t.Errorf("a gain is quoted in %d of %d", alarms, trials)
	}
}

func TestFailingTreatmentsAreRuledOut(t *testing.T) {
	random := rng.New(7)
	for _, failures := range []string{analysis.FailuresWorst, analysis.FailuresDrop, "1000"} {
		for _, choose := range analysis.Choosers() {
			l := landscape{sizes: []int{3, 3, 3}, instances: 5, y: func(_ int, x []int) float64 {
				if x[0]+x[1]+x[2] == 6 {
					return math.NaN()
				}
				return float64(20-x[0]-x[1]-x[2]) + 0.1*random.Normal()
			}}
			r := l.analyze(t, analysis.Options{Failures: failures, Choose: choose, Candidates: allowAll})
			treatments := r.Recommendation.Treatments
			x := levelsOf(treatments[0])
			last := treatments[len(treatments)-1]
			optimal := x[0]+x[1]+x[2] == 5 || choose == analysis.ChooseStepwise
			if !optimal || treatments[0].Failures > 0 || last.Failures != 5 || last.Tied {
				t.Errorf("%s, %s: first %+v, last %+v", failures, choose, treatments[0], last)
			}
		}
	}
}

// Level 0 is better by 1 when n is 0, and level 1 by 3 otherwise.
func TestTheBestOfEachClass(t *testing.T) {
	const trials = 100
	random := rng.New(8)
	gain := 0.0
	for range trials {
		l := landscape{sizes: []int{2, 4}, instances: 20, y: func(i int, x []int) float64 {
			return [2][2]float64{{0, 1}, {3, 0}}[i%2][x[0]] + 0.7*random.Normal()
		}}
		r := l.analyze(t, analysis.Options{By: []string{"n"}})
		advice := r.Recommendation.Classes[0]
		if r.Recommended()["f0"] != "1" || advice.Classes[0].Levels[0] != "0" || !advice.CrossValidated {
			t.Fatalf("recommended %v and %+v", r.Recommended(), advice)
		}
		gain += advice.Classes[0].Gain / trials
	}
	t.Log(gain)
	expect.Near(t, "mean gain", gain, 1, 0.08, 0)
}
