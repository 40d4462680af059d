package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/surface"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

// rotatable is a central composite design within −1 and 1.
var rotatable = [][2]float64{
	{-0.7, -0.7}, {-0.7, 0.7}, {0.7, -0.7}, {0.7, 0.7}, {-1, 0}, {1, 0}, {0, -1}, {0, 1}, {0, 0},
}

type truth func(a, b float64) float64

// simulatedSurface runs some points on instances, each of which has its own level, slope
// and cubic term, all with a mean of zero.
func simulatedSurface(random *rand.Rand, points [][2]float64, instances int, f truth) *results.Table {
	t := &results.Table{Columns: []*results.Column{{Name: "instance"}, {Name: "a"}, {Name: "b"}, {Name: "y"}}}
	for instance := range instances {
		level, slope, cubic := 5*random.NormFloat64(), 0.2*random.NormFloat64(), 0.3*random.NormFloat64()
		for _, p := range points {
			a, b := p[0], p[1]
			t.Columns[0].Add(fmt.Sprint("i", instance))
			t.Columns[1].Add(fmt.Sprint(a))
			t.Columns[2].Add(fmt.Sprint(b))
			y := f(a, b) + level + slope*a + cubic*b*b*b + 0.1*random.NormFloat64()
			t.Columns[3].Numbers = append(t.Columns[3].Numbers, y)
		}
	}
	return t
}

var surfaceOptions = Options{
	Response: "y", Factors: []string{"a", "b"}, Block: "instance", Instance: "instance", Surface: true,
}

func knownBowl(a, b float64) float64 { return (a-0.3)*(a-0.3) + 2*(b+0.2)*(b+0.2) + (a-0.3)*(b+0.2) }

func TestAdviceOnKnownSurfaces(t *testing.T) {
	const draws = 200
	cornered := func(a, b float64) float64 { return knownBowl(a-0.6, b-1.1) }
	cases := []struct {
		name     string
		f        truth
		maximise bool
		shape    anova.Shape
		doubt    Doubt // or none, for a point that should be recommended
	}{
		{"bowl", knownBowl, false, anova.Minimum, ""},
		{"dome, maximised", func(a, b float64) float64 { return -knownBowl(a, b) }, true, anova.Maximum, ""},
		{"bowl, maximised", knownBowl, true, anova.Minimum, DoubtShape},
		{"saddle", func(a, b float64) float64 { return a*a - b*b }, false, anova.Saddle, DoubtShape},
		{"ridge", func(a, b float64) float64 { return (a - b) * (a - b) }, false, anova.Ridge, DoubtShape},
		{"level", func(_, _ float64) float64 { return 0 }, false, anova.Ridge, DoubtShape},
		{"bowl in a corner", cornered, false, anova.Minimum, DoubtOutside},
		{"cubic", func(a, b float64) float64 { return knownBowl(a, b) + a*b*b }, false, anova.Minimum, DoubtLackOfFit},
	}
	for _, c := range cases {
		random := rand.New(rand.NewPCG(1, 5))
		o := surfaceOptions
		o.Maximise = c.maximise
		right, advised := 0, 0
		for range draws {
			m, err := fitMeasured(simulatedSurface(random, rotatable, 15, c.f), o)
			expect.OK(t, err)
			s, _ := surface.Fit(m, nil)
			near := math.Hypot(s.Best[0]-0.3, s.Best[1]+0.2) < 0.15
			if len(s.Doubts) == 0 {
				advised++
			}
			judged := slices.Contains(s.Doubts, c.doubt) || c.doubt == "" && s.Doubts == nil && near
			if s.Stationary.Shape == c.shape && judged {
				right++
			}
		}
		t.Logf("%s: right in %d of %d, a point recommended in %d", c.name, right, draws, advised)
		if right < draws*90/100 || c.doubt != "" && advised > draws*4/100 {
			t.Errorf("%s: right in %d of %d, a point recommended in %d", c.name, right, draws, advised)
		}
	}
}

func TestSurfaceTestsHoldTheirLevelOnNewInstances(t *testing.T) {
	const draws = 600
	random := rand.New(rand.NewPCG(2, 5))
	centred := func(a, b float64) float64 { return a*a + b*b }
	alarms := map[string]float64{}
	for range draws {
		m, err := fitMeasured(simulatedSurface(random, rotatable, 15, centred), surfaceOptions)
		expect.OK(t, err)
		s, _ := surface.Fit(m, nil)
		for test, p := range map[string]float64{"slope": s.Tests.P[1], "lack": s.LackOfFit.P, "pooled": s.Pooled.P[1]} {
			if p < 0.05 {
				alarms[test] += 1.0 / draws
			}
		}
	}
	t.Log(alarms)
	if math.Abs(alarms["slope"]-0.05) > 0.025 || math.Abs(alarms["lack"]-0.05) > 0.025 || alarms["pooled"] < 0.1 {
		t.Errorf("the false alarms are %v, want 0.05, and many more if pooled", alarms)
	}
}

func TestFiveLevelsGetAnANOVAOfTheirPoints(t *testing.T) {
	r, err := Analyze(simulatedSurface(rand.New(rand.NewPCG(3, 5)), rotatable, 15, knownBowl), surfaceOptions)
	expect.OK(t, err)
	if row, _ := r.Fit.Row("(a, b)"); row.DF != len(rotatable)-1 || r.Warnings != nil {
		t.Errorf("the points have %d degrees of freedom, with the warnings %q", row.DF, r.Warnings)
	}
	o := surfaceOptions
	o.Choose = ChooseStepwise
	_, err = Analyze(simulatedSurface(rand.New(rand.NewPCG(3, 5)), rotatable, 15, knownBowl), o)
	expect.Error(t, err, "choose: stepwise needs.*use model")
}

func TestScatteredPointsHaveASurfaceAndNoANOVA(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 5))
	var points [][2]float64
	for range 40 {
		points = append(points, [2]float64{2*random.Float64() - 1, 2*random.Float64() - 1})
	}
	r, err := Analyze(simulatedSurface(random, points, 1, knownBowl), surfaceOptions)
	expect.OK(t, err)
	if r.Fit != nil || !slices.Equal(r.Surface.Doubts, []Doubt{DoubtUntested}) {
		t.Errorf("the ANOVA is %v, and the doubts are %v", r.Fit, r.Surface.Doubts)
	}
}
