package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/plots"
)

// anovaSection has the table, and says which factors matter.
func anovaSection(r *analysis.Result, raced bool) document.Section {
	if r.Fit == nil {
		return document.Section{}
	}
	g := anovaGrid(r)
	var lead string
	g.Shaded, lead = significantRows(r)
	if raced {
		g.Caption += ", from the opening of the race alone"
	}
	return document.Section{
		Lead:       lead,
		Rank:       document.Evidence,
		Text:       g.Text(),
		Brief:      g.Text(),
		Paragraphs: findings(r),
		Methods:    anovaMethods(r),
		Title:      "Analysis of variance",
		Grids:      []document.Grid{g},
		Whole:      true,
		Draw:       func(gallery *document.Gallery) { drawRatios(gallery, r) },
		MainFiles:  []document.File{document.CSV("anova.csv", anovaTable, r)},
	}
}

// significantRows returns the terms that the inference in use finds significant, with a
// sentence that says so.
func significantRows(r *analysis.Result) (rows []int, legend string) {
	column := "p"
	if r.Inference == analysis.Instances {
		column = "p, instances"
	}
	for i, row := range testedRows(r) {
		if row.Factors != nil && row.P < r.Comparison.Alpha {
			rows = append(rows, i)
			legend = fmt.Sprintf("Significant factors and interactions are shaded: their %q is below %v.", column, r.Comparison.Alpha)
		}
	}
	return rows, legend
}

func anovaGrid(r *analysis.Result) document.Grid {
	g := document.Grid{
		Name: "anova", Labels: 1,
		Caption: "ANOVA of " + r.FitLabel + ", " + r.Fit.Type.String() + " sums of squares, " + number.Count(len(r.Fit.Residuals), "observation"),
		Header:  []string{"Source", "df", "Sum of squares", "Mean square", "F", "p", "Partial η²"},
	}
	if r.Sample != nil {
		g.Header = append(g.Header, "F, instances", "p, instances")
	}
	for _, row := range allRows(r.Fit) {
		cells := []string{
			row.Source, strconv.Itoa(row.DF), rounded(row.SumSq, 5), rounded(row.MeanSq, 5),
			fixed(row.F, 2), spell.P(row.P), fixed(row.PartialEtaSq, 3),
		}
		if r.Sample != nil {
			test := sampleRow(r.Sample, row)
			cells = append(cells, fixed(test.F, 2), spell.P(test.P))
		}
		g.Rows = append(g.Rows, cells)
	}
	return g
}

func allRows(fit *anova.Result) []anova.Row {
	return append(slices.Clone(fit.Rows), fit.Residual, fit.Total)
}

// anovaTable is pooled, with the tests on instances as a sample beside it, if there are any.
func anovaTable(result *analysis.Result) document.Sheet {
	header := "source,df,sum_sq,mean_sq,f,p,eta_sq,partial_eta_sq,omega_sq,ss_type"
	if result.Sample != nil {
		header += ",f_instances,df1_instances,df2_instances,p_instances"
	}
	s := document.NewSheet(header)
	for _, r := range allRows(result.Fit) {
		numbers := []float64{
			float64(r.DF), r.SumSq, r.MeanSq, r.F, r.P, r.EtaSq, r.PartialEtaSq, r.OmegaSq, float64(result.Fit.Type),
		}
		if result.Sample != nil {
			test := sampleRow(result.Sample, r)
			numbers = append(numbers, test.F, test.DF1, test.DF2, test.P)
		}
		s.Add([]string{r.Source}, numbers)
	}
	return s
}

// sampleRow returns the sample's test of a line of the pooled table, or NaN if that is no term.
func sampleRow(sample *anova.Sample, pooled anova.Row) anova.SampleRow {
	if row, ok := sample.Row(pooled.Source); ok && pooled.Factors != nil {
		return row
	}
	none := math.NaN()
	return anova.SampleRow{F: none, DF1: none, DF2: none, P: none}
}

