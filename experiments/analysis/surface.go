package analysis

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// A Surface is a second-order fit to the numeric factors, with what follows from it.
type Surface struct {
	*anova.Surface
	// Tests are those in use, and Inference says which: [Instances] or [Pooled].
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

// The doubts about a surface.
const (
	// DoubtLackOfFit says that the response is shown to be no quadratic.
	DoubtLackOfFit Doubt = "lack of fit"
	// DoubtUntested says that there is no test of lack of fit.
	DoubtUntested Doubt = "fit untested"
	// DoubtShape says that the stationary point is not of the kind that is sought.
	DoubtShape Doubt = "shape"
	// DoubtOutside says that it is of that kind, but outside the tested region.
	DoubtOutside Doubt = "outside"
	// DoubtFailures says that some runs failed, which a smooth surface cannot describe.
	DoubtFailures Doubt = "failures"
	// DoubtForbidden says that the experiment does not allow the best point.
	DoubtForbidden Doubt = "forbidden"
)

// checkSurface wants the factors on a logarithmic scale to be factors of a surface.
func (o Options) checkSurface(columns []string) error {
	for _, name := range o.SurfaceLog {
		if _, err := results.FindColumn(columns, name); err != nil {
			return fault("surface_log", err)
		}
		if !hasName(o.Factors, name) {
			return fault("surface_log", fmt.Errorf("%s is not among the factors; name it there too", name))
		}
	}
	return nil
}

func (o Options) wantsSurface() bool { return o.Surface || len(o.SurfaceLog) > 0 }

func hasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// isVariable reports whether a factor is an axis of the surface: it can be chosen, always
// applies, and has three numeric levels or more.
func (r *Result) isVariable(f anova.Factor) bool {
	_, numeric := number.ParseAll(f.Levels)
	return numeric && len(f.Levels) >= 3 && slices.Contains(r.Options.Factors, f.Name) &&
		!slices.Contains(f.Codes, anova.Inactive)
}

func (r *Result) surfaceModel() anova.SurfaceModel {
	obs := r.Observations
	m := anova.SurfaceModel{Response: r.Transformed, Block: obs.Block, Instance: obs.unit()}
	for _, f := range obs.Factors {
		switch {
		case r.isVariable(f):
			m.Variables = append(m.Variables, anova.Variable{Factor: f, Log: hasName(r.Options.SurfaceLog, f.Name)})
		case varies(f) && (m.Instance == nil || !fixedWithin(f, *m.Instance)):
			m.Categories = append(m.Categories, f)
		}
	}
	return m
}

// fitSurface fits the surface, if one is wanted. Data that cannot have one get a
// warning, since the rest of the analysis stands without it.
func (r *Result) fitSurface() {
	if !r.Options.wantsSurface() {
		return
	}
	s, err := r.newSurface()
	if err != nil {
		r.warn("there is no response surface: %v", err)
		return
	}
	r.Surface = s
}

func (r *Result) newSurface() (*Surface, error) {
	m := r.surfaceModel()
	fit, err := anova.FitSurface(m)
	if err != nil {
		return nil, err
	}
	s := &Surface{Surface: fit, Tests: fit.Pooled, Inference: Pooled}
	if r.Inference == Instances && fit.Sampled != nil {
		s.Tests = fit.Sampled
		s.Inference = Instances
	}
	s.LackOfFit = cmp.Or(s.Tests.LackOfFit, fit.Pooled.LackOfFit)
	for _, f := range m.Categories {
		s.Categories = append(s.Categories, f.Name)
	}
	s.Stationary, err = fit.Stationary(s.Tests, r.Comparison.Alpha)
	if err != nil {
		return nil, err
	}
	s.Best = r.bestPoint(s)
	s.Predicted = fit.Predict(s.Encode(s.Best))
	s.Doubts = r.doubt(s)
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
