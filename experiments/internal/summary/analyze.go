package summary

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/shellwords"
	"github.com/doelab/doelab/results"
)

// Options say how to analyse. The package experiments documents them, as AnalyzeOptions.
type Options struct {
	Analysis analysis.Options
	Plots    report.Options
	Dir      string
	Command  []string
}

// FileOptions returns the analysis that a spec asks for.
func FileOptions(s *spec.Spec) Options { return Options{Analysis: s.Analysis, Plots: s.Plots} }

// Commands returns the command line that asked for the analysis, if one did.
func (o Options) Commands() []string {
	if o.Command == nil {
		return nil
	}
	return []string{shellwords.Join(o.Command...)}
}

// A draft is what the sections of a report are made from.
type draft struct {
	*Directory
	options   Options
	counts    Counts
	reference reference.Reference
	// runs is the table of runs.csv.
	runs *results.Table
}

// sections are the parts of a report, in the order in which they are added. Each
// fills in its own fields and adds its warnings, and writes no file.
var sections = []func(*draft, *report.Report) error{
	(*draft).addOrigin,
	(*draft).addRecommendation,
	(*draft).addRace,
	(*draft).addClaims,
	(*draft).addConfirmation,
	(*draft).addTraces,
	(*draft).addFailures,
}

// Analyze writes runs.csv, analyses the runs so far, and writes the tables and
// figures. runs.csv is written even when no model can be fitted. A report comes
// with an error only when its files could not be written.
func (d *Directory) Analyze(ctx context.Context, o Options) (*report.Report, error) {
	if err := cmp.Or(d.ModelOptions(o.Analysis).Check(d.ColumnNames()), o.Plots.Check()); err != nil {
		return nil, err
	}
	if d.IsTuning() {
		if err := d.checkTuningOptions(o); err != nil {
			return nil, err
		}
	}
	w := &draft{Directory: d, options: o, counts: d.Count(), reference: reference.Parse(o.Analysis.Reference)}
	if err := w.checkProgress(); err != nil {
		return nil, err
	}
	out := cmp.Or(o.Dir, d.Path)
	runs, err := d.writeRuns(out, w.reference)
	if err != nil {
		return nil, err
	}
	w.runs = runs
	if d.IsTuning() {
		return w.explainTuning(ctx, out)
	}
	result, err := d.analyzeRuns(runs, o.Analysis)
	if err != nil {
		return nil, err
	}
	result.Warnings = slices.Concat(w.runWarnings(), d.AliasWarnings(), result.Warnings)
	r := &report.Report{Result: result, Title: d.Name()}
	for _, add := range sections {
		if err := add(w, r); err != nil {
			return nil, err
		}
	}
	return r, r.Write(ctx, out, o.Plots)
}

// checkProgress refuses a directory that has too few runs to analyse.
func (w *draft) checkProgress() error {
	if standing := w.strategy.Standing(); standing != nil && standing.Stages < w.Spec.Racing.Opening() {
		return fmt.Errorf("the race in %s has not finished its first %d instances yet", w.Path, w.Spec.Racing.Opening())
	}
	if w.counts.Pending() == w.counts.Planned {
		return fmt.Errorf("%s has no finished run yet", w.Path)
	}
	return nil
}

// writeRuns writes runs.csv and returns its table. If RPD cannot be measured, it
// writes the file without, and says why.
func (d *Directory) writeRuns(out string, from reference.Reference) (*results.Table, error) {
	runs, unmeasured := d.RunsTable(from)
	if unmeasured != nil {
		runs, _ = d.RunsTable(reference.Reference{Kind: reference.None}) // which cannot fail
	}
	return runs, errors.Join(unmeasured, atomicfile.Write(filepath.Join(out, "runs.csv"), runs.WriteCSV))
}

// result analyses the directory as its file says, and writes nothing.
func (d *Directory) result() (*analysis.Result, error) { return d.resultOf(d.Spec.Analysis) }

func (d *Directory) resultOf(o analysis.Options) (*analysis.Result, error) {
	runs, err := d.RunsTable(reference.Parse(o.Reference))
	if err != nil {
		return nil, err
	}
	return d.analyzeRuns(runs, o)
}

// analyzeRuns analyses what [Directory.RunsTable] returned.
func (d *Directory) analyzeRuns(runs *results.Table, given analysis.Options) (*analysis.Result, error) {
	options := d.ModelOptions(given)
	options.Candidates = d.candidates(options)
	finished := d.Finished()
	table := &results.Table{Columns: append(slices.Clone(runs.Columns), d.finishTimes(finished))}
	from := reference.Parse(options.Reference)
	if from.Kind == reference.Index && options.Response == spec.RPDColumn {
		// runs.csv has the index in its column rpd, and the report calls it by its name.
		index, _ := table.Column(spec.RPDColumn) // always there
		options.Response = from.Response()
		table.Columns = append(table.Columns, &results.Column{Name: options.Response, Numbers: index.Numbers})
	}
	standing := d.strategy.Standing()
	if standing != nil {
		opening := d.openingRows(standing, finished)
		table = table.Select(opening)
		finished = results.Pick(finished, opening)
	}
	outcomes, err := d.outcomes(table, finished, options)
	if err != nil {
		return nil, err
	}
	options.Outcomes = outcomes
	if options.Response != from.Response() {
		options.Reference = "" // any other response is wanted as it is
	}
	result, err := analysis.Analyze(table, options)
	if err != nil {
		return nil, err
	}
	result.Options.Reference = given.Reference
	if standing != nil {
		result.Choices = nil // the race chooses, from more than its opening
	}
	return result, nil
}

func (d *Directory) finishTimes(runs []int32) *results.Column {
	times := &results.Column{Name: spec.FinishedColumn, Numbers: make([]float64, len(runs))}
	for row, i := range runs {
		times.Numbers[row] = float64(d.Outcome(int(i)).Finished)
	}
	return times
}

func (w *draft) addClaims(r *report.Report) error {
	for _, claim := range w.Spec.Claims {
		r.Claims = append(r.Claims, r.Judge(claim, w.Profile))
	}
	return nil
}
