package plots

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// An Estimate is a value Y with its interval, at a place X. One whose Y is NaN is left out.
type Estimate struct{ X, Y, Lower, Upper float64 }

// An EffectCurve is what a parameter does to a response.
type EffectCurve struct {
	// Points are in rising order of X. If there are Levels, X is an index into them.
	Points []Estimate
	Levels []string
	// Log spaces X by ratios.
	Log bool
	// Chosen is the X that gets a marker, and Tolerance the Y of a dashed line. Either may be NaN.
	Chosen, Tolerance float64
}

// Effect plots a curve with its interval as a band, or for levels as bars.
func Effect(c EffectCurve, parameter, response string) *Figure {
	if err := checkEstimates(c.Points, c.Log); err != nil {
		return faulty("an effect", err)
	}
	f := &Figure{Title: "Effect of " + parameter, XLabel: parameter, YLabel: response}
	f.x = axis{levels: c.Levels, log: c.Log}
	f.turn = true
	points := slices.Clone(c.Points)
	chosen := slices.IndexFunc(points, func(e Estimate) bool { return e.X == c.Chosen && !math.IsNaN(e.Y) })
	for i, e := range points {
		if c.Log {
			points[i].X = math.Log10(e.X)
		}
		f.x.cover(points[i].X)
		f.y.cover(e.Lower, e.Upper)
	}
	if c.Log && f.x.max-f.x.min < 1.5 { // too few powers of ten to make a scale
		c.Log = false
		return Effect(c, parameter, response)
	}
	f.y.cover(0, c.Tolerance)
	f.paint = func(p pen) {
		if c.Levels == nil {
			paintBand(p, points)
			p.segment(guide, f.x.min, c.Tolerance, f.x.max, c.Tolerance)
		} else {
			for _, e := range points {
				p.estimate(lookOf(0), e, 3)
			}
			p.segment(guide, -0.5, c.Tolerance, float64(len(c.Levels))-0.5, c.Tolerance)
		}
		if chosen >= 0 {
			marker := lookOf(1).glyph
			marker.Radius = 3.6
			p.mark(marker, points[chosen].X, points[chosen].Y)
		}
	}
	return f
}

func paintBand(p pen, points []Estimate) {
	var outline []vg.Point
	var line []plotter.XY
	for _, e := range append(slices.Clone(points), Estimate{Y: math.NaN()}) {
		line = append(line, plotter.XY{X: e.X, Y: e.Y})
		if !math.IsNaN(e.Y) {
			outline = append(slices.Insert(outline, 0, p.at(e.X, e.Lower)), p.at(e.X, e.Upper))
		} else if outline != nil {
			p.FillPolygon(tint(0), outline)
			outline = nil
		}
	}
	p.line(lookOf(0).line, line...)
}

// A Size is a named value with its interval.
type Size struct {
	Name                string
	Value, Lower, Upper float64
	// Significant fills its marker.
	Significant bool
}

// Sizes plots values with their intervals, one under another, with a dashed line at a
// tolerance unless that is NaN.
func Sizes(sizes []Size, tolerance float64, noun, response string) *Figure {
	f := &Figure{XLabel: noun, YLabel: response, turned: true}
	var points []Estimate
	for i, s := range sizes {
		points = append(points, Estimate{float64(i), s.Value, s.Lower, s.Upper})
		f.x.levels = append(f.x.levels, s.Name)
		f.y.cover(s.Lower, s.Upper)
	}
	if err := checkEstimates(points, false); err != nil {
		return faulty("sizes", err)
	}
	f.y.cover(0, tolerance)
	f.paint = func(p pen) {
		p.segment(guide, -0.5, tolerance, float64(len(points))-0.5, tolerance)
		for i, e := range points {
			p.estimate(lookOfTest(sizes[i].Significant), e, 2)
		}
	}
	return f
}

func checkEstimates(points []Estimate, log bool) error {
	if !slices.ContainsFunc(points, func(e Estimate) bool { return !math.IsNaN(e.Y) }) {
		return errors.New("there are no values")
	}
	for i, e := range points {
		enclosed := drawable(e.Lower) && drawable(e.Upper) && e.Lower <= e.Y && e.Y <= e.Upper
		switch {
		case !drawable(e.X) || i > 0 && e.X < points[i-1].X:
			return fmt.Errorf("point %d has X = %v; X must be finite, and rise", i+1, e.X)
		case log && e.X <= 0:
			return fmt.Errorf("point %d has X = %v; on a logarithmic axis it must be positive", i+1, e.X)
		case !enclosed && !math.IsNaN(e.Y):
			return fmt.Errorf("value %d is %v, and [%v, %v] is no finite interval around it", i+1, e.Y, e.Lower, e.Upper)
		}
	}
	return nil
}
