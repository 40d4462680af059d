package anova

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/doelab/doelab/internal/leastsquares"
	"github.com/doelab/doelab/internal/statistics"
)

// A Shape is the kind of a surface's stationary point.
type Shape string

// A curvature counts only if it is significant, so a [Ridge] is a surface that is not
// shown to curve in every direction.
const (
	Minimum Shape = "minimum"
	Maximum Shape = "maximum"
	Saddle  Shape = "saddle"
	Ridge   Shape = "ridge"
)

// A Stationary point is where a surface is level.
type Stationary struct {
	Shape Shape
	// Point is in coded units. It is nil if some direction has no curvature at all, and
	// for a ridge it is all but arbitrary.
	Point []float64
	// Inside says that the point is in the tested region; see [Surface.Covers].
	Inside bool
	// Curvatures are the eigenvalues of the second-order terms, rising. Curved counts
	// those that are significant.
	Curvatures []float64
	Curved     int
}

// A quadratic is the function slope·x + xᵀ·curve·x, with a symmetric curve.
type quadratic struct {
	slope []float64
	curve leastsquares.Square
}

func (q quadratic) at(x []float64) float64 {
	return floats.Dot(q.slope, x) + floats.Dot(x, q.curve.Times(x))
}

// quadratic returns the surface without its intercept, times a sign.
func (s *Surface) quadratic(sign float64) quadratic {
	k := len(s.Codings)
	q := quadratic{floats.ScaleTo(make([]float64, k), sign, s.Coefficients[1:][:k]), leastsquares.NewSquare(k)}
	for term, pair := range products(k) {
		half := sign * s.Coefficients[1+k+term] / 2
		q.curve.Row(pair[0])[pair[1]] += half
		q.curve.Row(pair[1])[pair[0]] += half
	}
	return q
}

// Stationary makes the canonical analysis, with the surface's Pooled or Sampled tests.
// Each curvature gets a t-test along its own direction (Bisgaard and Ankenman's double
// linear regression), at alpha divided by their number.
func (s *Surface) Stationary(tests *SurfaceTests, alpha float64) (Stationary, error) {
	if !s.fitted() || tests == nil || tests != s.Pooled && tests != s.Sampled || !(alpha > 0 && alpha < 1) {
		return Stationary{}, errors.New("a stationary point needs a fitted surface, its tests, and alpha between 0 and 1")
	}
	k := len(s.Codings)
	q := s.quadratic(1)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(k, q.curve.Data), true) {
		return Stationary{}, errors.New("the surface's curvatures cannot be computed; rescale the response")
	}
	var directions mat.Dense
	eigen.VectorsTo(&directions)
	found := Stationary{Curvatures: eigen.Values(nil)}
	rounding := 1e-9 * (floats.Norm(q.slope, 1) + floats.Norm(found.Curvatures, 1))
	point := make([]float64, k)
	flat := false
	upward := 0
	for i, curvature := range found.Curvatures {
		if math.Abs(curvature) <= rounding {
			flat = true
			continue
		}
		direction := mat.Col(nil, i, &directions)
		floats.AddScaled(point, -floats.Dot(q.slope, direction)/(2*curvature), direction)
		if tests.curvatureP(curvature, direction) < alpha/float64(k) {
			found.Curved++
			if curvature > 0 {
				upward++
			}
		}
	}
	found.Shape = shapeOf(k, upward, found.Curved-upward)
	if !flat {
		found.Point = point
		found.Inside = s.Covers(point)
	}
	return found, nil
}

func (t *SurfaceTests) curvatureP(curvature float64, direction []float64) float64 {
	k := len(direction)
	weights := make([]float64, t.covariance.N)
	copy(weights[1+k:], secondOrder(direction)[k:])
	variance := floats.Dot(weights, t.covariance.Times(weights))
	return statistics.FSurvival(curvature*curvature/max(variance, 0), 1, t.DF)
}

func shapeOf(directions, upward, downward int) Shape {
	switch {
	case upward == directions:
		return Minimum
	case downward == directions:
		return Maximum
	case upward > 0 && downward > 0:
		return Saddle
	}
	return Ridge
}

// Covers reports whether a point in coded units is in the tested region: the convex
// hull of the tested points. The corners of a Box-Behnken design are outside it.
func (s *Surface) Covers(coded []float64) bool {
	const tolerance = 1e-4
	if !s.fitted() || len(coded) != len(s.Codings) || !(floats.Norm(coded, math.Inf(1)) <= 1+tolerance) {
		return false
	}
	distance := quadratic{floats.ScaleTo(make([]float64, len(coded)), -2, coded), leastsquares.NewSquare(len(coded))}
	for i := range coded {
		distance.curve.Row(i)[i] = 1
	}
	return floats.Distance(distance.descend(s.Points, 0), coded, 2) <= tolerance
}

// Best returns the point of the tested region, in coded units, with the least
// prediction, or the greatest. It searches from the most promising tested points.
func (s *Surface) Best(maximise bool) []float64 {
	const maxStarts = 32
	if !s.fitted() {
		return nil
	}
	q := s.quadratic(1)
	if maximise {
		q = s.quadratic(-1)
	}
	byValue := func(a, b []float64) int { return cmp.Compare(q.at(a), q.at(b)) }
	points := slices.SortedStableFunc(slices.Values(s.Points), byValue)
	var ends [][]float64
	for start := range min(len(points), maxStarts) {
		ends = append(ends, q.descend(points, start))
	}
	return slices.MinFunc(ends, byValue)
}

// descend finds a local minimum in the convex hull of some points, from one of them. It
// is the pairwise Frank-Wolfe method: x is a weighted mean of the points, and each step
// moves weight from the one that is most uphill to the one that is most downhill.
func (q quadratic) descend(points [][]float64, start int) []float64 {
	const maxSteps = 5000
	x := slices.Clone(points[start])
	weights := make([]float64, len(points))
	weights[start] = 1
	level := 1e-12 * (floats.Norm(q.slope, 1) + floats.Norm(q.curve.Data, 1))
	heights := make([]float64, len(points))
	for range maxSteps {
		gradient := floats.AddScaledTo(make([]float64, len(x)), q.slope, 2, q.curve.Times(x))
		from := -1
		for i, point := range points {
			heights[i] = floats.Dot(gradient, point)
			if weights[i] > 0 && (from < 0 || heights[i] > heights[from]) {
				from = i
			}
		}
		to := floats.MinIdx(heights)
		fall := heights[from] - heights[to]
		if !(fall > level) {
			break
		}
		direction := floats.SubTo(make([]float64, len(x)), points[to], points[from])
		step := weights[from]
		if bend := floats.Dot(direction, q.curve.Times(direction)); bend > 0 {
			step = min(step, fall/(2*bend))
		}
		weights[from] -= step
		weights[to] += step
		floats.AddScaled(x, step, direction)
	}
	return x
}
