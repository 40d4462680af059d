package statistics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
)

func TestAgainstR(t *testing.T) {
	x := []float64{2.1, 3.4, 1.9, 7.5, 2.8, 3.3, 2.2}
	lower, upper := MeanOf(x).Interval(0.1)
	for _, c := range []struct {
		call      string
		got, want float64
	}{
		{"t.test(x, conf.level = 0.9)$conf.int[1]", lower, 1.8917524998401298},
		{"t.test(x, conf.level = 0.9)$conf.int[2]", upper, 4.7368189287312985},
		{"t.test(x)$p.value", MeanOf(x).P(), 0.0039864984030872},
		{"quantile(x, 0.1)", Quantile(x, 0.1), 2.02},
		{"quantile(x, 0.75)", Quantile(x, 0.75), 3.35},
		{"median(x)", Median(x), 2.8},
		{"binom.test(2, 11)$p.value", SignTest(9, 2), 0.0654296875},
		{"qt(0.025, 2e6, lower = FALSE)", TCritical(0.025, 2e6), 1.95996517067637},
		{"qt(1e-12, 2.5, lower = FALSE)", TCritical(1e-12, 2.5), 55306.174076516},
	} {
		if !scalar.EqualWithinRel(c.got, c.want, 1e-9) {
			t.Errorf("%s is %v in R, and here %v", c.call, c.want, c.got)
		}
	}
}

func TestOneValueHasNoIntervalAndNoEvidence(t *testing.T) {
	mean := MeanOf([]float64{3})
	if lower, upper := mean.Interval(0.05); !math.IsNaN(lower) || !math.IsNaN(upper) || mean.P() != 1 {
		t.Errorf("the interval is %v to %v, and p is %v", lower, upper, mean.P())
	}
}

func TestQuartilesOfManyValuesAreThoseOfSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"normal":     random.NormFloat64,
		"heavy tail": func() float64 { return math.Exp(8 * random.NormFloat64()) },
		"ties":       func() float64 { return float64(random.IntN(4)) },
		"constant":   func() float64 { return 7 },
		"infinite":   func() float64 { return 1 / float64(random.IntN(50)) },
	} {
		for size := 5000; size < 5004; size++ {
			values := make([]float64, size)
			for i := range values {
				values[i] = draw()
			}
			lower, median, upper := Quartiles(values)
			slices.Sort(values)
			for i, got := range []float64{lower, median, upper} {
				rank, part := math.Modf(float64((i+1)*(size-1)) / 4)
				want := (1-part)*values[int(rank)] + part*values[int(rank)+1]
				if !scalar.EqualWithinRel(got, want, 1e-9) {
					t.Errorf("%s, %d values: quartile %d is %v, want %v", name, size, i+1, got, want)
				}
			}
		}
	}
}
