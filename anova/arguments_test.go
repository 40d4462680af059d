package anova

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
)

func errorOf[T any](_ T, err error) error { return err }

func smallFit(t *testing.T) *Result {
	a := NewFactor("a", []string{"x", "x", "y", "y"})
	return fit(t, Model{Response: []float64{1, 2, 4, 6}, Factors: []Factor{a}})
}

func TestBadArgumentsAreErrors(t *testing.T) {
	var c Comparison
	var none *Result
	nan := math.NaN()
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(Fit(Model{})), "no observations"},
		{errorOf(none.Means("a", c)), "no fitted model"},
		{errorOf(new(Result).Means("a", c)), "no fitted model"},
		{errorOf(none.Choose(nil, c, false)), "no fitted model"},
		{errorOf(smallFit(t).Choose([]string{"typo"}, c, false)), "typo"},
		{errorOf(Friedman([][]float64{{1, 2}, {nan, 1}}, 0)), "treatment 1 has no value in block 2"},
		{errorOf(Friedman([][]float64{{1, 2}, {1}}, 0)), "the same two or more blocks"},
		{errorOf(Friedman([][]float64{{1, 2}, {1, 2}}, nan)), "alpha is NaN"},
		{errorOf(c.Power(nan, 10, 2)), "is NaN"},
		{errorOf(c.Power(1, 0, 2)), "0 degrees of freedom"},
		{errorOf(Comparison{Intervals: Tukey}.Power(1, nan, 3)), "NaN degrees of freedom"},
		{errorOf(c.Power(1, 10, 1)), "not 1"},
		{Factor{Codes: []int32{-2}}.Check(1), "no level -2"},
		{Factor{}.Check(1), "has 0 observations"},
	} {
		expect.Error(t, c.err, c.want)
	}
}

func TestPowerWithAKnownVariance(t *testing.T) {
	// z(0.975) + z(0.8) standard errors give a power of 0.8, and 1e-6 in the other tail.
	for _, df := range []float64{1e9, 1e300, math.Inf(1)} {
		power, err := Comparison{}.Power(1.959964+0.841621, df, 2)
		expect.OK(t, err)
		expect.Near(t, "power", power, 0.8, 1e-5, 1)
	}
}

func TestAlphaOfPairedT(t *testing.T) {
	x := []float64{1, 2, 3}
	expect.Near(t, "upper end", PairedT(x, 0).Upper, 2+4.3026527/math.Sqrt(3), 1e-7, 1) // t(0.975, 2), from tables
	for _, alpha := range []float64{-0.05, 1, 95, math.NaN(), math.Inf(1)} {
		if d := PairedT(x, alpha); !math.IsNaN(d.Lower) || !math.IsNaN(d.Upper) || d.Test != PairedT(x, 0.05).Test {
			t.Errorf("at α = %v: %+v", alpha, d)
		}
	}
}

func TestWhatIsUndefinedDoesNotPassForAResult(t *testing.T) {
	nan := math.NaN()
	means, err := smallFit(t).Means("a", Comparison{})
	expect.OK(t, err)
	for _, pair := range []Pair{means.Compare(0, 2), means.Compare(-1, 0), new(Means).Compare(0, 0)} {
		expect.Near(t, "p of a pair out of range", pair.P, nan, 0, 0)
	}
	for _, c := range []struct{ got, want []float64 }{
		{Ranks([]float64{5, nan, 3}), []float64{2, nan, 1}},
		{Holm([]float64{0.01, -1, 0.04, 2}), []float64{0.02, nan, 0.04, nan}},
	} {
		for i, want := range c.want {
			expect.Near(t, "rank or adjusted p", c.got[i], want, 1e-15, 1)
		}
	}
	f := Factor{Levels: []string{"x"}, Codes: []int32{0, 1}}
	if f.Split([]float64{1}) != nil || f.Split([]float64{1, 2}) != nil {
		t.Error("a factor splits values that it does not fit")
	}
	if _, found := new(Result).Row("a"); found {
		t.Error("an empty result has a row")
	}
	expect.Match(t, Type(5).String()+Type(-1).String()+Intervals("duncan").Title(), `^Type \?Type \?duncan$`)
}

func TestTestsOfNothingOrOfNaNAreUndefined(t *testing.T) {
	good := []float64{1, 4, 2, 8}
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.SliceOfN(rapid.Float64Range(-9, 9), 0, 12).Draw(t, "x")
		var tests []Test
		if len(x) > 0 {
			x[rapid.IntRange(0, len(x)-1).Draw(t, "place")] = math.NaN()
			tests = append(tests, Bartlett([][]float64{good, good, x}), BrownForsythe([][]float64{good, good, x}))
		}
		tests = append(tests, Normality(x), ShapiroWilk(x), AndersonDarling(x), DurbinWatson(x),
			Bartlett(nil), BrownForsythe(nil), PairedT(x, 0).Test, Wilcoxon(x), MannWhitney(x, good), MannWhitney(good, x))
		for _, test := range tests {
			if !math.IsNaN(test.Statistic) || !math.IsNaN(test.P) {
				t.Fatalf("%+v", test)
			}
		}
	})
}

func TestAnyModelIsRefusedOrGivesProbabilities(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 14).Draw(t, "n")
		factor := func(name string) Factor {
			values := rapid.SliceOfN(rapid.SampledFrom([]string{"x", "y", "z", ""}), n, n).Draw(t, name)
			return NewFactor(name, values)
		}
		m := Model{
			Response: rapid.SliceOfN(rapid.Float64Range(-9, 9), n, n).Draw(t, "y"),
			Factors:  []Factor{factor("a"), factor("b")},
			Order:    rapid.IntRange(-1, 3).Draw(t, "order"),
		}
		if rapid.Bool().Draw(t, "blocked") {
			m.Block = new(factor("block"))
		}
		r, err := Fit(m)
		if err != nil {
			return
		}
		if slices.ContainsFunc(r.Rows, func(row Row) bool { return row.P < 0 || row.P > 1 || row.DF < 0 }) {
			t.Fatalf("%+v", r.Rows)
		}
		if _, err := r.Choose([]string{"a", "b"}, Comparison{Intervals: Tukey}, false); err != nil {
			t.Fatal(err)
		}
	})
}
