package summary

import (
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
)

// ConfirmationDir returns the run directory of the directory's confirmation.
func (d *Directory) ConfirmationDir() string { return filepath.Join(d.Path, spec.ConfirmationDir) }

// addConfirmation adds the outcome of the directory's confirmation, if it has one
// of the levels that the report recommends.
func (w *draft) addConfirmation(r *report.Report) error {
	c, err := Open(w.ConfirmationDir())
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !c.confirms(r.Best) {
		w.warn("the confirmation is unfinished or of other levels, and is not shown; run the experiment again to renew it")
		return nil
	}
	w.warnOfFailuresIn(c)
	result, chosen, err := c.resultOf(w.confirmationOptions(c))
	if err != nil || len(result.PairTests) == 0 {
		w.warn("the confirmation has too few results to compare; see doelab status %s", shellwords.Join(c.Path))
		return nil
	}
	if chosen.Replaced != nil && result.Options.Response == chosen.Response() {
		w.warn("in the confirmation, %v", *chosen.Replaced)
	}
	test := result.PairTests[0]
	r.Confirmation = &report.Confirmation{
		PairTest: test,
		Label:    result.Label,
		Better:   isBetter(test.Difference, 0, result.Options.Maximise),
	}
	return nil
}

// confirmationOptions are the confirmation's own, with the index and failures as in this
// analysis. A price is in the unit of its response, so it does not carry over to another.
func (w *draft) confirmationOptions(c *Directory) analysis.Options {
	options := c.Spec.Analysis
	if w.reference.Replaced != nil && options.Reference == "" {
		options.Reference = reference.Index.Keyword()
	}
	if options.Response == w.options.Analysis.Response {
		options.Failures = w.options.Analysis.Failures
	}
	return options
}

// warnOfFailuresIn warns if either side of a confirmation had runs that did not succeed.
func (w *draft) warnOfFailuresIn(d *Directory) {
	const recommendation, baseline = 0, 1 // levels of the first factor
	var failures [2]int
	for i := range d.Runs.Len() {
		if d.Outcome(i).Status.IsFailure() {
			failures[d.Runs.Design.Treatment(d.Runs.Run(i).Treatment)[0]]++
		}
	}
	if failures != [2]int{} {
		w.warn("in the confirmation, %s of the recommendation and %s of the baseline "+
			"did not succeed, out of %s in all; they count as the experiment's failures do; for why, see doelab status %s",
			number.Count(failures[recommendation], "run"), number.Grouped(failures[baseline]),
			number.Grouped(d.Runs.Len()), shellwords.Join(d.Path))
	}
}

// confirms reports whether the directory is a finished confirmation of some values.
func (d *Directory) confirms(values map[string]string) bool {
	compared := d.Spec.Configurations
	return len(compared) == 2 && compared[0].Name() == spec.Named(values).Name() && d.Count().Pending() == 0
}
