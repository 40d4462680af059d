package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/terminal"
)

// surfaceSection presents the second-order fit, and says whether to trust its best point.
func surfaceSection(r *analysis.Result) document.Section {
	s := r.Surface
	if s == nil {
		return document.Section{}
	}
	shape := []string{describeFit(s), describeStationary(s)}
	answer := adviseOnSurface(r)
	sentences := slices.Concat(shape, answer)
	coefficients := coefficientsGrid(r)
	grids := []document.Grid{coefficients, surfacePointsGrid(s)}
	if s.LackOfFit != nil {
		grids = append(grids, lackOfFitGrid(s))
	}
	return document.Section{
		Rank:       document.Picture,
		Text:       terminal.Apart(coefficients.Shortened().Text(), terminal.Prose("  ", sentences...)),
		Brief:      terminal.Join(coefficients.Shortened().Text(), terminal.Prose("", shape...)),
		Answer:     answer,
		Gist:       answer[:1],
		Paragraphs: []string{strings.Join(sentences, " ")},
		Methods:    surfaceMethods(s),
		Title:      "Response surface",
		Lead:       "In coded units each factor runs from −1 to 1 over its tested range.",
		Grids:      grids,
		Draw:       func(gallery *document.Gallery) { drawSurface(gallery, r) },
		MainFiles:  []document.File{document.CSV("surface.csv", surfaceTable, s)},
	}
}

func coefficientsGrid(r *analysis.Result) document.Grid {
	s := r.Surface
	basis := "pooled"
	if s.Inference == analysis.Instances {
		basis = "with the instances as a sample"
	}
	g := document.Grid{
		Name:    "surface-coefficients",
		Caption: fmt.Sprintf("Second-order surface of %s in coded units, %s (%v df)", r.FitLabel, basis, s.Tests.DF),
		Header:  []string{"Term", "Estimate", "SE", "t", "p"},
		Labels:  1,
	}
	for i, term := range s.Terms {
		estimate, se, t, p := s.Coefficients[i], s.Tests.SE[i], s.Tests.T[i], s.Tests.P[i]
		g.Rows = append(g.Rows, []string{term, rounded(estimate, 4), rounded(se, 3), rounded(t, 3), spell.P(p)})
		g.Exact = append(g.Exact, []float64{estimate, se, t, p})
	}
	return g
}

func surfacePointsGrid(s *analysis.Surface) document.Grid {
	g := document.Grid{
		Name:    "surface-points",
		Caption: "The tested ranges, the stationary point (" + string(s.Stationary.Shape) + ") and the best predicted point",
		Header:  []string{"Factor", "Scale", "Low (−1)", "High (1)", "Stationary", "Best predicted"},
		Labels:  2,
	}
	stationary := s.Decode(s.Stationary.Point)
	for i, c := range s.Codings {
		scale := "linear"
		if c.Log {
			scale = "log"
		}
		level := math.NaN()
		if stationary != nil && s.Stationary.Shape != anova.Ridge {
			level = stationary[i]
		}
		g.Rows = append(g.Rows, []string{
			c.Name, scale, number.Format(c.Low), number.Format(c.High), rounded(level, 4), number.Format(s.Best[i]),
		})
		g.Exact = append(g.Exact, []float64{c.Low, c.High, level, s.Best[i]})
	}
	return g
}

func lackOfFitGrid(s *analysis.Surface) document.Grid {
	g := document.Grid{
		Name:    "surface-lack-of-fit",
		Caption: "Lack of fit: the surface against a mean for each treatment",
		Header:  []string{"Inference", "F", "df1", "df2", "p"},
		Labels:  1,
	}
	add := func(inference string, tests *anova.SurfaceTests) {
		if tests == nil || tests.LackOfFit == nil {
			return
		}
		l := tests.LackOfFit
		g.Rows = append(g.Rows, []string{inference, rounded(l.F, 3), degrees(l.DF1), degrees(l.DF2), spell.P(l.P)})
		g.Exact = append(g.Exact, []float64{l.F, l.DF1, l.DF2, l.P})
	}
	add(analysis.Pooled, s.Pooled)
	add(analysis.Instances, s.Sampled)
	return g
}

// degrees writes degrees of freedom, which a correction may have made a fraction.
func degrees(df float64) string { return number.Format(math.Round(10*df) / 10) }

// surfaceTable is pooled, with the tests on instances as a sample beside it, if there are any.
func surfaceTable(s *analysis.Surface) document.Sheet {
	header := "term,estimate,se,t,df,p"
	inferences := []*anova.SurfaceTests{s.Pooled}
	if s.Sampled != nil {
		header += ",se_instances,t_instances,df_instances,p_instances"
		inferences = append(inferences, s.Sampled)
	}
	table := document.NewSheet(header)
	for i, term := range s.Terms {
		numbers := []float64{s.Coefficients[i]}
		for _, tests := range inferences {
			numbers = append(numbers, tests.SE[i], tests.T[i], tests.DF, tests.P[i])
		}
		table.Add([]string{term}, numbers)
	}
	return table
}