// testedRows returns the rows of the ANOVA with the F and p of the inference in use.
func testedRows(r *analysis.Result) []anova.Row {
	rows := slices.Clone(r.Fit.Rows)
	for i, row := range rows {
		if test, ok := r.TestOf(row.Source); ok && row.Factors != nil {
			rows[i].F = test.F
			rows[i].P = test.P
		}
	}
	return rows
}

// findings says in sentences which factors matter.
func findings(r *analysis.Result) (sentences []string) {
	rows := testedRows(r)
	slices.SortStableFunc(rows, func(a, b anova.Row) int { return cmp.Compare(b.F, a.F) })
	var matter, idle, untested, given, interactions []string
	for _, row := range rows {
		controllable := slices.ContainsFunc(row.Factors, func(f string) bool { return slices.Contains(r.Options.Factors, f) })
		share := fmt.Sprintf("%s (%s%% of the variation)", row.Source, rounded(100*row.EtaSq, 2))
		switch significant := row.P < r.Comparison.Alpha; {
		case len(row.Factors) > 1:
			if significant && controllable {
				interactions = append(interactions, row.Source)
			}
		case controllable && significant:
			matter = append(matter, share)
		case controllable && math.IsNaN(row.P):
			untested = append(untested, row.Source)
		case controllable:
			idle = append(idle, row.Source)
		case significant:
			given = append(given, share)
		}
	}
	for _, s := range []struct {
		format string
		items  []string
	}{
		{"What matters, in falling order of F: %s.", matter},
		{"No significant effect was found for %s.", idle},
		{"These data cannot test %s.", untested},
		{"These interact, so the best level of one depends on the other: %s.", interactions},
		{"Not for you to choose, but significant too: %s.", given},
	} {
		if s.items != nil {
			sentences = append(sentences, fmt.Sprintf(s.format, suggest.List(s.items)))
		}
	}
	return sentences
}

func anovaMethods(r *analysis.Result) string {
	var factors []string
	for _, f := range r.Rows.Factors {
		factors = append(factors, fmt.Sprintf("%s (%s)", f.Name, number.Count(len(f.Levels), "level")))
	}
	text := ""
	if len(r.Transformed) < len(r.Rows.Response) {
		what := "The replicates of each treatment on each instance"
		if r.Options.Average == analysis.AverageInstances {
			what = "The runs that share the level of every factor"
		}
		text += what + " were averaged. "
	}
	text += fmt.Sprintf("The response, %s, was analysed by an analysis of variance of %s, with %s sums of squares",
		r.FitLabel, number.Count(len(r.Transformed), "observation"), r.Fit.Type)
	if factors != nil {
		text += " and the factors " + strings.Join(factors, ", ")
	}
	if r.Rows.Block != nil {
		text += fmt.Sprintf(", in %d blocks (%s)", len(r.Rows.Block.Levels), r.Rows.Block.Name)
	}
	order := 1
	for _, row := range r.Fit.Rows {
		order = max(order, len(row.Factors))
	}
	if order > 1 {
		text += fmt.Sprintf(". The model has interactions of up to %d factors", order)
	}
	return text + fmt.Sprintf(". Least-squares means were compared by %s at α = %v; "+
		"in the plots, two means differ when their bars do not overlap, unless a note says otherwise.",
		r.Comparison.Intervals.Title(), r.Comparison.Alpha)
}

func drawRatios(gallery *document.Gallery, r *analysis.Result) {
	rows := testedRows(r)
	if len(r.Means) < 2 || !slices.ContainsFunc(rows, func(row anova.Row) bool { return row.Factors != nil && row.F > 0 }) {
		return
	}
	f := plots.FRatios(&anova.Result{Rows: rows}, r.Comparison.Alpha)
	if r.Inference == analysis.Instances {
		f.Title += ", with the instances as a sample"
	}
	gallery.Add(f, "f-ratios")
}
