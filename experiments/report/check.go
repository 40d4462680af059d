package report

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/results"
)

// check refuses a report that cannot be written, before any file is touched.
func check(r *Report, doc document.Document) error {
	if doc.Sections == nil {
		return errors.New("the report has no analysis; set Report.Result to what analysis.Analyze returns")
	}
	if err := checkTable(r.Failures); err != nil {
		return fmt.Errorf("in Report.Failures: %w", err)
	}
	if r.Race != nil {
		if err := checkTable(r.Race.Table); err != nil {
			return fmt.Errorf("in Race.Table: %w", err)
		}
	}
	for _, factor := range slices.Sorted(maps.Keys(r.Convergence)) {
		for _, c := range r.Convergence[factor] {
			if len(c.X) != len(c.Y) {
				return fmt.Errorf("in Report.Convergence: the curve of %s = %s has %d values of X and %d of Y",
					factor, c.Name, len(c.X), len(c.Y))
			}
		}
	}
	return nil
}

// checkTable refuses a table, if there is one, that could not be written.
func checkTable(t *results.Table) error {
	if t == nil {
		return nil
	}
	return t.WriteCSV(io.Discard)
}
