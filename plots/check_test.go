package plots

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/expect"
)

// byHand plots two means that were not fitted, after a change to them.
func byHand(change func(*anova.Means)) *Figure {
	m := &anova.Means{Factors: []string{"d"}, Levels: [][]string{{"2", "4"}}, Cells: []anova.Mean{
		{Levels: []string{"2"}, Mean: 1, Lower: 0, Upper: 2},
		{Levels: []string{"4"}, Mean: 3, Lower: 2, Upper: 4},
	}}
	change(m)
	return Means(m, "y")
}

func TestAFaultIsCarriedToWriteAndSave(t *testing.T) {
	nan, two, names := math.NaN(), []float64{1, 2}, []string{"a", "b"}
	factor := anova.NewFactor("f", names)
	stray := anova.Factor{Name: "f", Levels: names, Codes: []int32{0, 2}}
	fit := &anova.Result{Rows: []anova.Row{{Source: "f", Factors: []string{"f"}, F: 2}}}
	ranks := func(r anova.Ranking) *Figure { return CriticalDifference(&r, "f", names) }
	curve := func(x, y []float64) *Figure { return Convergence([]Curve{{X: x, Y: y}}, "", "", "") }
	for _, c := range []struct {
		figure *Figure
		want   string
	}{
		{nil, "figure is empty"},
		{&Figure{}, "figure is empty"},
		{Box(factor, two[:1], ""), "box plot: factor f has 2 observations, and the response has 1"},
		{Box(factor, []float64{1, 2, 3}, ""), "the response has 3"},
		{Box(stray, two, ""), "no level 2"},
		{Box(factor, []float64{1, nan}, ""), "value 2 is NaN"},
		{Box(anova.Factor{}, nil, ""), "no levels"},
		{ECDF(stray, two, ""), "no level 2"},
		{ECDF(factor, []float64{math.Inf(1), 1}, ""), `value 1 is \+Inf`},
		{QQ(nil), "no residuals"},
		{QQ([]float64{-1e308, 1e308}), "residual 1 is"},
		{Residuals(two, two[:1], ""), "2 residuals and 1 values"},
		{Residuals(two, []float64{nan, 1}, ""), "value 1 is NaN"},
		{Convergence(nil, "", "", ""), "no curves"},
		{curve(two, two[:1]), "2 values of X and 1 of Y"},
		{curve([]float64{2, 1}, two), "point 2 of curve 1"},
		{curve([]float64{nan, 1}, two), "point 1 of curve 1"},
		{Gantt(-1, nil), "not -1"},
		{Gantt(math.MaxInt, nil), "1 to 100000 machines"},
		{Gantt(2, []Operation{{Machine: 2}}), "machines 0 to 1"},
		{Gantt(2, []Operation{{Job: -1}}), "negative"},
		{Gantt(2, []Operation{{Start: 5, End: 4}}), "negative"},
		{Means(nil, ""), "no means"},
		{Means(&anova.Means{}, ""), "no means"},
		{byHand(func(m *anova.Means) { m.Levels = nil }), "0 lists of levels"},
		{byHand(func(m *anova.Means) { m.Cells[0].Levels = nil }), "one level of each"},
		{byHand(func(m *anova.Means) { m.Cells[0].Levels[0] = "3" }), `no level "3"`},
		{byHand(func(m *anova.Means) { m.Cells[0].Levels[0] = "4" }), "two means"},
		{byHand(func(m *anova.Means) { m.Cells[0].Mean = 9 }), "no finite interval"},
		{byHand(func(m *anova.Means) { m.Alpha = 95 }), "alpha is 95"},
		{byHand(func(m *anova.Means) { m.Intervals = "duncan" }), "duncan"},
		{FRatios(nil, 0.05), "no terms"},
		{FRatios(fit, 1), "alpha is 1"},
		{FRatios(fit, nan), "alpha is NaN"},
		{CriticalDifference(nil, "", nil), "no ranks"},
		{ranks(anova.Ranking{MeanRanks: two[:1]}), "2 names for 1 treatments"},
		{ranks(anova.Ranking{MeanRanks: []float64{1, nan}}), "rank of b is NaN"},
		{ranks(anova.Ranking{MeanRanks: two, CriticalDifference: -1}), "difference is -1"},
		{ranks(anova.Ranking{MeanRanks: two, Alpha: -1}), "alpha is -1"},
	} {
		var out bytes.Buffer
		dir := t.TempDir()
		expect.Error(t, c.figure.Write(&out, "svg"), c.want)
		expect.Error(t, c.figure.Save(filepath.Join(dir, "figure.png")), c.want)
		if files, _ := os.ReadDir(dir); len(files) > 0 || out.Len() > 0 {
			t.Errorf("%s: left %v and %d bytes", c.want, files, out.Len())
		}
	}
	expect.Error(t, QQ(two).Write(nil, "svg"), "no writer")
	expect.Match(t, svgText(t, FRatios(fit, 0)), "α = 0.05")
	expect.Match(t, svgText(t, byHand(func(*anova.Means) {})), "95% LSD")
}

func TestAnyNumbersGiveAFaultOrASoundFigure(t *testing.T) {
	broken := regexp.MustCompile("NaN|Inf")
	number := rapid.SampledFrom([]float64{0, 1, 1, 2, 2, 3, -7, 1e-320, 1e200, -1e300, 1e308, math.Inf(1), math.NaN()})
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		xs := rapid.SliceOfN(number, n, n).Draw(t, "xs")
		ys := rapid.SliceOfN(number, n, n+1).Draw(t, "ys")
		codes := rapid.SliceOfN(rapid.Int32Range(-1, 2), n, n).Draw(t, "codes")
		factor := anova.Factor{Levels: []string{"a", "b"}, Codes: codes}
		for i, f := range []*Figure{
			Box(factor, ys, ""), ECDF(factor, ys, ""), QQ(ys), Residuals(ys, xs, ""),
			Convergence([]Curve{{X: xs, Y: ys}}, "", "", ""),
		} {
			var out bytes.Buffer
			if f.Write(&out, "svg") == nil && broken.Match(out.Bytes()) {
				t.Fatalf("figure %d has a coordinate that is no number", i)
			}
		}
	})
}
