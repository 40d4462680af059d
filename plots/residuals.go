package plots

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// maxPoints is the most markers in a scatter plot. More would only be ink.
const maxPoints = 3000

// QQ plots residuals against the quantiles of the normal distribution. Normal
// residuals follow the dashed line. There must be at least one, and all finite.
func QQ(residuals []float64) *Figure {
	if err := checkValues("residual", residuals); err != nil {
		return faulty("a Q-Q plot", err)
	}
	sorted := slices.Sorted(slices.Values(residuals))
	var xs, ys []float64
	for i, r := range sorted {
		// The tails are what a reader looks at, so they are kept whole.
		if min(i, len(sorted)-1-i) < 200 || i%(len(sorted)/maxPoints+1) == 0 {
			xs, ys = append(xs, distuv.UnitNormal.Quantile((float64(i)+0.5)/float64(len(sorted)))), append(ys, r)
		}
	}
	mean, deviation := stat.MeanStdDev(sorted, nil)
	f := scatter(xs, ys, func(x float64) float64 { return mean + deviation*x })
	f.Title, f.XLabel = "Normal Q-Q plot of the residuals", "Normal quantile"
	return f
}

// Residuals plots residuals against another variable, such as the fitted values
// or the order of the runs. They should form an even band around zero. The two
// slices must be finite, of equal length and not empty.
func Residuals(residuals, against []float64, label string) *Figure {
	if err := checkScatter(residuals, against); err != nil {
		return faulty("residuals", err)
	}
	var xs, ys []float64
	// A stretch of observations is represented by a different one each time, so
	// that the sample does not fall in step with the design.
	stretch := len(residuals)/maxPoints + 1
	for start := 0; start+stretch <= len(residuals); start += stretch {
		_, part := math.Modf(float64(start/stretch) * math.Phi)
		i := start + int(part*float64(stretch))
		xs, ys = append(xs, against[i]), append(ys, residuals[i])
	}
	f := scatter(xs, ys, func(float64) float64 { return 0 })
	f.Title, f.XLabel = "Residuals", label
	if stretch > 1 {
		f.Note = "An even sample of the observations is shown."
	}
	return f
}

func scatter(xs, ys []float64, expected func(x float64) float64) *Figure {
	f := &Figure{YLabel: "Residual"}
	f.x.cover(xs...)
	f.y.cover(ys...)
	dot := lookOf(0).glyph
	if dot.Radius = 1.8; len(xs) > 300 {
		dot.Radius = 1
	}
	f.paint = func(p pen) {
		for i, x := range xs {
			p.mark(dot, x, ys[i])
		}
		p.segment(guide, f.x.min, expected(f.x.min), f.x.max, expected(f.x.max))
	}
	return f
}
