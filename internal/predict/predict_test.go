package predict

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/rng"
)

// fromR returns a line of what testdata/reference.R wrote.
func fromR(t *testing.T, name string) []float64 {
	t.Helper()
	text, err := os.ReadFile("testdata/reference.txt")
	expect.OK(t, err)
	for line := range strings.Lines(string(text)) {
		fields := strings.Fields(line)
		if values, ok := number.ParseAll(fields[1:]); ok && fields[0] == name {
			return values
		}
	}
	t.Fatalf("R gave no %s", name)
	return nil
}

// runs are observations, with a key for each factor.
type runs struct {
	y       []float64
	factors []groups.Key
	block   groups.Key
}

func (r *runs) add(y float64, block int32, codes ...int32) {
	extend := func(key *groups.Key, code int32) {
		key.Codes = append(key.Codes, code)
		key.Levels = max(key.Levels, int(code)+1)
	}
	if r.factors == nil {
		r.factors = make([]groups.Key, len(codes))
	}
	r.y = append(r.y, y)
	extend(&r.block, block)
	for f, code := range codes {
		extend(&r.factors[f], code)
	}
}

func (r *runs) fit(o Options) *Model { return New(r.y, r.factors, []groups.Key{r.block}, nil).Fit(o) }

func runsFromR(t *testing.T, name string) *runs {
	t.Helper()
	a, b, block := fromR(t, name+".a"), fromR(t, name+".b"), fromR(t, name+".block")
	r := &runs{}
	for i, y := range fromR(t, name+".y") {
		r.add(y, int32(block[i]), int32(a[i]), int32(b[i]))
	}
	return r
}

func expectDifference(t *testing.T, m *Model, e Estimate, name string) {
	t.Helper()
	got, want := m.Compare([]Estimate{e}, m.Observed(0))[0], fromR(t, name)
	expect.Near(t, name, got.Value, want[0], 1e-10, 0)
	expect.Near(t, name+": standard error", got.SE, want[1], 1e-10, 0)
	expect.Near(t, name+": degrees of freedom", got.DF, want[2], 1e-10, 0)
}

func TestACompleteDesignAgreesWithR(t *testing.T) {
	means := fromR(t, "complete.mean")
	for name, paired := range map[string]bool{"complete.pooled": false, "complete.paired": true} {
		m := runsFromR(t, "complete").fit(Options{Paired: paired})
		for i, want := range fromR(t, name) {
			expect.Near(t, fmt.Sprint(name, ": mean ", i), m.Observed(i).Mean, means[i], 1e-10, 0)
			expect.Near(t, fmt.Sprint(name, ": prediction ", i), m.Observed(i).Predicted, want, 1e-10, 0)
		}
		expectDifference(t, m, m.Observed(5), name+".difference")
	}
}

func TestMeansAreCorrectedForMissingRunsAsInR(t *testing.T) {
	m := runsFromR(t, "missing").fit(Options{})
	for i, want := range fromR(t, "missing.mean") {
		expect.Near(t, fmt.Sprint("mean ", i), m.Observed(i).Mean, want, 1e-10, 0)
	}
}

func TestATreatmentThatDidNotRunIsComparedAsInR(t *testing.T) {
	m := runsFromR(t, "single").fit(Options{})
	expectDifference(t, m, m.Unobserved([]int32{3, 2}), "single.difference")
}

func TestMarginsAgreeWithR(t *testing.T) {
	d := Difference{SE: 1, DF: 12}
	expect.Near(t, "20 rivals", NewYardstick(20, 0.05).Margin(d), fromR(t, "margin")[0], 1e-5, 0)
	expect.Near(t, "one rival: qt(0.975, 12)", NewYardstick(1, 0.05).Margin(d), 2.17881282966723, 1e-10, 0)
}

// Half of a 2³ design has each main effect aliased with the other two's interaction.
func TestAFractionPredictsTheOtherHalfFromMainEffects(t *testing.T) {
	truth := func(a, b, c int32) float64 { return float64(10 + 4*a - 2*b + c) }
	r := &runs{}
	for run := range int32(8) {
		a, b, block := run%2, run/2%2, run/4
		r.add(truth(a, b, a^b)+float64(2*block-1), block, a, b, a^b)
	}
	m := r.fit(Options{Order: 2})
	for _, codes := range [][]int32{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}, {1, 1, 1}} {
		expect.Near(t, fmt.Sprint(codes), m.Unobserved(codes).Predicted, truth(codes[0], codes[1], codes[2]), 1e-10, 0)
	}
}

func TestFactorsThatOnlyChangedTogetherPredictNothingApart(t *testing.T) {
	r := &runs{}
	for run := range int32(8) {
		a, c := run%2, run/2%2
		r.add(float64(3*a+c), run/4, a, a, c)
	}
	if e := r.fit(Options{}).Unobserved([]int32{1, 0, 0}); !math.IsNaN(e.Predicted) {
		t.Errorf("the prediction is %v", e.Predicted)
	}
}

func TestAConditionalFactorActsOnlyWhereItApplies(t *testing.T) {
	r := &runs{}
	for block := range int32(2) {
		r.add(5, block, 0, Inactive, 0)
		r.add(6, block, 0, Inactive, 1)
		r.add(2, block, 1, 0, 0)
		r.add(3, block, 1, 0, 1)
		r.add(9, block, 1, 1, 0)
	}
	expect.Near(t, "prediction", r.fit(Options{}).Unobserved([]int32{1, 1, 1}).Predicted, 10, 1e-10, 0)
}

// Of three factors only the first matters. Each instance has its own effect of that, and
// a tenth of the runs are lost.
func TestAKnownTruthIsEstimatedBetterThanByMeansAndItsBestIsKept(t *testing.T) {
	const draws = 400
	truth := func(codes []int32) float64 { return 0.5 * float64(codes[0]) }
	random := rng.New(1)
	var ofMeans, ofPredictions float64
	ruledOut := 0
	for range draws {
		r := &runs{}
		for block := range int32(10) {
			slope := 0.3 * random.Normal()
			for run := range int32(12) {
				codes := []int32{run % 3, run / 3 % 2, run / 6}
				if block == 0 || random.Float64() > 0.1 {
					r.add(truth(codes)+slope*float64(codes[0]-1)+random.Normal(), block, codes...)
				}
			}
		}
		m := r.fit(Options{Paired: true})
		var estimates []Estimate
		for i, codes := range m.data.Treatments {
			e := m.Observed(i)
			estimates = append(estimates, e)
			ofMeans += math.Pow(e.Mean-truth(codes), 2)
			ofPredictions += math.Pow(e.Predicted-truth(codes), 2)
		}
		yardstick := NewYardstick(len(estimates)-1, 0.05)
		beatsTheBest := func(d Difference) bool { return -d.Value > yardstick.Margin(d) }
		if slices.ContainsFunc(m.Compare(estimates[1:], estimates[0]), beatsTheBest) {
			ruledOut++
		}
	}
	// Knowing which factor matters would leave about a third of the error.
	if ratio := ofPredictions / ofMeans; ratio > 0.65 {
		t.Errorf("the predictions have %.2f of the means' squared error", ratio)
	}
	if ruledOut > draws*5/100 {
		t.Errorf("a truly best treatment was ruled out in %d of %d experiments", ruledOut, draws)
	}
}
