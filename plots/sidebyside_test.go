package plots

import (
	"io"
	"math"
	"testing"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/expect"
)

func TestSideBySideDrawsEachLineAboutItsAverage(t *testing.T) {
	const half = 3.1824463 / math.Sqrt2 // t(0.975, 3), from tables
	first := meansOf(t, "algorithm", []float64{10, 14, 30}, map[string][]string{"algorithm": {"ig", "ga", "sa"}})
	second := meansOf(t, "algorithm", []float64{105, 101, 94}, map[string][]string{"algorithm": {"ga", "ig", "ts"}})
	p := record(SideBySide([]string{"one", "two"}, [][]*anova.Means{{first, second}}, "RPD"), false)
	if len(p.markers) != 6+2 {
		t.Fatalf("%d markers for 6 means and a legend of 2", len(p.markers))
	}
	for line, means := range []map[string]float64{{"ig": -8, "ga": -4, "sa": 12}, {"ga": 5, "ig": 1, "ts": -6}} {
		for level, mean := range means {
			p.expectMean(t, lookOf(line).line.Color, level, mean, half)
		}
	}
}

func TestSideBySideHasAPanelForEachFactor(t *testing.T) {
	algorithm := meansOf(t, "algorithm", []float64{1, 2}, map[string][]string{"algorithm": {"ig", "ga"}})
	search := meansOf(t, "search", []float64{1, 2}, map[string][]string{"search": {"on", "off"}})
	f := SideBySide([]string{"one", "two"}, [][]*anova.Means{{algorithm, algorithm}, {nil, search}}, "RPD")
	f.Labels = map[string]string{"search": "Local search"}
	p := record(f, false)
	left, right := p.labels["algorithm"], p.labels["Local search"]
	if len(p.markers) != 6+2 || left.level == 0 || left.level >= right.level {
		t.Errorf("%d markers, with the factors' names at %v and %v", len(p.markers), left, right)
	}
}

func TestSideBySideRefusesWhatItCannotDraw(t *testing.T) {
	levels := map[string][]string{"search": {"on", "on", "off", "off"}, "algorithm": {"ig", "ga", "ig", "ga"}}
	interaction := meansOf(t, "search:algorithm", []float64{1, 2, 3, 4}, levels)
	for want, means := range map[string][][]*anova.Means{
		"no factor":      nil,
		"each of 1 name": {{interaction, interaction}},
		"means in one":   {{nil}},
		"an interaction": {{interaction}},
	} {
		expect.Error(t, SideBySide([]string{"one"}, means, "").Write(io.Discard, "png"), want)
	}
}
