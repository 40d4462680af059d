package summary

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/results"
)

// Measure returns the table of runs.csv for an analysis, and the measure that its column rpd has.
func (d *Directory) Measure(o analysis.Options) (*results.Table, reference.Choice, error) {
	from := reference.Parse(o.Reference)
	runs, err := d.RunsTable(from.WhereDefined()) // the condition may read any column, rpd too
	if err != nil {
		return nil, reference.Choice{}, err
	}
	objective, _ := runs.Column(spec.ObjectiveColumn) // always there
	s := reference.Sample{Values: objective.Numbers, Instances: runs.Columns[0], Maximise: d.Spec.Solver.Maximise}
	s.Fixed, _ = d.References(from) // the table was made with them
	if o.Where != "" {
		s.Kept, _ = o.Keeps(d.withFinishTimes(runs)) // the analysis reports a fault
	}
	chosen, err := from.Choose(s)
	if err == nil && chosen.Replaced != nil {
		runs, err = d.RunsTable(chosen.Reference)
	}
	return runs, chosen, err
}

// withFinishTimes adds to the table of runs the column that only an analysis has.
func (d *Directory) withFinishTimes(runs *results.Table) *results.Table {
	times := &results.Column{Name: spec.FinishedColumn, Numbers: make([]float64, runs.Rows())}
	for row, i := range d.Finished() {
		times.Numbers[row] = float64(d.Outcome(int(i)).Finished)
	}
	return &results.Table{Columns: append(slices.Clone(runs.Columns), times)}
}

// bestFound returns each instance's best objective in the table of runs.
func bestFound(runs *results.Table, maximise bool) []float64 {
	objectives, _ := runs.Column(spec.ObjectiveColumn) // always there
	return results.BestFound(objectives.Numbers, runs.Columns[0], maximise)
}

// warnOfMeasure tells of the choice of the measure. Where the response is another, that
// concerns only runs.csv.
func (w *draft) warnOfMeasure(response string) {
	switch {
	case isRPD(response):
		w.warnings = append(w.warnings, w.reference.Warnings()...)
	case w.reference.Replaced != nil:
		w.note("in the column rpd of runs.csv: %v", *w.reference.Replaced)
	}
}

func isRPD(response string) bool { return strings.EqualFold(response, spec.RPDColumn) }

// judge gives the verdict on a claim. Its figures were written for RPD, so it has none if
// the index has taken RPD's place.
func (w *draft) judge(result *analysis.Result, c analysis.Claim) analysis.Judgement {
	j := result.Judge(c, w.Profile)
	response := cmp.Or(c.Response, w.ModelOptions(w.options.Analysis).Response)
	if hasFigure := c.Mean != nil || c.Tolerance > 0; !hasFigure || w.reference.Replaced == nil || !isRPD(response) {
		return j
	}
	return analysis.Judgement{
		Claim:    j.Claim,
		Paper:    j.Paper,
		Measured: `its figures are of RPD, which is undefined here; if they are of the RDI, set reference = "rdi"`,
		Verdict:  analysis.Inconclusive,
		Deferred: j.Deferred,
	}
}
