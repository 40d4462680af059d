package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/suggest"
)

func describeFit(s *analysis.Surface) string {
	text := "A second-order surface was fitted"
	if !math.IsNaN(s.Explained) {
		text = fmt.Sprintf("A second-order surface explains %.1f%% of the variation between treatments", 100*s.Explained)
	}
	l := s.LackOfFit
	if l == nil {
		return text + "; its lack of fit cannot be tested."
	}
	verdict := ", with no significant lack of fit"
	if slices.Contains(s.Doubts, analysis.DoubtLackOfFit) {
		verdict = ", but its lack of fit is significant"
	}
	p := spell.PClause("%.4f", l.P)
	if s.Tests.LackOfFit == nil {
		p += ", pooled"
	}
	return fmt.Sprintf("%s%s (F = %s on %s and %s df, %s).",
		text, verdict, rounded(l.F, 3), degrees(l.DF1), degrees(l.DF2), p)
}

func describeStationary(s *analysis.Surface) string {
	found := s.Stationary
	switch {
	case found.Curved == 0:
		return "It has no significant curvature, like a plane or a level ridge, so it locates no stationary point."
	case found.Shape == anova.Ridge:
		return fmt.Sprintf("It is a ridge, with significant curvature in only %d of %d directions, "+
			"so it locates no stationary point.", found.Curved, len(found.Curvatures))
	case found.Point == nil:
		return "It is a saddle, with no single stationary point."
	case !found.Inside:
		return fmt.Sprintf("Its stationary point is a %s outside the tested region.", found.Shape)
	case len(s.Doubts) == 0:
		return fmt.Sprintf("Its stationary point is a %s inside the tested region.", found.Shape)
	}
	values := s.Decode(found.Point)
	for i, value := range values {
		values[i] = number.Round(value, 4)
	}
	return fmt.Sprintf("Its stationary point is a %s inside the tested region, at %s.", found.Shape, pointName(s, values))
}

func pointName(s *analysis.Surface, values []float64) string {
	var point spell.Treatment
	for i, c := range s.Codings {
		point.Add(c.Name, number.Format(values[i]))
	}
	return point.String()
}

// adviseOnSurface recommends the best predicted point, or says why it does not.
func adviseOnSurface(r *analysis.Result) []string {
	s := r.Surface
	predicted := r.FitLabel + " " + rounded(s.Predicted, 4)
	if s.Categories != nil {
		predicted += ", on average over " + suggest.List(s.Categories)
	}
	if len(s.Doubts) > 0 {
		sentences := []string{fmt.Sprintf("The best predicted point of the tested region, %s (%s), is not recommended.",
			pointName(s, s.Best), predicted)}
		for _, doubt := range s.Doubts {
			sentences = append(sentences, explainDoubt(s, doubt))
		}
		return sentences
	}
	beside := ""
	if r.Fit != nil {
		beside = " beside the levels in best.toml"
	}
	advice := fmt.Sprintf("Try %s (%s). That is a prediction: run it%s before you adopt it.",
		pointName(s, s.Best), predicted, beside)
	if names := mayNeedRounding(r); names != nil {
		return []string{advice, "Round " + suggest.List(names) + " if only whole numbers will do."}
	}
	return []string{advice}
}

// mayNeedRounding names the factors that were tested at whole numbers only, and whose best
// value is none.
func mayNeedRounding(r *analysis.Result) (names []string) {
	isFraction := func(x float64) bool { return x != math.Round(x) }
	for i, c := range r.Surface.Codings {
		for _, f := range r.Controllable() {
			tested, _ := number.ParseAll(f.Levels)
			if f.Name == c.Name && isFraction(r.Surface.Best[i]) && !slices.ContainsFunc(tested, isFraction) {
				names = append(names, c.Name)
			}
		}
	}
	return names
}

// explainDoubt gives a doubt with its remedy.
func explainDoubt(s *analysis.Surface, doubt analysis.Doubt) string {
	switch doubt {
	case analysis.DoubtLackOfFit:
		remedy := "narrow the ranges, or transform the response"
		if s.Categories != nil {
			remedy = "narrow the ranges, transform the response, or fit each level of " +
				suggest.List(s.Categories) + " apart"
		}
		return "The surface does not describe the response, so its shape may mislead; " + remedy + "."
	case analysis.DoubtUntested:
		return "Nothing shows that the surface fits; a test needs replicates, and more points than terms."
	case analysis.DoubtOutside:
		return "The optimum seems to lie beyond the tested region; move the ranges that way, and run again."
	case analysis.DoubtFailures:
		return "Some runs failed, which a smooth surface cannot describe; keep the ranges to where runs succeed."
	case analysis.DoubtForbidden:
		return "The experiment forbids that combination."
	}
	if s.Stationary.Shape == anova.Ridge {
		return "Very different values may do as well, or better ones lie further out; " +
			"add runs, widen the ranges, or fix a factor that does not matter."
	}
	return "A " + string(s.Stationary.Shape) + " is not the optimum that is sought, and better values may lie " +
		"beyond the edge; centre new ranges on the best predicted point."
}

func surfaceMethods(s *analysis.Surface) string {
	var names []string
	for _, c := range s.Codings {
		if c.Log {
			names = append(names, "log "+c.Name)
		} else {
			names = append(names, c.Name)
		}
	}
	text := "A second-order response surface in " + strings.Join(names, ", ") +
		" was fitted by least squares, in coded units"
	if s.Categories != nil {
		text += ", with additive effects of " + strings.Join(s.Categories, ", ")
	}
	if s.Inference == analysis.Instances {
		text += ", and with standard errors from a jackknife over the instances"
	}
	return text + ". Its stationary point was classified by canonical analysis."
}
