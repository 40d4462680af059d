package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// maxRoundings bounds the ways of rounding a point that are compared.
const maxRoundings = 256

// bestPoint returns the surface's best point, rounded. Whole numbers go up or down,
// whichever predicts better without leaving the tested region.
func (r *Result) bestPoint(s *Surface) []float64 {
	best := s.Decode(s.Surface.Best(r.Options.Maximise))
	isWhole := func(c anova.Coding) bool { return hasName(r.Options.Integers, c.Name) }
	for i, c := range s.Codings {
		best[i] = tidy(best[i], c)
	}
	if !slices.ContainsFunc(s.Codings, isWhole) {
		return best
	}
	nearest := slices.Clone(best)
	for i, c := range s.Codings {
		if isWhole(c) {
			nearest[i] = math.Round(best[i])
		}
	}
	roundings := [][]float64{nearest}
	for i, x := range best {
		if x == nearest[i] || len(roundings) >= maxRoundings {
			continue
		}
		for _, point := range roundings {
			other := slices.Clone(point)
			other[i] += math.Copysign(1, x-nearest[i])
			roundings = append(roundings, other)
		}
	}
	loss := func(point []float64) float64 { return r.sign() * s.Predict(s.Encode(point)) }
	slices.SortStableFunc(roundings, func(a, b []float64) int { return cmp.Compare(loss(a), loss(b)) })
	for _, point := range roundings {
		if s.Covers(s.Encode(point)) {
			return point
		}
	}
	return nearest
}

// tidy rounds a value to about a thousandth of its range, or of itself on a logarithmic scale.
func tidy(value float64, c anova.Coding) float64 {
	scale := c.High - c.Low
	if c.Log {
		scale = min(scale, value)
	}
	step := math.Pow(10, math.Floor(math.Log10(scale))-3)
	rounded := number.Round(math.Round(value/step)*step, 14)
	return min(max(rounded, c.Low), c.High)
}

// doubt lists what speaks against the best point of a surface.
func (r *Result) doubt(s *Surface) (doubts []Doubt) {
	switch {
	case s.LackOfFit == nil:
		doubts = append(doubts, DoubtUntested)
	case s.LackOfFit.P < r.Comparison.Alpha:
		doubts = append(doubts, DoubtLackOfFit)
	}
	sought := anova.Minimum
	if r.Options.Maximise {
		sought = anova.Maximum
	}
	switch {
	case s.Stationary.Shape != sought:
		doubts = append(doubts, DoubtShape)
	case !s.Stationary.Inside:
		doubts = append(doubts, DoubtOutside)
	}
	if r.Reliability != nil {
		doubts = append(doubts, DoubtFailures)
	}
	if !r.allowsPoint(s) {
		doubts = append(doubts, DoubtForbidden)
	}
	return doubts
}

// allowsPoint tries the best point with the other factors as recommended.
func (r *Result) allowsPoint(s *Surface) bool {
	if r.Options.AllowsPoint == nil {
		return true
	}
	levels := r.Recommended()
	for i, c := range s.Codings {
		levels[c.Name] = number.Format(s.Best[i])
	}
	return r.Options.AllowsPoint(levels)
}
