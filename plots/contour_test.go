package plots

import (
	"io"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/expect"
)

// bowl is log10(x)² + y², whose contours on a logarithmic X are circles.
func bowl() Grid {
	g := Grid{
		X:     GridAxis{Label: "T", Values: floats.LogSpan(make([]float64, 41), 0.1, 10), Log: true},
		Y:     GridAxis{Label: "d", Values: floats.Span(make([]float64, 41), -1, 1)},
		Label: "RPD (%)",
		Runs:  []Point{{0.1, -1}, {10, 1}, {1, 0.5}, {-1, 0}},
		Best:  &Point{1, 0},
	}
	for _, y := range g.Y.Values {
		var row []float64
		for _, x := range g.X.Values {
			row = append(row, math.Log10(x)*math.Log10(x)+y*y)
		}
		g.Z = append(g.Z, row)
	}
	return g
}

func TestTheContourOfABowlIsACircle(t *testing.T) {
	const radius = 0.7
	polygons, contour := newRelief(bowl()).above(radius * radius)
	var length, area float64
	for _, piece := range contour {
		length += math.Hypot(piece[0].X-piece[1].X, piece[0].Y-piece[1].Y)
	}
	for _, polygon := range polygons {
		for i, a := range polygon {
			b := polygon[(i+1)%len(polygon)]
			area += (a.X*b.Y - b.X*a.Y) / 2
		}
	}
	if math.Abs(length-2*math.Pi*radius) > 0.01 || math.Abs(4-area-math.Pi*radius*radius) > 0.01 {
		t.Errorf("the contour is %v long, and the area outside it is %v", length, area)
	}
}

func TestContoursAreLabelledOrHaveAKey(t *testing.T) {
	for filled, label := range map[bool]string{false: ">0.6<", true: ">0.4 to 0.6<"} {
		g := bowl()
		g.Filled = filled
		g.Z[30][30] = math.NaN()
		var svg strings.Builder
		expect.OK(t, Contour(g).Write(&svg, "svg"))
		for _, text := range []string{label, ">10<", ">Runs<", ">Best<"} {
			expect.Match(t, svg.String(), text)
		}
		if strings.Contains(svg.String(), "NaN") {
			t.Error("a missing value was drawn")
		}
	}
}

func TestContourRefusesBadGrids(t *testing.T) {
	for message, spoil := range map[string]func(*Grid){
		"two values or more": func(g *Grid) { *g = Grid{} },
		"must be above 0":    func(g *Grid) { g.Y.Log = true },
		"finite, and rise":   func(g *Grid) { g.Y.Values[3] = 5 },
		"rows of Z":          func(g *Grid) { g.Z = g.Z[1:] },
		"row 2 of Z has 0":   func(g *Grid) { g.Z[1] = nil },
		"use NaN":            func(g *Grid) { g.Z[1][1] = math.Inf(1) },
	} {
		g := bowl()
		spoil(&g)
		expect.Error(t, Contour(g).Write(io.Discard, "svg"), message)
	}
}
