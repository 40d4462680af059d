package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/transform"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// The ways to count a failure, as in [Reliability.Rule]. [Options.Failures] takes the
// first three, or the number itself.
const (
	// FailuresWorst is worse than every success on the instance, by a margin.
	FailuresWorst = string(penalty.Worst)
	// FailuresPAR10 is ten times the time limit.
	FailuresPAR10 = string(penalty.PAR10)
	// FailuresDrop leaves failures out.
	FailuresDrop = string(penalty.Drop)
	// FailuresValue is a number that the user gave.
	FailuresValue = string(penalty.Value)
)

// Outcomes say which rows of a table are runs that did not succeed.
type Outcomes struct {
	// Failures are certain, whatever their rows hold as the response.
	Failures []Failure
	// Complete says that there are no others. Otherwise a row without a response may be
	// a failure too: it is one if [Options.Failures] is set, or if such rows fall unevenly.
	Complete bool
	// Measured is set when the response is the deviation of another column.
	Measured *Measured

	// pricedFor is the response whose unit limits and prices are in, once that is known.
	pricedFor string
}

// A Failure is a run that did not succeed.
type Failure struct {
	// Row is the table's, from 0.
	Row      int
	TimedOut bool
	// Limit is the time that the run was allowed, in the unit that the user measures,
	// or 0 if that is unknown.
	Limit float64
}

// Measured says how a response such as RPD comes from what the user measures.
type Measured struct {
	// Column has the user's values, and Maximise is their direction.
	Column   string
	Maximise bool
	// Deviation returns the response that a row would have with some value, without
	// moving the reference. It is NaN where the instance has no reference.
	Deviation func(row int, value float64) float64
}

// With returns a copy of the outcomes, which may be nil, for a response that is measured so.
func (o *Outcomes) With(m *Measured) *Outcomes {
	outcomes := *cmp.Or(o, &Outcomes{})
	outcomes.Measured = m
	return &outcomes
}

// RowFailed reports whether one of [Result.Rows] is a run that did not succeed. Failures
// that were dropped are not among those rows; [Result.Reliability] counts them.
func (r *Result) RowFailed(row int) bool {
	return r != nil && row >= 0 && row < len(r.Rows.failed) && r.Rows.failed[row]
}

func (o Options) checkFailures() error {
	rule, err := penalty.Parse(o.Failures)
	maximise := o.Maximise || o.Outcomes != nil && o.Outcomes.Measured != nil && o.Outcomes.Measured.Maximise
	if rule.Kind == penalty.PAR10 && maximise {
		err = errors.New("par10 is for a time, of which less is better, and this response is maximised; " +
			"use worst or a number")
	}
	return fault("failures", err)
}

// A ledger works out what the failures of one table count as.
type ledger struct {
	*Result
	source   *results.Table
	outcomes Outcomes
	rule     penalty.Policy
	// values is the response, and excluded marks the rows that the condition leaves out.
	values   []float64
	excluded []bool
	// unit is the instance, or else the block, and may be nil. treatment has the
	// controllable factors.
	unit      *results.Column
	treatment []*results.Column
}

// countFailures gives the failures their values, and sets [Result.Reliability]. It
// returns a new response and marks the rows that were charged, or nil if none failed.
func (l *ledger) countFailures() (values []float64, charged []bool, err error) {
	l.settleRule()
	failures, blanks, err := l.findFailures()
	if err != nil || len(failures)+len(blanks) == 0 {
		return nil, nil, err
	}
	var factors []anova.Factor
	for _, c := range l.treatment {
		factors = append(factors, *asFactor(c, nil))
	}
	reliability := &Reliability{Rule: string(l.rule.Kind), Value: l.rule.Value}
	if l.Options.Failures == "" && len(blanks) > 0 {
		reliability.Uneven = tallyFailures(factors, l.excluded, blanks).unevenOn()
	}
	if l.Options.Failures != "" || reliability.Uneven != "" {
		failures = append(failures, blanks...)
	}
	if len(failures) == 0 {
		return nil, nil, nil
	}
	tallyFailures(factors, l.excluded, failures).fill(reliability)
	l.Reliability = reliability
	values = l.successes(failures)
	if l.rule.Kind == penalty.Drop || !slices.ContainsFunc(values, isNumber) {
		return values, nil, nil
	}
	if err := l.charge(values, failures); err != nil {
		return nil, nil, fault("failures", err)
	}
	l.warnOfGuess(len(blanks))
	charged = make([]bool, len(values))
	for _, f := range failures {
		charged[f.Row] = true
	}
	return values, charged, nil
}

