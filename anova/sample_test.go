package anova

import (
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/statistics"
)

// A sampleInR is a case of testdata/samples.R. Its pairs are those of the factor a.
type sampleInR struct {
	Name      string
	Data      map[string][]float64
	Factors   []string
	Order     int
	Type      Type
	Table     []SampleRow
	Pairs     []Pair
	Clustered []struct {
		A, B               int
		Difference, SE, DF float64
	}
}

// fit fits the observations from the first given on, and compares the levels of a.
func (c sampleInR) fit(t *testing.T, first int) (*Sample, *Means) {
	t.Helper()
	m := Model{Response: c.Data["y"][first:], Order: c.Order, Type: c.Type}
	m.Block = new(numericFactor("instance", c.Data["instance"][first:]))
	for _, name := range c.Factors {
		m.Factors = append(m.Factors, numericFactor(name, c.Data[name][first:]))
	}
	s, err := FitSample(m)
	expect.OK(t, err)
	means, err := s.Means("a", Comparison{})
	expect.OK(t, err)
	return s, means
}

func samplesInR(t *testing.T, complete bool) []sampleInR {
	cases := readJSON[sampleInR](t, "samples.json")
	return slices.DeleteFunc(cases, func(c sampleInR) bool { return (c.Table != nil) != complete })
}

// The expected values are those of afex::aov_ez and t.test.
func TestCompleteSamplesAgreeWithR(t *testing.T) {
	for _, c := range samplesInR(t, true) {
		t.Run(c.Name, func(t *testing.T) {
			s, means := c.fit(t, 0)
			if !s.Complete || len(s.Rows) != len(c.Table) {
				t.Errorf("complete: %v, with %d terms of %d", s.Complete, len(s.Rows), len(c.Table))
			}
			for _, want := range c.Table {
				got, _ := s.Row(want.Source)
				expect.Near(t, want.Source+" F", got.F, want.F, 1e-8, 0)
				expect.Near(t, want.Source+" df 1", got.DF1, want.DF1, 1e-8, 0)
				expect.Near(t, want.Source+" df 2", got.DF2, want.DF2, 1e-8, 0)
				expect.Near(t, want.Source+" p", got.P, want.P, 1e-8, 0)
			}
			for _, want := range c.Pairs {
				got := means.Compare(want.A, want.B)
				expect.Near(t, "lower", got.Lower, want.Lower, 1e-8, 1e-2)
				expect.Near(t, "upper", got.Upper, want.Upper, 1e-8, 1e-2)
				expect.Near(t, "paired p", got.P, want.P, 1e-8, 0)
			}
			if len(c.Pairs) == 1 {
				expect.Near(t, "p of two levels", s.Rows[0].P, c.Pairs[0].P, 1e-8, 0)
			}
		})
	}
}

// clubSandwich's CR2 corrects each instance's residuals, where one factor corrects them
// all here, so the two agree only roughly.
func TestClusteredPairsAreCloseToCR2(t *testing.T) {
	for _, c := range samplesInR(t, false) {
		_, means := c.fit(t, 0)
		for _, want := range c.Clustered {
			se, df := means.PairPrecision(want.A, want.B)
			expect.Near(t, c.Name+": difference", means.Compare(want.A, want.B).Difference, want.Difference, 1e-8, 1e-2)
			expect.Near(t, c.Name+": standard error", se, want.SE, 0.03, 0)
			expect.Near(t, c.Name+": df", df, want.DF, 0.15, 0)
		}
	}
}

func TestOneMissingRunChangesLittle(t *testing.T) {
	for _, c := range samplesInR(t, true) {
		if len(c.Data["y"]) < 150 {
			continue // where one run is much of the evidence
		}
		tolerance := 0.1
		if slices.Contains(c.Factors, "m") { // some kinds have two instances, so each run counts for more
			tolerance = 0.3
		}
		whole, wholeMeans := c.fit(t, 0)
		thinned, thinnedMeans := c.fit(t, 1)
		if thinned.Complete {
			t.Errorf("%s passes for complete", c.Name)
		}
		for i, want := range whole.Rows {
			got := thinned.Rows[i]
			expect.Near(t, c.Name+": deviate of "+want.Source, statistics.NormalDeviate(got.P), statistics.NormalDeviate(want.P), 2*tolerance, 2)
		}
		for _, p := range wholeMeans.Pairs {
			wantSE, wantDF := wholeMeans.PairPrecision(p.A, p.B)
			se, df := thinnedMeans.PairPrecision(p.A, p.B)
			expect.Near(t, c.Name+": standard error", se, wantSE, tolerance, 0)
			expect.Near(t, c.Name+": df", df, wantDF, tolerance, 0)
		}
	}
}
