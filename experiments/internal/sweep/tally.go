package sweep

import (
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/strategy"
)

// A tally counts a sweep's runs, and weighs them by their budgets.
type tally struct {
	started time.Time
	// done and total count the runs of the share, earlier sweeps' too.
	done, total int
	// failed counts the failures of this sweep, and streak those since the last success.
	failed, streak int
	// These weigh all runs of the share, those that are left, and those that this
	// sweep has made.
	totalWeight, leftWeight, sweptWeight float64
	// slow names a run that is taking far too long, if one is.
	slow string
	// best is the best configuration so far, if the strategy names one.
	best string
}

// recount forgets the share, which is about to be counted again.
func (t *tally) recount() {
	t.done, t.total = 0, 0
	t.totalWeight, t.leftWeight = 0, 0
}

func (t *tally) countDone(weight float64) {
	t.total++
	t.done++
	t.totalWeight += weight
}

func (t *tally) countLeft(runs int, weight float64) {
	t.total += runs
	t.totalWeight += weight
	t.leftWeight += weight
}

// finish notes that a run which was left has been made.
func (t *tally) finish(weight float64, outcome store.Outcome) {
	t.done++
	t.sweptWeight += weight
	t.leftWeight = max(0, t.leftWeight-weight)
	if outcome.Status.IsFailure() {
		t.failed++
		t.streak++
	}
	if outcome.Status == store.Succeeded || outcome.Rejected { // a program that turns a run down works
		t.streak = 0
	}
}

// isHopeless reports whether the first runs have all failed, or many in a row.
func (t *tally) isHopeless(p strategy.Patience) bool {
	failedFromTheStart := t.streak == p.AtTheStart && t.done == t.streak
	return (failedFromTheStart || t.streak == p.InARow) && t.done < t.total
}

func (t *tally) progress() Progress {
	p := Progress{Done: t.done, Total: t.total, Failed: t.failed, Fraction: 1 - t.leftWeight/t.totalWeight, Slow: t.slow}
	p.Best = t.best
	if t.sweptWeight > 0 {
		p.Remaining = plan.Seconds(time.Since(t.started).Seconds() * t.leftWeight / t.sweptWeight)
	}
	return p
}
