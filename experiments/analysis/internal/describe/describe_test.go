package describe

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

func TestDescriptiveStatisticsEqualR(t *testing.T) {
	// From testdata/describe.R: mean, sd and quantile.
	for _, c := range []struct {
		n    int
		want []float64
	}{
		{2, []float64{30.625, 7.60139789775539, 25.25, 27.9375, 30.625, 33.3125, 36}},
		{7, []float64{51.7857142857143, 33.9805945146848, 10.5, 30.625, 42, 68.8125, 111.125}},
		{10, []float64{60.3, 35.7380127533073, 10.5, 37.5, 55, 74.0625, 121.625}},
		{10002, []float64{63.0749600079984, 37.4698680128114, 0, 30.75, 63.125, 95.5, 126}},
	} {
		var values []float64
		for i := 1; i <= c.n; i++ {
			k := i * 7919 % 10007
			values = append(values, float64(k*k%1009)/8)
		}
		s := describe(values)
		for i, got := range []float64{s.Mean, s.SD, s.Min, s.Q1, s.Median, s.Q3, s.Max} {
			expect.Near(t, fmt.Sprintf("statistic %d of %d values", i, c.n), got, c.want[i], 1e-11, 1)
		}
	}
}

func TestQuartilesOfManyValuesEqualThoseOfSorting(t *testing.T) {
	const many = 4096 // from which a histogram is used
	rapid.Check(t, func(p *rapid.T) {
		random := rng.New(rapid.Uint64().Draw(p, "seed"))
		tail := rapid.Float64Range(0, 8).Draw(p, "tail")
		grain := rapid.SampledFrom([]float64{1, 10, 1e9}).Draw(p, "grain")
		values := make([]float64, many+rapid.IntRange(0, 7).Draw(p, "more"))
		for i := range values {
			values[i] = math.Round(grain*math.Exp(tail*random.Normal())) / grain
		}
		s := describe(values)
		slices.Sort(values)
		for i, got := range []float64{s.Q1, s.Median, s.Q3} {
			rank, part := math.Modf(float64((i+1)*(len(values)-1)) / 4)
			want := (1-part)*values[int(rank)] + part*values[int(rank)+1]
			if !(math.Abs(got-want) <= 1e-9*want+1e-12) {
				p.Fatalf("quartile %d is %v, want %v", i+1, got, want)
			}
		}
	})
}

func TestMedianAndSDOfASummary(t *testing.T) {
	// The runs are 1, 2, 6 on one instance and twice that on the other; R has sd(c(1, 2, 6)) = sqrt(7).
	instance := anova.NewFactor("instance", []string{"a", "a", "a", "b", "b", "b"})
	d := &observe.Data{Rows: observe.Observations{Instance: &instance}}
	d.Options.TableStats = []option.Statistic{option.Median, option.SD}
	level := anova.NewFactor("f", slices.Repeat([]string{"x"}, 6))
	got := summary(d, "y", []float64{1, 2, 6, 2, 4, 12}, level, nil).Rows[0].Values
	expect.Near(t, "median", got[0], 3, 1e-12, 0)
	expect.Near(t, "sd", got[1], 1.5*math.Sqrt(7), 1e-12, 0)
}
