package plots

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/expect"
)

// These tests read a means plot as a person does: they take the scale from the
// ticks and their labels, and the series from the legend.

// A spot is a place on the page, along the axis of the levels and that of the values.
type spot struct{ level, value float64 }

// A shape is a line or a marker. A circle has one spot, its centre.
type shape struct {
	colour color.Color
	spots  []spot
}

func (s shape) centre() (c spot) {
	for _, p := range s.spots {
		c.level += p.level / float64(len(s.spots))
		c.value += p.value / float64(len(s.spots))
	}
	return c
}

// A page is what a figure drew.
type page struct {
	lines, markers []shape
	// labels has the middle of each piece of text.
	labels map[string]spot
}

// record draws a figure. onItsSide says that the values are expected to run across.
func record(f *Figure, onItsSide bool) page {
	var canvas recorder.Canvas
	l := f.layOut()
	l.draw(draw.NewCanvas(&canvas, l.width, l.height))

	place := func(p vg.Point) spot {
		if onItsSide {
			return spot{float64(p.Y), float64(p.X)}
		}
		return spot{float64(p.X), float64(p.Y)}
	}
	var colour color.Color
	trace := func(path vg.Path) shape {
		s := shape{colour: colour}
		for _, part := range path {
			switch part.Type {
			case vg.ArcComp:
				s.spots = []spot{place(part.Pos)}
			case vg.MoveComp, vg.LineComp:
				s.spots = append(s.spots, place(part.Pos))
			}
		}
		return s
	}
	p := page{labels: map[string]spot{}}
	for _, action := range canvas.Actions {
		switch a := action.(type) {
		case *recorder.SetColor:
			colour = a.Color
		case *recorder.Stroke:
			p.lines = append(p.lines, trace(a.Path))
		case *recorder.Fill:
			if colour != color.White {
				p.markers = append(p.markers, trace(a.Path))
			}
		case *recorder.FillString:
			half := vg.Point{X: textStyle(a.Size).Width(a.String) / 2, Y: a.Size / 3}
			p.labels[a.String] = place(a.Point.Add(half))
		}
	}
	return p
}

// nearest returns the shape whose centre is nearest to a label.
func (p page) nearest(t *testing.T, label string, shapes []shape) shape {
	t.Helper()
	at, ok := p.labels[label]
	if !ok || len(shapes) == 0 {
		t.Fatalf("no label %q, or nothing for it to name, among %v", label, p.labels)
	}
	distance := func(s shape) float64 { return math.Hypot(s.centre().level-at.level, s.centre().value-at.value) }
	return slices.MinFunc(shapes, func(a, b shape) int { return cmp.Compare(distance(a), distance(b)) })
}

// tick returns the place of the tick mark that a label belongs to.
func (p page) tick(t *testing.T, label string) spot {
	t.Helper()
	var ticks []shape
	for _, s := range p.lines {
		length := math.Hypot(s.spots[0].level-s.centre().level, s.spots[0].value-s.centre().value) * 2
		if s.colour == color.Black && len(s.spots) == 2 && length < 5 {
			ticks = append(ticks, s)
		}
	}
	return p.nearest(t, label, ticks).centre()
}

// scale returns the function from a place to the value that the axis shows there.
func (p page) scale(t *testing.T) func(spot) float64 {
	t.Helper()
	ticks := map[float64]spot{}
	low, high := math.Inf(1), math.Inf(-1)
	for label := range p.labels {
		if x, err := strconv.ParseFloat(label, 64); err == nil {
			ticks[x] = p.tick(t, label)
			low = min(low, x)
			high = max(high, x)
		}
	}
	if len(ticks) < 3 || ticks[high].value <= ticks[low].value {
		t.Fatalf("the ticks make no rising scale: %v", ticks)
	}
	read := func(s spot) float64 {
		return low + (high-low)*(s.value-ticks[low].value)/(ticks[high].value-ticks[low].value)
	}
	for x, at := range ticks {
		expect.Near(t, "the value at a tick", read(at), x, 1e-9, 1)
	}
	return read
}

// expectMean wants, in a colour and beside a level's tick, one marker at the mean
// and one bar that reaches half to each side. It returns the marker's place.
func (p page) expectMean(t *testing.T, colour color.Color, level string, mean, half float64) spot {
	t.Helper()
	const beside = 12 // points; ticks are more than twice as far apart
	read, tick := p.scale(t), p.tick(t, level)
	var markers []spot
	for _, s := range p.markers {
		if s.colour == colour && math.Abs(s.centre().level-tick.level) < beside {
			markers = append(markers, s.centre())
		}
	}
	if len(markers) != 1 {
		t.Fatalf("%s has the markers %v, want one", level, markers)
	}
	expect.Near(t, "the marker of "+level, read(markers[0]), mean, 1e-9, 1)

	var ends, caps []float64
	for _, s := range p.lines {
		switch {
		case s.colour != colour || len(s.spots) != 2 || math.Abs(s.centre().level-markers[0].level) > 1e-9:
		case s.spots[0].level == s.spots[1].level:
			ends = append(ends, read(s.spots[0]), read(s.spots[1]))
		default:
			caps = append(caps, read(s.centre()))
		}
	}
	for what, got := range map[string][]float64{"bar": ends, "caps": caps} {
		if len(got) != 2 {
			t.Fatalf("the %s of %s: at %v, want two ends", what, level, got)
		}
		expect.Near(t, "the foot of the "+what+" of "+level, slices.Min(got), mean-half, 1e-6, 1)
		expect.Near(t, "the top of the "+what+" of "+level, slices.Max(got), mean+half, 1e-6, 1)
	}
	return markers[0]
}

