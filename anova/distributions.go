package anova

import (
	"math"
	"sync"
	"sync/atomic"

	"github.com/doelab/doelab/internal/statistics"
)

// invertFalling returns the x > 0 at which a falling function passes y.
func invertFalling(f func(float64) float64, y float64) float64 {
	low, high := 0.0, 1.0
	for f(high) > y && high < 1e300 {
		low, high = high, 2*high
	}
	for high-low > 1e-14*high {
		if middle := (low + high) / 2; f(middle) > y {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

// studentizedRange is the distribution of the range of k normal deviates over
// an independent estimate of their standard deviation.
//
// Its tail is a double integral. The inner one depends on the range alone, so it
// is tabulated, as needed, by Chebyshev interpolation of its logarithm on each
// half unit. A term's thousands of pairs then cost one quadrature each.
type studentizedRange struct {
	k      float64
	pieces [2 * widestRange]atomic.Pointer[[chebyshevNodes + 1]float64]
}

const (
	// widestRange is where the tail of the range nears the smallest float64.
	widestRange    = 52
	chebyshevNodes = 16
)

var chebyshevPoints = func() (points [chebyshevNodes + 1]float64) {
	for i := range points {
		points[i] = (1 - math.Cos(math.Pi*float64(i)/chebyshevNodes)) / 2
	}
	return points
}()

// studentizedRanges keeps the tables, by k, from one term to the next.
var studentizedRanges sync.Map

func newStudentizedRange(k int) *studentizedRange {
	s, _ := studentizedRanges.LoadOrStore(k, &studentizedRange{k: float64(k)})
	return s.(*studentizedRange)
}

// rangeSurvival returns P(range > w) = k∫φ(z)·[Φ(z)^(k−1) − (Φ(z)−Φ(z−w))^(k−1)]dz.
// The trapezoid rule converges geometrically on such a smooth, vanishing integrand.
func (s *studentizedRange) rangeSurvival(w float64) float64 {
	const step = 1.0 / 8
	sum := 0.0
	for z := w/2 - 9; z < w/2+9; z += step {
		below := statistics.NormalSurvival(-z)
		outside := min(1, statistics.NormalSurvival(w-z)/below)
		sum += math.Exp(-z*z/2) * math.Pow(below, s.k-1) * -math.Expm1((s.k-1)*math.Log1p(-outside))
	}
	return s.k * sum * step / math.Sqrt(2*math.Pi)
}

// logRangeSurvival interpolates the logarithm of rangeSurvival.
func (s *studentizedRange) logRangeSurvival(w float64) float64 {
	if w >= widestRange {
		return math.Inf(-1)
	}
	piece := int(2 * w)
	table := s.pieces[piece].Load()
	if table == nil {
		table = new([chebyshevNodes + 1]float64)
		for i, x := range chebyshevPoints {
			table[i] = math.Log(s.rangeSurvival((float64(piece) + x) / 2))
		}
		s.pieces[piece].Store(table)
	}
	x, above, below := 2*w-float64(piece), 0.0, 0.0
	for i, y := range table { // the barycentric formula
		if x == chebyshevPoints[i] {
			return y
		}
		weight := float64(1-i%2*2) / (x - chebyshevPoints[i])
		if i == 0 || i == chebyshevNodes {
			weight /= 2
		}
		above, below = above+weight*y, below+weight
	}
	return above / below
}

// survival returns P(Q > q) for df degrees of freedom, which may be infinite.
// It averages P(range > q·s) over the estimate s, with u = log s as the variable.
func (s *studentizedRange) survival(q, df float64) float64 {
	switch {
	case math.IsNaN(q):
		return q
	case math.IsInf(df, 1):
		return min(1, math.Exp(s.logRangeSurvival(q)))
	}
	logDensity := func(u float64) float64 { return df * (u - math.Expm1(2*u)/2) }
	step := min(0.04, 0.4/math.Sqrt(2*df))
	// Both integrands are log-concave, so each side ends once its terms are negligible.
	integrate := func(peak float64, logTerm func(float64) float64) (sum float64) {
		for _, direction := range []float64{-1, 1} {
			for u := peak + direction*step/2; ; u += direction * step {
				term := math.Exp(logTerm(u))
				if sum += term; term <= 1e-15*sum {
					break
				}
			}
		}
		return sum
	}
	if math.IsInf(q, 1) {
		return 0
	}
	peak := -math.Log1p(q*q/(2*df)) / 2 // for k = 2; it only has to be near
	tail := integrate(peak, func(u float64) float64 { return logDensity(u) + s.logRangeSurvival(q*math.Exp(u)) })
	return min(1, tail/integrate(0, logDensity))
}
