package anova

import (
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/rng"
)

func TestMarginsOfWideTablesEqualDirectCounts(t *testing.T) {
	const observations = 3000
	random := rng.New(1)
	d := &design{y: make([]float64, observations)}
	for _, levels := range []int{5, 2, 3, 4, 2} {
		f := numbered("f", levels)
		for range observations {
			f.Codes = append(f.Codes, int32(random.IntN(levels+1)-1))
		}
		d.factors = append(d.factors, &factor{Factor: f})
	}
	c := counter{design: d}
	for _, factors := range withMargins([][]int{{0, 1, 2, 3, 4}}) {
		got, want := c.count(factors), d.group(factors)
		if !slices.Equal(got.first, want.First) || !slices.Equal(got.count, want.Count) {
			t.Errorf("the counts of %v differ", factors)
		}
	}
	if len(c.wide) == 0 {
		t.Error("no wide table was counted")
	}
}
