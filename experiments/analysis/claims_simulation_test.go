package analysis

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

// A claimWorld is a known truth. Level i of x has the mean means[i] over all instances,
// and instances, their interaction with x and each run add normal noise. The factor z has
// no effect.
type claimWorld struct {
	means       []float64
	instances   int
	interaction float64
	inference   string
}

func (w claimWorld) table(random *rand.Rand) *results.Table {
	t := &results.Table{Columns: []*results.Column{{Name: "instance"}, {Name: "x"}, {Name: "z"}, {Name: "y"}}}
	for instance := range w.instances {
		hardness := random.NormFloat64()
		for level, mean := range w.means {
			here := mean + hardness + w.interaction*random.NormFloat64()
			for z := range 2 {
				t.Columns[0].Add(fmt.Sprint("i", instance))
				t.Columns[1].Add(fmt.Sprint(level))
				t.Columns[2].Add(fmt.Sprint(z))
				t.Columns[3].Numbers = append(t.Columns[3].Numbers, here+random.NormFloat64())
			}
		}
	}
	return t
}

// judge returns the judgements of a claim in so many experiments.
func (w claimWorld) judge(t *testing.T, c Claim, experiments int) []Judgement {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	options := Options{
		Response: "y", Factors: []string{"x", "z"}, Block: "instance", Instance: "instance", Inference: w.inference,
	}
	judgements := make([]Judgement, experiments)
	for i := range judgements {
		r, err := Fit(w.table(random), options)
		expect.OK(t, err)
		judgements[i] = r.Judge(c, "")
	}
	return judgements
}

func shareJudged(judgements []Judgement, verdict Verdict) float64 {
	count := 0
	for _, j := range judgements {
		if j.Verdict == verdict {
			count++
		}
	}
	return float64(count) / float64(len(judgements))
}

// Each false claim is only just false, and each true one only just true: the hardest cases.
func TestWrongVerdictsAreRare(t *testing.T) {
	best := Claim{Factor: "x", Best: "0"}
	nearTie := []float64{0.01, 0, 3, 3}
	level := make([]float64, 8)
	for _, c := range []struct {
		name  string
		world claimWorld
		claim Claim
		wrong Verdict
	}{
		{"best in a near tie", claimWorld{nearTie, 12, 0, Pooled}, best, Reproduced},
		{"best in a near tie, with interactions", claimWorld{nearTie, 12, 2, Instances}, best, Reproduced},
		{"best with a loss beyond the tolerance", claimWorld{[]float64{1.01, 0, 3}, 12, 1, Instances},
			Claim{Factor: "x", Best: "0", Tolerance: 1}, Consistent},
		{"the true best of many", claimWorld{append([]float64{-0.01}, level...), 8, 0, Pooled}, best, NotReproduced},
		{"no effect", claimWorld{[]float64{0, 1.01}, 30, 1, Instances},
			Claim{Factor: "x", Significant: new(false), Tolerance: 1}, Reproduced},
		{"no difference among many", claimWorld{level[:5], 8, 1, Instances},
			Claim{Factor: "x", Same: []string{"0", "1", "2", "3", "4"}}, NotReproduced},
		{"a false mean", claimWorld{[]float64{1.01, 5}, 30, 1, Instances},
			Claim{Factor: "x", Level: "0", Mean: new(0.0), Tolerance: 1}, Reproduced},
		{"a true mean", claimWorld{[]float64{0.99, 5}, 5, 1, Instances},
			Claim{Factor: "x", Level: "0", Mean: new(0.0), Tolerance: 1}, NotReproduced},
		{"an order of F-ratios without effects", claimWorld{level[:2], 12, 0, Pooled},
			Claim{FOrder: [][]string{{"x"}, {"z"}}}, Reproduced},
	} {
		share := shareJudged(c.world.judge(t, c.claim, 600), c.wrong)
		t.Logf("%s: %s in %.1f%%", c.name, c.wrong, 100*share)
		if share > 0.05 {
			t.Errorf("%s: want at most 5%%", c.name)
		}
	}
}

func TestTrueClaimsAreReproducedWithEnoughData(t *testing.T) {
	world := claimWorld{[]float64{0, 1, 1, 2}, 200, 1, Instances}
	for _, c := range []Claim{
		{Factor: "x", Best: "0"},
		{Factor: "x", Worst: "3"},
		{Factor: "x", Order: [][]string{{"0"}, {"1", "2"}, {"3"}}},
		{Factor: "x", Same: []string{"1", "2"}, Tolerance: 0.7},
		{Factor: "z", Significant: new(false), Tolerance: 0.3},
		{Factor: "x:z", Significant: new(false), Tolerance: 0.8},
		{Factor: "x", Level: "3", Mean: new(2.0), Ratio: 1.5},
		{FOrder: [][]string{{"x"}, {"z"}}},
	} {
		if share := shareJudged(world.judge(t, c, 20), Reproduced); share < 0.95 {
			t.Errorf("%+v is reproduced in %.0f%%", c, 100*share)
		}
	}
}

// Pooled tests take the luck of these instances for an effect. The second verdict must not.
func TestNewInstancesCorrectAPooledVerdict(t *testing.T) {
	world := claimWorld{[]float64{0.01, 0}, 12, 3, Pooled}
	judgements := world.judge(t, Claim{Factor: "x", Best: "0"}, 600)
	pooled := shareJudged(judgements, Reproduced)
	for i, j := range judgements {
		if j.NewInstances == "" {
			t.Fatalf("no verdict on new instances: %+v", j)
		}
		judgements[i].Verdict = j.NewInstances
	}
	sampled := shareJudged(judgements, Reproduced)
	t.Logf("reproduced in %.1f%% pooled, and %.1f%% on new instances", 100*pooled, 100*sampled)
	if pooled < 0.07 || sampled > 0.05 {
		t.Error("want over 7% pooled, and at most 5% on new instances")
	}
	for _, c := range []Claim{{FOrder: [][]string{{"x"}, {"z"}}}, {Factor: "x", Best: "0", Where: "instance=i0"}} {
		if j := world.judge(t, c, 1)[0]; j.NewInstances != "" {
			t.Errorf("%+v says something of new instances", j)
		}
	}
}

// Over both sizes of the crossing table, a and d have the same mean.
func TestAClaimNarrowsWhatTheAnalysisKept(t *testing.T) {
	r, err := Analyze(claimsTable(true), Options{Response: "y", Factors: []string{"x"}, Where: "size=0"})
	expect.OK(t, err)
	j := r.Judge(Claim{Factor: "x", Best: "a", Where: "x=a,d"}, "")
	expect.Match(t, string(j.Verdict)+": "+j.Measured, `^reproduced: a: 1\.0+, d: 3\.0+ `)
	j = r.Judge(Claim{Factor: "x", Level: "c", Mean: new(2.5), Ratio: 2}, "")
	expect.Match(t, j.Measured, `deviation -20\.0%$`)
}