func isNumber(x float64) bool { return !math.IsNaN(x) }

// settleRule reads the options. A price is in the unit of the first response that was
// analysed, so when a claim turns to another, its failures count as the worst.
func (l *ledger) settleRule() {
	l.rule, _ = penalty.Parse(l.Options.Failures) // checked with the options
	if l.Options.Outcomes == nil {
		return
	}
	l.outcomes = *l.Options.Outcomes
	l.outcomes.pricedFor = cmp.Or(l.outcomes.pricedFor, l.Options.Response)
	l.Options.Outcomes = new(l.outcomes)
	if l.outcomes.pricedFor != l.Options.Response && l.rule.Kind != penalty.Drop {
		l.rule = penalty.Policy{Kind: penalty.Worst}
		l.outcomes.Measured = nil
	}
}

// findFailures returns the certain failures, and the other rows that may be.
func (l *ledger) findFailures() (certain, blanks []Failure, err error) {
	listed := make([]bool, len(l.values))
	for _, f := range l.outcomes.Failures {
		if f.Row < 0 || f.Row >= len(l.values) {
			return nil, nil, fmt.Errorf("the table has no row %d, which Options.Outcomes lists; rows count from 0", f.Row)
		}
		if !l.excluded[f.Row] && !listed[f.Row] {
			certain = append(certain, f)
		}
		listed[f.Row] = true
	}
	if l.outcomes.Complete {
		return certain, nil, nil
	}
	for row, y := range l.values {
		if math.IsNaN(y) && !l.excluded[row] && !listed[row] {
			blanks = append(blanks, Failure{Row: row})
		}
	}
	return certain, blanks, nil
}

// successes returns a copy of the response with NaN for the failures.
func (l *ledger) successes(failures []Failure) []float64 {
	values := slices.Clone(l.values)
	for _, f := range slices.Concat(failures, l.outcomes.Failures) {
		values[f.Row] = math.NaN()
	}
	return values
}

// charge writes what the failures count as into values, which has the successes.
func (l *ledger) charge(values []float64, failures []Failure) error {
	priced, err := l.price(values, failures)
	if err != nil {
		return err
	}
	scale, _ := transform.Parse(l.Options.Transform) // checked with the options
	runs := penalty.Runs{Values: values, Maximise: l.Options.Maximise, Transform: scale}
	if l.unit != nil {
		instances := l.unit.Categories(nil)
		runs.Instance = instances.Codes
		runs.Instances = len(instances.Levels)
	}
	l.warnOfLenience(runs, priced)
	// A row that the condition leaves out must not set the worst value or the margin.
	for row, excluded := range l.excluded {
		if excluded {
			values[row] = math.NaN()
		}
	}
	l.Reliability.Margin = runs.Charge(priced)
	for row, excluded := range l.excluded {
		if excluded {
			values[row] = l.values[row]
		}
	}
	return nil
}

// warnOfGuess says that blanks were taken for failures without being asked to.
func (l *ledger) warnOfGuess(blanks int) {
	if l.Reliability.Uneven == "" {
		return
	}
	l.warn("%s without a value fall unevenly on %s, so they are taken for failures and count as worst; "+
		"if they were never run, use Options.Failures drop; for timeouts there is also par10, or a number",
		number.Count(blanks, "row"), l.Reliability.Uneven)
}

// withNumbers returns a table in which one column has other values.
func withNumbers(t *results.Table, name string, values []float64) *results.Table {
	columns := slices.Clone(t.Columns)
	i := slices.IndexFunc(columns, func(c *results.Column) bool { return c.Name == name })
	columns[i] = &results.Column{Name: name, Numbers: values}
	return &results.Table{Columns: columns}
}

// spellLevels names the treatment of a row.
func spellLevels(factors []anova.Factor, row int32) string {
	var levels []string
	for _, f := range factors {
		if code := f.Codes[row]; code != results.Missing {
			levels = append(levels, f.Name+"="+f.Levels[code])
		}
	}
	return strings.Join(levels, " ")
}
