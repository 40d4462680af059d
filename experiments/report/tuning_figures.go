package report

import (
	"cmp"
	"fmt"
	"math"

	"github.com/doelab/doelab/plots"
)

// maxSizes is the most parameters in the plot of their effects.
const maxSizes = 30

func (s *studio) addTuning() {
	t := s.Tuning
	response := cmp.Or(s.options.YLabel, t.response())
	loss := "Loss in " + response + " (%)"
	s.addImportance(loss)
	for i, e := range t.Effects {
		// A few are drawn even if none matters.
		const least = 3
		if i < maxOfAKind && (e.Finding == Matters || i < least) && len(e.Curve) > 1 {
			s.addEffect(e, loss)
		}
	}
	for _, pair := range t.Pairs {
		s.addPair(pair, response)
	}
	s.addAblation(response)
	if len(t.Progress) > 1 {
		f := plots.Progress(t.Progress, loss)
		f.Title = "The best configuration so far, against the final choice"
		f.Note = "Predicted by the final model. A marker ends each phase."
		s.add(f, "progress")
	}
}

// labelOf returns what a parameter is called in figures.
func (s *studio) labelOf(parameter string) string {
	return cmp.Or(s.options.Labels[parameter], parameter)
}

func (s *studio) addImportance(loss string) {
	t := s.Tuning
	var sizes []plots.Size
	for _, e := range t.Effects[:min(len(t.Effects), maxSizes)] {
		sizes = append(sizes, plots.Size{
			Name:  s.labelOf(e.Parameter),
			Value: e.Size.Value, Lower: e.Size.Lower, Upper: e.Size.Upper,
			Significant: e.Finding == Matters,
		})
	}
	if sizes == nil {
		return
	}
	f := plots.Sizes(sizes, t.Tolerance, "Parameter", loss)
	f.Title = "Predicted effects and " + t.confidence() + " credible intervals"
	f.Note = "Each parameter's worst value against its best. Those with filled markers matter. " +
		"The dashed line is the tolerance, " + t.tolerance() + "."
	if len(t.Effects) > maxSizes {
		f.Note += fmt.Sprintf(" The first %d of %d are shown.", maxSizes, len(t.Effects))
	}
	s.add(f, "importance")
}

func (s *studio) addEffect(e Effect, loss string) {
	t := s.Tuning
	c := plots.EffectCurve{Log: e.Log, Chosen: math.NaN(), Tolerance: t.Tolerance}
	for _, p := range e.Curve {
		c.Points = append(c.Points, plots.Estimate{X: p.X, Y: p.Loss.Value, Lower: p.Loss.Lower, Upper: p.Loss.Upper})
		if !e.Range {
			c.Levels = append(c.Levels, p.Level)
		}
		if p.Level == e.Chosen {
			c.Chosen = p.X
		}
	}
	f := plots.Effect(c, e.Parameter, loss)
	f.Title = fmt.Sprintf("Predicted effect of %s and %s credible interval", s.labelOf(e.Parameter), t.confidence())
	others := "Others at their best"
	if e.Where != "" {
		others += ", but " + e.where()
	}
	f.Note = others + ". Square: the chosen value. Dashed line: the tolerance, " + t.tolerance() + "."
	s.add(f, "effect", e.Parameter)
}

func (s *studio) addPair(pair Pair, response string) {
	axisOf := func(a PairAxis) plots.GridAxis {
		return plots.GridAxis{Label: s.labelOf(a.Parameter), Values: a.Values, Log: a.Log}
	}
	g := plots.Grid{X: axisOf(pair.X), Y: axisOf(pair.Y), Z: pair.Loss, Label: "Loss (%)", Filled: true}
	g.Best = &plots.Point{X: pair.X.Best, Y: pair.Y.Best}
	for i := range min(len(pair.X.Tried), len(pair.Y.Tried)) {
		g.Runs = append(g.Runs, plots.Point{X: pair.X.Tried[i], Y: pair.Y.Tried[i]})
	}
	f := plots.Contour(g)
	f.Title = "Predicted loss in " + response
	f.Note = "The other parameters are at their best for the contours, but vary among the runs."
	s.add(f, "contour", pair.X.Parameter, pair.Y.Parameter)
}

func (s *studio) addAblation(response string) {
	steps := s.Tuning.Ablation
	if len(steps) == 0 {
		return
	}
	var names []string
	var totals []float64
	for _, step := range steps[:min(len(steps), maxSizes)] {
		names = append(names, s.labelOf(step.Parameters))
		totals = append(totals, step.Total)
	}
	if len(steps) > maxSizes {
		names[maxSizes-1] = "the rest"
		totals[maxSizes-1] = steps[len(steps)-1].Total
	}
	f := plots.Waterfall(names, totals, "Parameter changed", "Gain in "+response+" (%)")
	f.Title = "Predicted gain on the way from the defaults"
	f.Note = "Each step is the model's best, given those above it. A white bar is a loss."
	s.add(f, "ablation")
}
