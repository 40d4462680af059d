package report

import (
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/terminal"
	"github.com/doelab/doelab/plots"
)

// assumptionsSection has the checks, and the plots of the residuals.
func assumptionsSection(r *analysis.Result) document.Section {
	if r.Fit == nil {
		return document.Section{}
	}
	s := document.Section{
		Title: "Assumptions: " + strings.TrimSuffix(verdicts(r), "."),
		Lead:  "With many runs a test finds even a harmless departure, so a verdict weighs its size too.",
		Whole: true,
		Draw:  func(gallery *document.Gallery) { drawResiduals(gallery, r) },
		Files: []document.File{document.CSV("assumptions.csv", checksTable, r.Checks)},
	}
	if r.Checks != nil {
		s.Text = terminal.Prose("", "Assumptions: "+verdicts(r))
		s.Methods = "The assumptions of the analysis were checked, with these results: " + verdicts(r)
		s.Grids = []document.Grid{checksGrid(r)}
	}
	return s
}

// verdicts gives the verdict on each assumption.
func verdicts(r *analysis.Result) string {
	var parts []string
	for _, assumption := range analysis.Assumptions() {
		parts = append(parts, fmt.Sprintf("%s: %s", assumption, r.VerdictOn(assumption)))
	}
	return strings.Join(parts, "; ") + "."
}

func checksGrid(r *analysis.Result) document.Grid {
	g := document.Grid{Name: "assumptions", Caption: "Checks of the residuals", Labels: 4, Header: []string{"Assumption", "Verdict", "Evidence", "Test", "Statistic", "p"}}
	if r.Inference == analysis.Instances {
		g.Caption = "Checks of what the tests assume, with the instances as a sample"
	}
	for _, c := range r.Checks {
		assumption := c.Assumption
		if c.Factor != "" && c.Assumption == analysis.Normality {
			assumption += " of the effect of " + c.Factor
		} else if c.Factor != "" {
			assumption += " across " + c.Factor
		}
		g.Rows = append(g.Rows, []string{assumption, string(c.Verdict), c.Evidence, c.Name, rounded(c.Statistic, 4), spell.P(c.P)})
	}
	return g
}

func checksTable(checks []analysis.Check) document.Sheet {
	s := document.NewSheet("assumption,factor,test,statistic,p,verdict,evidence")
	for _, c := range checks {
		s.Add([]string{c.Assumption, c.Factor, c.Name}, []float64{c.Statistic, c.P}, string(c.Verdict), c.Evidence)
	}
	return s
}

func drawResiduals(gallery *document.Gallery, r *analysis.Result) {
	residuals := r.Fit.Residuals
	fitted, order := make([]float64, len(residuals)), make([]float64, len(residuals))
	for i, y := range r.Transformed {
		fitted[i], order[i] = y-residuals[i], float64(i+1)
	}
	orderLabel := "Order of the runs"
	if r.Observations.RunOrder == nil {
		orderLabel = "Order of the rows"
	}
	gallery.Add(plots.QQ(residuals), "residuals", "qq")
	gallery.Add(plots.Residuals(residuals, fitted, "Fitted "+r.FitLabel), "residuals", "fitted")
	gallery.Add(plots.Residuals(r.ResidualsInOrder(), order, orderLabel), "residuals", "order")
	for _, f := range r.Observations.Factors {
		if len(f.Levels) > 1 && len(f.Levels) <= maxBoxes {
			figure := plots.Box(f, residuals, "Residual")
			figure.Title = "Residuals by level"
			gallery.Add(figure, "residuals", "by", f.Name)
		}
	}
}
