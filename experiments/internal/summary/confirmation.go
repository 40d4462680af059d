package summary

import (
	"errors"
	"io/fs"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/report"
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
		r.Warnings = append(r.Warnings,
			"the confirmation is unfinished or of other levels, and is not shown; run the experiment again to renew it")
		return nil
	}
	result, err := c.result()
	if err != nil || len(result.PairTests) == 0 {
		r.Warnings = append(r.Warnings, "the confirmation has too few results to compare; see doelab status "+c.Path)
		return nil
	}
	test := result.PairTests[0]
	r.Confirmation = &report.Confirmation{
		PairTest: test,
		Label:    result.Label,
		Better:   isBetter(test.Difference, 0, result.Options.Maximise),
	}
	return nil
}

// confirms reports whether the directory is a finished confirmation of some values.
func (d *Directory) confirms(values map[string]string) bool {
	compared := d.Spec.Configurations
	return len(compared) == 2 && compared[0].Name() == spec.Named(values).Name() && d.Count().Pending() == 0
}
