package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
)

// checkAxes refuses, at its own line, a factor that a response-surface design cannot take.
func checkAxes(f *spec.File) error {
	counts, wanted := []int{3}, "3"
	if f.Design.Type == spec.CentralComposite {
		counts, wanted = []int{3, 5}, "3 or 5"
	}
	for _, factor := range f.Factors {
		at := f.At("factors", factor.Name)
		switch {
		case !f.Design.IsSurface() || !f.IsAxis(factor):
		case !slices.Contains(counts, len(factor.Levels)):
			return at.Errorf("a %s design needs %s levels of each numeric factor, and %s has %d; "+
				"list so many, or give a range that holds them, as in { min = 1, max = 9 }",
				f.Design.Type, wanted, factor.Name, len(factor.Levels))
		case factor.When != "":
			return at.Errorf("a %s design varies %s in every run, so it cannot have a condition; "+
				"fix the factors that it depends on, or use a factorial", f.Design.Type, factor.Name)
		}
	}
	return nil
}

// surfaceDesign crosses a response-surface design of the numeric factors with the others.
func surfaceDesign(s *spec.Spec, build func([]doe.Factor) (*doe.Design, error)) (*doe.Design, error) {
	var axes, others []doe.Factor
	for _, f := range s.Factors {
		if s.IsAxis(f) {
			axes = append(axes, doe.Factor{Name: f.Name, Levels: slices.SortedFunc(slices.Values(f.Levels), byValue)})
		} else {
			others = append(others, doe.Factor{Name: f.Name, Levels: f.Levels})
		}
	}
	points, err := build(axes)
	if err != nil {
		return nil, fmt.Errorf("%w; change the factors or the type of design", err)
	}
	rest, err := doe.Full(others)
	if err != nil {
		return nil, err
	}
	const maxTreatments = 2_000_000
	if rest.Len() > maxTreatments/points.Len() {
		return nil, fmt.Errorf("the design has more than %d treatments; use fewer categories", maxTreatments)
	}
	var treatments []doe.Treatment
	for p := range points.Len() {
		point := points.Levels(points.Treatment(p))
		for r := range rest.Len() {
			levels := rest.Levels(rest.Treatment(r))
			t := make(doe.Treatment, len(s.Factors))
			for i, f := range s.Factors {
				t[i] = slices.Index(f.Levels, cmp.Or(point[f.Name], levels[f.Name]))
			}
			treatments = append(treatments, t)
		}
	}
	return doe.Listed(Factors(s), treatments)
}

func byValue(a, b string) int {
	x, _ := number.Parse(a)
	y, _ := number.Parse(b)
	return cmp.Compare(x, y)
}

// surfaceOptions adds what the design and the ranges say of a response surface.
func (o *Outline) surfaceOptions(a analysis.Options) analysis.Options {
	a.Surface = a.Surface || len(a.SurfaceLog) > 0 || o.Spec.Design.IsSurface()
	if !a.Surface {
		return a
	}
	a.SurfaceLog = slices.Clone(a.SurfaceLog)
	a.Integers = slices.Clone(a.Integers)
	for _, f := range o.Spec.Factors {
		if f.Range == nil || !slices.Contains(a.Factors, f.Name) {
			continue
		}
		if f.Range.Log && !slices.Contains(a.SurfaceLog, f.Name) {
			a.SurfaceLog = append(a.SurfaceLog, f.Name)
		}
		if f.Range.Integer {
			a.Integers = append(a.Integers, f.Name)
		}
	}
	a.AllowsPoint = o.allowsPoint
	return a
}
