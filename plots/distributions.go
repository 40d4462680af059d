package plots

import (
	"image/color"
	"math"
	"slices"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/doelab/doelab/anova"
)

// maxOutliers is the most markers beyond one whisker.
const maxOutliers = 40

// Box draws a box plot of the values at each level of a factor. The whiskers
// reach the last values within 1.5 interquartile ranges of the box. There must be
// a finite value for each of the factor's codes, and at least one.
func Box(factor anova.Factor, values []float64, response string) *Figure {
	if err := checkSamples(factor, values); err != nil {
		return faulty("a box plot", err)
	}
	f := &Figure{Title: "Medians, quartiles and outliers", XLabel: factor.Name, YLabel: response, x: axis{levels: factor.Levels}, turn: true}
	f.y.cover(values...)
	f.paint = func(p pen) {
		for i, sample := range factor.Split(values) {
			if len(sample) > 0 {
				slices.Sort(sample)
				paintBox(p, float64(i), sample)
			}
		}
	}
	return f
}

func paintBox(p pen, x float64, sorted []float64) {
	q, err := stats.Quartile(sorted)
	if err != nil || len(sorted) == 1 {
		q = stats.Quartiles{Q1: sorted[0], Q2: sorted[0], Q3: sorted[0]}
	}
	reach := 1.5 * (q.Q3 - q.Q1)
	low := slices.IndexFunc(sorted, func(y float64) bool { return y >= q.Q1-reach })
	high := len(sorted)
	for sorted[high-1] > q.Q3+reach {
		high--
	}
	outline := draw.LineStyle{Color: color.Black, Width: 0.7}
	p.bar(outline, x, sorted[low], sorted[high-1], 3)
	p.box(tint(0), outline, x-0.28, q.Q1, x+0.28, q.Q3)
	p.segment(draw.LineStyle{Color: color.Black, Width: 1.6}, x-0.28, q.Q2, x+0.28, q.Q2)
	ring := draw.GlyphStyle{Color: color.Gray{Y: 70}, Radius: 1.5, Shape: draw.RingGlyph{}}
	for _, outliers := range [][]float64{sorted[:low], sorted[high:]} {
		for _, i := range spread(len(outliers), maxOutliers) {
			p.mark(ring, x, outliers[i])
		}
	}
}

// spread returns at most count indices below n, evenly spaced, with both ends.
func spread(n, count int) []int {
	indices := make([]int, min(n, count))
	for i := range indices {
		indices[i] = i * (n - 1) / max(len(indices)-1, 1)
	}
	return indices
}

// ECDF draws the empirical distribution of the values at each level of a factor.
// When less is better, so is a curve further to the left. It asks of its
// arguments what [Box] does.
func ECDF(factor anova.Factor, values []float64, response string) *Figure {
	if err := checkSamples(factor, values); err != nil {
		return faulty("empirical distributions", err)
	}
	curves := make([]Curve, len(factor.Levels))
	for level, sample := range factor.Split(values) {
		slices.Sort(sample)
		c := Curve{Name: factor.Levels[level]}
		for k, i := range spread(len(sample), 500) {
			if k == 0 {
				c.X, c.Y = []float64{sample[0]}, []float64{0}
			}
			c.X, c.Y = append(c.X, sample[i]), append(c.Y, float64(i+1)/float64(len(sample)))
		}
		curves[level] = c
	}
	f := steps(curves, factor.Name)
	f.Title, f.XLabel, f.YLabel = "Empirical distributions", response, "Cumulative frequency"
	return f
}

// A Curve is a named series of points, with a Y for each X. X is finite, starts at 0
// or more and never falls. A Y that is NaN or infinite leaves a gap.
type Curve struct {
	Name string
	X, Y []float64
}

// Convergence draws the best value so far against the budget spent, which is on
// a logarithmic scale. factor is the title of the legend. There must be a curve,
// and each must be as [Curve] describes.
func Convergence(curves []Curve, factor, budget, response string) *Figure {
	if err := checkCurves(curves); err != nil {
		return faulty("a convergence plot", err)
	}
	logged := make([]Curve, len(curves))
	for i, c := range curves {
		logged[i] = Curve{Name: c.Name, Y: c.Y}
		for _, x := range c.X {
			if x <= 0 { // what is found before the first iteration stands just left of it
				x = 0.5
			}
			logged[i].X = append(logged[i].X, math.Log10(x))
		}
	}
	f := steps(logged, factor)
	f.Title, f.XLabel, f.YLabel, f.x.log = "Convergence", budget, response, true
	f.x.cover(math.Floor(f.x.min))
	return f
}

// steps draws curves that keep each value until the next point.
func steps(curves []Curve, legendTitle string) *Figure {
	f := &Figure{legendTitle: legendTitle}
	for s, c := range curves {
		f.x.cover(c.X...)
		f.y.cover(c.Y...)
		if c.Name != "" {
			f.legend = append(f.legend, legendEntry{c.Name, look{line: lookOf(s).line}})
		}
	}
	f.paint = func(p pen) {
		for s, c := range curves {
			var points []plotter.XY
			for i, x := range c.X {
				next := f.x.max
				if i+1 < len(c.X) {
					next = c.X[i+1]
				}
				points = append(points, plotter.XY{X: x, Y: c.Y[i]}, plotter.XY{X: next, Y: c.Y[i]})
			}
			p.line(lookOf(s).line, slices.Compact(points)...)
		}
	}
	return f
}
