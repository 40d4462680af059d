package analysis_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

func TestRecommendationAmongVeryManyTreatments(t *testing.T) {
	const levels = 50 // cubed, over the limit
	a, b, c := &results.Column{Name: "a"}, &results.Column{Name: "b"}, &results.Column{Name: "c"}
	y := &results.Column{Name: "y"}
	random := rng.New(1)
	missed := func(level, best int) float64 { return min(1, float64((level-best)*(level-best))) }
	for i := range levels * levels * levels {
		x := [3]int{i % levels, i / levels % levels, i / levels / levels}
		for f, column := range []*results.Column{a, b, c} {
			column.Numbers = append(column.Numbers, float64(x[f]))
		}
		y.Numbers = append(y.Numbers, missed(x[0], 7)+missed(x[1], 20)+missed(x[2], 41)+random.Normal())
	}
	table := &results.Table{Columns: []*results.Column{a, b, c, y}}
	r, err := analysis.Analyze(table, analysis.Options{Response: "y", Factors: []string{"a", "b", "c"}, Order: 1})
	expect.OK(t, err)
	if want := map[string]string{"a": "7", "b": "20", "c": "41"}; !maps.Equal(r.Recommended(), want) {
		t.Errorf("recommended %v, want %v", r.Recommended(), want)
	}
	expect.Match(t, strings.Join(r.Warnings, "\n"), "over 100,000 treatments")
}
