package report

import (
	"fmt"
	"math"

	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/plots"
)

// effectsSection draws the curve of each parameter that matters.
func effectsSection(t *Tuning) document.Section {
	const least = 3 // a few are drawn even if none matters
	return document.Section{
		Rank:  document.Picture,
		Title: "Effects",
		Lead: "Each curve is the model's prediction, with the other parameters at their best. " +
			"Its interval is of the difference from the chosen value, and so closes there. effects.csv has every parameter.",
		Draw: func(gallery *document.Gallery) {
			for i, e := range t.Effects {
				if i < maxOfAKind && (e.Finding == Matters || i < least) && len(e.Curve) > 1 {
					drawEffect(gallery, t, e)
				}
			}
		},
		MainFiles: []document.File{document.CSV("effects.csv", effectsTable, t)},
	}
}

func drawEffect(gallery *document.Gallery, t *Tuning, e Effect) {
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
	f := plots.Effect(c, e.Parameter, lossLabel(gallery, t))
	f.Title = fmt.Sprintf("Predicted effect of %s and %s credible interval", gallery.Label(e.Parameter), t.confidence())
	others := "Others at their best"
	if e.Where != "" {
		others += ", but " + e.where()
	}
	f.Note = others + ". Square: the chosen value. Dashed line: the tolerance, " + t.tolerance() + "."
	gallery.Add(f, "effect", e.Parameter)
}

func effectsTable(t *Tuning) document.Sheet {
	s := document.NewSheet("parameter,value,predicted_loss_percent,lower,upper")
	for _, e := range t.Effects {
		for _, p := range e.Curve {
			s.Add([]string{e.Parameter, p.Level}, p.Loss.numbers())
		}
	}
	return s
}

// pairsSection draws the contours of the strongest interactions.
func pairsSection(t *Tuning) document.Section {
	return document.Section{
		Title: "Pairs",
		Lead: "A valley that runs aslant shows that the best value of one parameter depends on the other. " +
			"Far from the runs, the contours are the model's guess.",
		Draw: func(gallery *document.Gallery) {
			for _, pair := range t.Pairs {
				drawPair(gallery, pair, gallery.Response(t.response()))
			}
		},
	}
}

func drawPair(gallery *document.Gallery, pair Pair, response string) {
	axisOf := func(a PairAxis) plots.GridAxis {
		return plots.GridAxis{Label: gallery.Label(a.Parameter), Values: a.Values, Log: a.Log}
	}
	g := plots.Grid{X: axisOf(pair.X), Y: axisOf(pair.Y), Z: pair.Loss, Label: "Loss (%)", Filled: true}
	g.Best = &plots.Point{X: pair.X.Best, Y: pair.Y.Best}
	for i := range min(len(pair.X.Tried), len(pair.Y.Tried)) {
		g.Runs = append(g.Runs, plots.Point{X: pair.X.Tried[i], Y: pair.Y.Tried[i]})
	}
	f := plots.Contour(g)
	f.Title = "Predicted loss in " + response
	f.Note = "The other parameters are at their best for the contours, but vary among the runs."
	gallery.Add(f, "contour", pair.X.Parameter, pair.Y.Parameter)
}
