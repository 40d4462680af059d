package analysis

import (
	"math"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

// A noise gives the response of one run of algorithm 0 or 1. Runs come in order.
type noise func(random *rng.Rand, algorithm int) float64

// gamma has the skewness 2/√shape and the excess kurtosis 6/shape.
func gamma(shape int) noise {
	return func(random *rng.Rand, _ int) (sum float64) {
		for range shape {
			sum -= math.Log(1 - random.Float64())
		}
		return sum
	}
}

// laplaceSquared is symmetric, with an excess kurtosis of 67.
func laplaceSquared(random *rng.Rand, _ int) float64 {
	return math.Copysign(math.Pow(gamma(1)(random, 0), 2), random.Normal())
}

// spread gives algorithm 1 so many times the standard deviation of algorithm 0.
func spread(ratio float64) noise {
	return func(random *rng.Rand, algorithm int) float64 {
		return math.Pow(ratio, float64(algorithm)) * random.Normal()
	}
}

// autoregressive has the correlation rho between neighbours, and so a
// Durbin-Watson statistic of about 2(1 − rho).
func autoregressive(rho float64) noise {
	last := 0.0
	return func(random *rng.Rand, _ int) float64 {
		last = rho*last + random.Normal()
		return last
	}
}

func analyzeNoise(t *testing.T, seed uint64, n noise) *Result {
	t.Helper()
	random := rng.New(seed)
	return analyze(t, runs(1000, 1, func(_, a, _ int) float64 { return n(random, a) }), Options{})
}

// Each departure is several standard errors from the thresholds of its verdict.
func TestVerdictsOnAssumptions(t *testing.T) {
	for _, c := range []struct {
		name, assumption string
		noise            noise
		want             Verdict
	}{
		{"skewness 0.5", Normality, gamma(16), Mild},
		{"skewness 2", Normality, gamma(1), Fails},
		{"heavy tails", Normality, laplaceSquared, Fails},
		{"deviations 1 and 1.5", EqualVariance, spread(1.5), Mild},
		{"deviations 1 and 3", EqualVariance, spread(3), Fails},
		{"correlation 0.12", Independence, autoregressive(0.12), Mild},
		{"correlation -0.5", Independence, autoregressive(-0.5), Mild},
		{"correlation 0.5", Independence, autoregressive(0.5), Fails},
	} {
		for seed := range uint64(3) {
			r := analyzeNoise(t, seed, c.noise)
			if got := r.VerdictOn(c.assumption); got != c.want {
				t.Errorf("%s, seed %d: %s: %s, want %s", c.name, seed, c.assumption, got, c.want)
			}
			failed := c.want == Fails
			claim := r.Judge(Claim{Assumptions: true}, "")
			if (len(r.Warnings) > 0) != failed || claim.Verdict != map[bool]Verdict{false: Reproduced, true: NotReproduced}[failed] {
				t.Errorf("%s, seed %d: warnings %q, claim %+v", c.name, seed, r.Warnings, claim)
			}
		}
	}
}

// A test at 5% finds a mild departure in 5 of 100 sound samples, and in more
// than 13 with a probability of 0.0005.
func TestSoundDataMostlyHold(t *testing.T) {
	random := rng.New(1)
	mild := map[string]int{}
	for range 100 {
		r := analyze(t, runs(100, 1, func(int, int, int) float64 { return random.Normal() }), Options{})
		for _, assumption := range Assumptions() {
			switch got := r.VerdictOn(assumption); got {
			case Holds:
			case Mild:
				mild[assumption]++
			default:
				t.Errorf("%s: %s", assumption, got)
			}
		}
	}
	for assumption, count := range mild {
		if count > 13 {
			t.Errorf("%s is doubted in %d of 100 samples", assumption, count)
		}
	}
}

func TestAnExactFitCannotBeChecked(t *testing.T) {
	r := analyze(t, runs(5, 1, func(_, a, _ int) float64 { return float64(a) }), Options{})
	for _, assumption := range Assumptions() {
		if got := r.VerdictOn(assumption); got != Unknown {
			t.Errorf("%s: %s", assumption, got)
		}
	}
	if j := r.Judge(Claim{Assumptions: true}, ""); j.Verdict != Inconclusive {
		t.Errorf("%+v", j)
	}
}

// One outlier sways Bartlett's test, but hardly the median that Brown and Forsythe's rests on.
func TestBartlettHasNoSay(t *testing.T) {
	random := rng.New(1)
	table := runs(100, 1, func(int, int, int) float64 { return random.Normal() })
	table.Columns[3].Numbers[100] = 30
	r := analyze(t, table, Options{})
	bartlett := r.Checks[1]
	if bartlett.Name != "Bartlett" || bartlett.Verdict != Fails || bartlett.Decisive() {
		t.Errorf("%+v", bartlett)
	}
	if got := r.VerdictOn(EqualVariance); got != Holds {
		t.Errorf("equal variance: %s", got)
	}
	expect.Match(t, r.Judge(Claim{Assumptions: true}, "").Measured, "^not met: normality$")
}

func TestIndependenceIsCheckedInRunOrder(t *testing.T) {
	random := rng.New(1)
	table := runs(200, 1, func(int, int, int) float64 { return random.Normal() })
	times := numbers("time")
	for row := range table.Rows() {
		times.Numbers = append(times.Numbers, random.Float64())
		table.Columns[3].Numbers[row] += 4 * times.Numbers[row] // the machine drifts
	}
	table.Columns = append(table.Columns, times)
	for order, fails := range map[string]bool{"": false, "time": true} {
		if got := analyze(t, table, Options{RunOrder: order}).VerdictOn(Independence); (got == Fails) != fails {
			t.Errorf("run order %q: %s", order, got)
		}
	}
}
