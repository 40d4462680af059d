package usertable

import (
	"slices"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/results"
)

// keeps returns the [results.Reader.Keeps] that spares the cells of the rows which the
// condition leaves out, or nil if there is no condition.
func (f File) keeps(a analysis.Options) func(*results.Table, string) []bool {
	if a.Where == "" {
		return nil
	}
	return func(t *results.Table, column string) []bool {
		if f.Wide { // the condition may name the factor that stacking will make
			level := &results.Column{Name: stackedFactor(a), Levels: []string{column}, Codes: make([]int32, t.Rows())}
			t = &results.Table{Columns: append(slices.Clone(t.Columns), level)}
		}
		// A bad cell cannot be excused by a condition on that very cell.
		tested, _ := analysis.Options{Where: a.Where}.Columns(t.Names())
		if slices.Contains(tested, column) {
			return nil
		}
		kept, err := a.Keeps(t)
		if err != nil { // the analysis reports it
			return nil
		}
		return kept
	}
}

// withFailures returns the data with the response's failure marks as certain failures.
func (d data) withFailures() data {
	response, err := d.table.Column(d.options.Response)
	if err != nil || len(response.Failed) == 0 { // the analysis reports a missing column
		return d
	}
	var outcomes analysis.Outcomes
	if d.options.Outcomes != nil {
		outcomes = *d.options.Outcomes
	}
	outcomes.Failures = slices.Clone(outcomes.Failures)
	for _, cell := range response.Failed {
		outcomes.Failures = append(outcomes.Failures, analysis.Failure(cell))
	}
	d.options.Outcomes = &outcomes
	return d
}