// meansOf fits two replicates of each cell, at its mean ± 1. That makes the MSE 2,
// so the half-width of an LSD bar, t·√(2·MSE/2)/2, is t/√2.
func meansOf(t *testing.T, term string, means []float64, levels map[string][]string) *anova.Means {
	var m anova.Model
	for _, offset := range []float64{-1, 1} {
		for _, mean := range means {
			m.Response = append(m.Response, mean+offset)
		}
	}
	for _, name := range []string{"search", "algorithm"} {
		if levels[name] != nil {
			m.Factors = append(m.Factors, anova.NewFactor(name, slices.Repeat(levels[name], 2)))
		}
	}
	fit, err := anova.Fit(m)
	expect.OK(t, err)
	result, err := fit.Means(term, anova.Comparison{})
	expect.OK(t, err)
	return result
}

func TestTheRingSurroundsItsLevelsMean(t *testing.T) {
	for onItsSide, levels := range map[bool][]string{
		false: {"ig", "ga", "neh", "sa", "ts"},
		true:  {"iterated greedy", "genetic algorithm", "neh", "annealing", "tabu search"},
	} {
		f := Means(meansOf(t, "algorithm", []float64{12, -3, 20.5, 7, 9}, map[string][]string{"algorithm": levels}), "RPD")
		f.Ringed = levels[3]
		p := record(f, onItsSide)
		rings := slices.DeleteFunc(slices.Clone(p.lines), func(s shape) bool { return len(s.spots) != 1 })
		if len(rings) != 1 {
			t.Fatalf("the rings are %v, want one", rings)
		}
		expect.Near(t, "the ring's value", p.scale(t)(rings[0].centre()), 7, 1e-9, 1)
		expect.Near(t, "the ring's place", rings[0].centre().level, p.tick(t, levels[3]).level, 1e-9, 1)
	}
}

func TestMeansOfOneFactorStandAtTheirValues(t *testing.T) {
	const half = 2.5705818 / math.Sqrt2 // t(0.975, 5), from tables
	means := []float64{12, -3, 20.5, 7, 9}
	for name, c := range map[string]struct {
		levels    []string
		onItsSide bool
	}{
		"upright":     {[]string{"ig", "ga", "neh", "sa", "ts"}, false},
		"on its side": {[]string{"iterated greedy", "genetic algorithm", "neh", "annealing", "tabu search"}, true},
	} {
		t.Run(name, func(t *testing.T) {
			m := meansOf(t, "algorithm", means, map[string][]string{"algorithm": c.levels})
			p := record(Means(m, "RPD"), c.onItsSide)
			if len(p.markers) != len(means) {
				t.Fatalf("%d markers for %d means", len(p.markers), len(means))
			}
			for i, level := range c.levels {
				at := p.expectMean(t, p.markers[0].colour, level, means[i], half)
				expect.Near(t, "the place of "+level, at.level, p.tick(t, level).level, 1e-9, 1)
			}
		})
	}
}

func TestMeansOfAnInteractionStandAtTheirValues(t *testing.T) {
	const half = 2.4469119 / math.Sqrt2 // t(0.975, 6), from tables
	// The second factor has more levels, so it runs along the axis.
	searches := []string{"off", "off", "off", "on", "on", "on"}
	algorithms := []string{"ig", "ga", "neh", "ig", "ga", "neh"}
	means := []float64{10, 14, 30, 4, 17, 22}
	m := meansOf(t, "search:algorithm", means, map[string][]string{"search": searches, "algorithm": algorithms})
	p := record(Means(m, "RPD"), false)
	if len(p.markers) != len(means)+2 {
		t.Fatalf("%d markers for %d means and a legend of 2", len(p.markers), len(means))
	}
	places := map[string][]spot{}
	for i, search := range searches {
		colour := p.nearest(t, search, p.markers).colour
		places[search] = append(places[search], p.expectMean(t, colour, algorithms[i], means[i], half))
	}
	same := func(a, b spot) bool { return math.Hypot(a.level-b.level, a.value-b.value) < 1e-9 }
	for search, spots := range places {
		if !slices.ContainsFunc(p.lines, func(s shape) bool { return slices.EqualFunc(s.spots, spots, same) }) {
			t.Errorf("no line joins the means of %s", search)
		}
	}
	if gap := places["on"][0].level - places["off"][0].level; gap < 5 {
		t.Errorf("the bars of one level are %.1f points apart, and hide each other", gap)
	}
}
