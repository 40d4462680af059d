package report

import (
	"fmt"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
)

// shadeSignificant marks on the page the significant terms of the ANOVA's section, by the
// inference in use.
func shadeSignificant(s document.Section, r *analysis.Result) document.Section {
	if r.Fit == nil {
		return s
	}
	column := "p"
	if r.Inference == analysis.Instances {
		column = "p, instances"
	}
	for i, row := range testedRows(r) {
		if row.Factors != nil && row.P < r.Comparison.Alpha {
			s.Grids[0].Shade(i)
			s.Lead = fmt.Sprintf("Significant factors and interactions are shaded: their %q is below %v.", column, r.Comparison.Alpha)
		}
	}
	return s
}
