package analysis

import (
	"cmp"
	"fmt"
	"math"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// price returns each failure with the value of the response that the rule names for it.
func (l *ledger) price(successes []float64, failures []Failure) ([]penalty.Failure, error) {
	reliability := l.Reliability
	reliability.Measured = l.Options.Response
	if m := l.outcomes.Measured; m != nil {
		reliability.Measured = m.Column
	}
	var err error
	limits := make([]float64, len(failures))
	if l.rule.Kind == penalty.PAR10 {
		limits, err = l.limits(successes, failures)
	}
	if err != nil {
		return nil, err
	}
	priced := make([]penalty.Failure, len(failures))
	for i, f := range failures {
		price := l.rule.Price(limits[i])
		if m := l.outcomes.Measured; m != nil && m.Deviation != nil && isNumber(price) {
			price = m.Deviation(f.Row, price)
		}
		if math.IsNaN(price) {
			reliability.AsWorst++
		}
		priced[i] = penalty.Failure{Run: f.Row, Price: price}
	}
	return priced, nil
}

// limits returns the time limit of each failure. One that is unknown is the greatest
// that is known, or else the slowest success rounded up.
func (l *ledger) limits(successes []float64, failures []Failure) ([]float64, error) {
	reliability := l.Reliability
	fastest, slowest, err := l.measuredRange(successes)
	if err != nil {
		return nil, err
	}
	greatest := 0.0
	for _, f := range failures {
		greatest = max(greatest, f.Limit)
	}
	if fastest < 0 || greatest == 0 && slowest == 0 {
		return nil, fmt.Errorf("par10 is for a time, and %s has the value %s; use worst or a number",
			reliability.Measured, number.Format(fastest))
	}
	if greatest == 0 {
		greatest = penalty.RoundLimit(slowest)
		reliability.LimitInferred = true
	}
	if fastest > penalty.LimitFactor*greatest {
		return nil, fmt.Errorf("par10 is for a time, and every value of %s is over ten times the limit of %s; "+
			"use worst or a number", reliability.Measured, number.Format(greatest))
	}
	reliability.Limit = greatest
	limits := make([]float64, len(failures))
	for i, f := range failures {
		limits[i] = cmp.Or(f.Limit, greatest)
		if limits[i] != greatest {
			reliability.Limit = 0
		}
	}
	return limits, nil
}

// measuredRange returns the least and the greatest success, as the user measures them.
func (l *ledger) measuredRange(successes []float64) (least, greatest float64, err error) {
	column, err := l.source.Column(l.Reliability.Measured)
	if err != nil {
		return 0, 0, err
	}
	least, greatest = math.Inf(1), math.Inf(-1)
	for row, x := range column.Floats() {
		if row < len(successes) && isNumber(successes[row]) && isNumber(x) {
			least = min(least, x)
			greatest = max(greatest, x)
		}
	}
	return least, greatest, nil
}

// warnOfLenience says when a price makes failing better than succeeding.
func (l *ledger) warnOfLenience(runs penalty.Runs, failures []penalty.Failure) {
	if l.rule.Kind == penalty.Worst {
		return
	}
	instances := &results.Column{Levels: make([]string, runs.Instances), Codes: runs.Instance}
	if runs.Instance == nil {
		instances = &results.Column{Levels: []string{""}, Codes: make([]int32, len(runs.Values))}
	}
	worst := results.BestFound(runs.Values, instances, !runs.Maximise)
	lenient := 0
	for _, f := range failures {
		code := instances.Codes[f.Run]
		if code != results.Missing && l.sign()*f.Price < l.sign()*worst[code] {
			lenient++
		}
	}
	if lenient > 0 {
		l.warn("for %s, Options.Failures %s is a better value of %s than a success on the same instance has, "+
			"which rewards failing; use a worse number, or worst",
			number.Count(lenient, "failure"), l.Options.Failures, l.Reliability.Measured)
	}
}
