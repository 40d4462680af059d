package penalty

import (
	"math"
	"slices"
)

// A block has the costs of rival treatments on one instance and seed. NaN is a failure.

// AnySucceeded reports whether a block says anything of its treatments.
func AnySucceeded(block []float64) bool {
	return slices.ContainsFunc(block, func(cost float64) bool { return !math.IsNaN(cost) })
}

// Add counts the runs of one treatment, by its place in each of some blocks.
func (r *Record) Add(treatment int, blocks ...[]float64) {
	for _, block := range blocks {
		r.Runs++
		if !math.IsNaN(block[treatment]) {
			continue
		}
		r.Failures++
		if AnySucceeded(block) {
			r.Own++
		}
	}
}

// LeavesOut reports whether a paired comparison must do without a block.
func (p Policy) LeavesOut(block []float64) bool {
	return p.Drops() && slices.ContainsFunc(block, math.IsNaN)
}

// ChargeAll charges every NaN among some runs, whose time limit is 0 if they have none.
// It returns the price or, if that is NaN, the margin of [Runs.Charge].
func (p Policy) ChargeAll(r Runs, limit float64) (price, margin float64) {
	price = p.Price(limit)
	if p.NeedsLimit() && limit <= 0 {
		price = math.NaN()
	}
	var failures []Failure
	for run, value := range r.Values {
		if math.IsNaN(value) {
			failures = append(failures, Failure{Run: run, Price: price})
		}
	}
	return price, r.Charge(failures)
}
