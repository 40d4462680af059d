package anova

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/statistics"
)

// readJSON reads what one of the R scripts in testdata wrote.
func readJSON[T any](t *testing.T, name string) (cases []T) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	expect.OK(t, err)
	expect.OK(t, json.Unmarshal(text, &cases))
	return cases
}

func numericFactor(name string, values []float64) Factor {
	levels := make([]string, len(values))
	for i, x := range values {
		levels[i] = fmt.Sprint(x)
	}
	return NewFactor(name, levels)
}

type designInR struct {
	Name           string
	Data           map[string][]float64
	Factors, Terms []string
	Block          string
	Order          int
	ResidualDF     int
	ResidualSumSq  float64
	Tables         map[Type][]Row
	Means          []struct {
		Term       string
		Mean, SE   []*float64
		LSD, Tukey []float64
	}
}

func (c designInR) fit(t *testing.T, ss Type) *Result {
	t.Helper()
	m := Model{Response: c.Data["y"], Order: c.Order, Terms: c.Terms, Type: ss}
	for _, name := range c.Factors {
		m.Factors = append(m.Factors, numericFactor(name, c.Data[name]))
	}
	if c.Block != "" {
		m.Block = new(numericFactor(c.Block, c.Data[c.Block]))
	}
	r, err := Fit(m)
	expect.OK(t, err)
	return r
}

// The expected values are those of aov, car::Anova and emmeans: testdata/designs.R.
func TestDesignsAgreeWithR(t *testing.T) {
	for _, c := range readJSON[designInR](t, "designs.json") {
		t.Run(c.Name, func(t *testing.T) {
			for ss, table := range c.Tables {
				r := c.fit(t, ss)
				expect.Near(t, "residual df", float64(r.Residual.DF), float64(c.ResidualDF), 0, 0)
				expect.Near(t, "residual", r.Residual.SumSq, c.ResidualSumSq, 1e-9, 0)
				for _, want := range table {
					got, _ := r.Row(want.Source)
					what := ss.String() + " " + want.Source
					expect.Near(t, what+" df", float64(got.DF), float64(want.DF), 0, 0)
					expect.Near(t, what+" sum of squares", got.SumSq, want.SumSq, 1e-9, 0)
					expect.Near(t, what+" F", got.F, want.F, 1e-9, 0)
					expect.Near(t, what+" p", got.P, want.P, 1e-8, 0)
				}
			}
			c.checkMeans(t, c.fit(t, 0))
		})
	}
}

func (c designInR) checkMeans(t *testing.T, r *Result) {
	orNaN := func(x *float64) float64 {
		if x == nil {
			return math.NaN()
		}
		return *x
	}
	for _, want := range c.Means {
		lsd, err := r.Means(want.Term, Comparison{})
		expect.OK(t, err)
		tukey, err := r.Means(want.Term, Comparison{Intervals: Tukey})
		expect.OK(t, err)
		for i := range want.Mean {
			expect.Near(t, want.Term+" mean", lsd.Cells[i].Mean, orNaN(want.Mean[i]), 1e-9, 1e-3)
			expect.Near(t, want.Term+" se", lsd.Cells[i].SE, orNaN(want.SE[i]), 1e-9, 0)
		}
		for i := range want.LSD {
			expect.Near(t, want.Term+" LSD p", lsd.Pairs[i].P, want.LSD[i], 1e-8, 0)
			// R's ptukey is good to about 1e-8, and not in relative terms.
			expect.Near(t, want.Term+" Tukey p", tukey.Pairs[i].P, want.Tukey[i], 1e-6, 1)
		}
	}
}

func TestStudentizedRange(t *testing.T) {
	// R and SciPy agree on these two.
	seven := newStudentizedRange(7)
	expect.Near(t, "q(0.95, 7, 2538)", invertFalling(func(q float64) float64 { return seven.survival(q, 2538) }, 0.05), 4.172911, 2e-7, 0)
	expect.Near(t, "P(Q > 3.5; 14, 20)", newStudentizedRange(14).survival(3.5, 20), 0.46695453, 2e-8, 0)
	// For two means Q is √2·|T|, far into the tail and at any degrees of freedom.
	two := newStudentizedRange(2)
	for _, df := range []float64{1, 2, 5, 40, 2538, 2e6} {
		for _, q := range []float64{0, 0.01, 1, 4, 15, 40} {
			expect.Near(t, fmt.Sprint("q ", q, ", df ", df), two.survival(q, df), 2*statistics.TSurvival(q/math.Sqrt2, df), 1e-8, 0)
		}
	}
}
