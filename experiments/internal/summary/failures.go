package summary

import (
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/results"
)

// addFailures adds a table of the runs that did not succeed, with the reasons.
func (w *draft) addFailures(r *report.Report) error {
	if w.counts.Unsuccessful() == 0 {
		return nil
	}
	var runs []int32
	status := &results.Column{Name: spec.StatusColumn}
	reason := &results.Column{Name: "reason"}
	err := w.Scan(func(i int, record *results.Record) {
		if record.Status != results.OK {
			runs = append(runs, int32(i))
			status.Add(string(record.Status))
			reason.Add(record.Notes[store.ErrorNote])
		}
	})
	r.Failures = w.Table(runs)
	r.Failures.Columns = append(r.Failures.Columns, status, reason)
	return err
}
