// Package surface fits a second-order response surface to the numeric factors, finds its
// best point, and lists the reasons not to trust that point.
package surface

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
)

// A Surface is a second-order fit to the numeric factors, with what follows from it.
type Surface struct {
	*anova.Surface
	// Tests are those in use, and Inference says which: [option.Instances] or [option.Pooled].
	Tests     *anova.SurfaceTests
	Inference string
	// LackOfFit is that of Tests, or else the pooled one. It may be nil.
	LackOfFit *anova.LackOfFit
	// Categories names the factors that only shift the surface.
	Categories []string
	Stationary anova.Stationary
	// Best is the tested region's point with the best prediction, in the factors' own units.
	// It is rounded, as one would write it in a file, and Predicted is the response there.
	Best      []float64
	Predicted float64
	// Doubts are the reasons not to trust Best. It is recommended only if there is none.
	Doubts []Doubt
}

// A Doubt is a reason not to recommend the best point of a surface.
type Doubt string

// The doubts. Package analysis explains each.
const (
	DoubtLackOfFit Doubt = "lack of fit"
	DoubtUntested  Doubt = "fit untested"
	DoubtShape     Doubt = "shape"
	DoubtOutside   Doubt = "outside"
	DoubtFailures  Doubt = "failures"
	DoubtForbidden Doubt = "forbidden"
)

// Fit fits the surface, if one is wanted. Data that cannot have one get a warning, since the
// rest of the analysis stands without it. recommended has the levels of the other factors.
func Fit(m *fit.Model, recommended map[string]string) (*Surface, []advice.Message) {
	if !m.Options.Surface {
		return nil, nil
	}
	s, err := newSurface(m)
	if err != nil {
		return nil, []advice.Message{advice.New("there is no response surface: %v", err)}
	}
	s.Doubts = doubt(m, s, recommended)
	return s, nil
}

func newSurface(m *fit.Model) (*Surface, error) {
	model := fit.SurfaceModel(m.Data)
	fitted, err := anova.FitSurface(model)
	if err != nil {
		return nil, err
	}
	s := &Surface{Surface: fitted, Tests: fitted.Pooled, Inference: option.Pooled}
	if m.Inference.IsSampled() && fitted.Sampled != nil {
		s.Tests = fitted.Sampled
		s.Inference = option.Instances
	}
	s.LackOfFit = cmp.Or(s.Tests.LackOfFit, fitted.Pooled.LackOfFit)
	for _, f := range model.Categories {
		s.Categories = append(s.Categories, f.Name)
	}
	s.Stationary, err = fitted.Stationary(s.Tests, m.Comparison.Alpha)
	if err != nil {
		return nil, err
	}
	s.Best = bestPoint(m, s)
	s.Predicted = fitted.Predict(s.Encode(s.Best))
	return s, nil
}

// Encode returns a point in coded units, given a value of each variable.
func (s *Surface) Encode(values []float64) []float64 { return s.convert(values, anova.Coding.Encode) }

// Decode is the inverse of [Surface.Encode].
func (s *Surface) Decode(coded []float64) []float64 { return s.convert(coded, anova.Coding.Decode) }

// convert returns nil unless the point has a value of each variable.
func (s *Surface) convert(point []float64, by func(anova.Coding, float64) float64) []float64 {
	if s == nil || s.Surface == nil || len(point) != len(s.Codings) {
		return nil
	}
	converted := make([]float64, len(point))
	for i, c := range s.Codings {
		converted[i] = by(c, point[i])
	}
	return converted
}

// maxRoundings bounds the ways of rounding a point that are compared.
const maxRoundings = 256

// bestPoint returns the surface's best point, rounded. Whole numbers go up or down,
// whichever predicts better without leaving the tested region.
func bestPoint(m *fit.Model, s *Surface) []float64 {
	best := s.Decode(s.Surface.Best(m.Options.Maximise))
	isWhole := func(c anova.Coding) bool { return slices.Contains(m.Options.Integers, c.Name) }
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
	loss := func(point []float64) float64 { return m.Sign() * s.Predict(s.Encode(point)) }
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
func doubt(m *fit.Model, s *Surface, recommended map[string]string) (doubts []Doubt) {
	switch {
	case s.LackOfFit == nil:
		doubts = append(doubts, DoubtUntested)
	case s.LackOfFit.P < m.Comparison.Alpha:
		doubts = append(doubts, DoubtLackOfFit)
	}
	sought := anova.Minimum
	if m.Options.Maximise {
		sought = anova.Maximum
	}
	switch {
	case s.Stationary.Shape != sought:
		doubts = append(doubts, DoubtShape)
	case !s.Stationary.Inside:
		doubts = append(doubts, DoubtOutside)
	}
	if m.Reliability != nil {
		doubts = append(doubts, DoubtFailures)
	}
	if !allowsPoint(m, s, recommended) {
		doubts = append(doubts, DoubtForbidden)
	}
	return doubts
}

// allowsPoint tries the best point with the other factors as recommended.
func allowsPoint(m *fit.Model, s *Surface, recommended map[string]string) bool {
	if m.Options.AllowsPoint == nil {
		return true
	}
	levels := map[string]string{}
	maps.Copy(levels, recommended)
	for i, c := range s.Codings {
		levels[c.Name] = number.Format(s.Best[i])
	}
	return m.Options.AllowsPoint(levels)
}
