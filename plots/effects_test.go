package plots

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestFiguresOfATuningRefuseWhatCannotBeDrawn(t *testing.T) {
	effect := func(log bool, points ...Estimate) *Figure {
		return Effect(EffectCurve{Points: points, Log: log}, "x", "y")
	}
	for pattern, f := range map[string]*Figure{
		"there are no values":     effect(false, Estimate{Y: math.NaN()}),
		"must be positive":        effect(true, Estimate{}),
		"finite, and rise":        effect(false, Estimate{X: 2}, Estimate{X: 1}),
		"no finite interval":      Sizes([]Size{{Value: 1}}, 0, "x", "y"),
		"one name for each total": Waterfall(nil, []float64{1}, "x", "y"),
		"rising order":            Progress([]Step{{Runs: 2}, {Runs: 1}}, "y"),
		"there are no steps":      Progress(nil, "y"),
	} {
		expect.Error(t, f.Write(io.Discard, "svg"), pattern)
	}
}

func TestAnEffectIsLogarithmicOnlyOverSeveralDecades(t *testing.T) {
	for most, want := range map[float64]string{1000: `(?s)>1<.*>10<.*>100<.*>1000<`, 5: `(?s)>2<.*>3<.*>4<`} {
		c := EffectCurve{Log: true, Chosen: 1, Tolerance: math.NaN()}
		c.Points = []Estimate{{X: 1}, {X: 2, Y: math.NaN()}, {X: most, Y: 0.5, Upper: 0.6}}
		var svg strings.Builder
		expect.OK(t, Effect(c, "x", "y").Write(&svg, "svg"))
		expect.Match(t, svg.String(), want)
	}
}
