package sweep

import (
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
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

func (t *tally) countLeft(weight float64) {
	t.total++
	t.totalWeight += weight
	t.leftWeight += weight
}

// countUnplanned counts some runs to come, as being like those that have been counted.
func (t *tally) countUnplanned(runs int) {
	weight := float64(runs) * t.totalWeight / float64(t.total)
	t.total += runs
	t.totalWeight += weight
	t.leftWeight += weight
}

// finish notes that a run which was left has been made.
func (t *tally) finish(weight float64, succeeded bool) {
	t.done++
	t.sweptWeight += weight
	t.leftWeight = max(0, t.leftWeight-weight)
	if succeeded {
		t.streak = 0
		return
	}
	t.streak++
	t.failed++
}

// reject notes a run that its program turned down. That shows that the program works.
func (t *tally) reject() { t.streak = 0 }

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
