package claim

import (
	"fmt"
	"math"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/diagnose"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
)

// An extent is the size of the largest of some differences.
type extent struct {
	// seen is its estimate, and allowed the most that the intervals allow.
	seen, allowed float64
}

func (e *extent) add(difference, lower, upper float64) {
	e.seen = max(e.seen, math.Abs(difference))
	e.allowed = max(e.allowed, -lower, upper)
}

// An absence is the evidence on a claim that there is no difference.
type absence struct {
	extent
	// noneFound is set if no test finds a difference, and surelyFound if one does after
	// a correction for their number.
	noneFound, surelyFound bool
}

// within reports whether the data exclude a difference beyond a stated tolerance.
func (t test) within(e extent) bool { return t.Tolerance > 0 && e.allowed <= t.Tolerance }

// weighAbsence returns the verdict on a claim of no difference, and what else explains it.
func (t test) weighAbsence(a absence) (verdict diagnose.Verdict, note string) {
	within := t.within(a.extent)
	verdict = decide(within, a.surelyFound && a.seen > t.Tolerance)
	verdict = orConsistent(verdict, a.noneFound && t.evidence.asLargeAsPaper(t.Claim))
	if t.Tolerance > 0 {
		note = fmt.Sprintf(", with a tolerance of %v", t.Tolerance)
	}
	switch {
	case within && a.surelyFound:
		note += "; a difference is found, but within that"
	case verdict == Inconclusive && a.noneFound && t.PaperRuns > 0:
		note += fmt.Sprintf("; %s against the paper's %s",
			number.Count(len(t.evidence.Rows.Response), "run"), number.Grouped(t.PaperRuns))
	case verdict == Inconclusive && a.noneFound && t.Tolerance == 0:
		note += "; give the claim a tolerance or paper_runs"
	}
	return verdict, note
}

func allPairs(levels []string) [][2]string {
	var pairs [][2]string
	for i, a := range levels {
		for _, b := range levels[:i] {
			pairs = append(pairs, [2]string{a, b})
		}
	}
	return pairs
}

// extentOf returns the extent of the differences among some levels. With fewer than two,
// nothing is excluded.
func (t test) extentOf(levels []string) extent {
	if len(levels) < 2 {
		return extent{allowed: math.Inf(1)}
	}
	var e extent
	for _, levels := range allPairs(levels) {
		pair := t.means.Compare(t.cells[levels[0]], t.cells[levels[1]])
		e.add(pair.Difference, pair.Lower, pair.Upper)
	}
	return e
}

func (t test) weighSame() (diagnose.Verdict, string) {
	a := absence{extent: t.extentOf(t.Same), noneFound: true}
	for _, d := range t.comparePairs(allPairs(t.Same)) {
		a.noneFound = a.noneFound && d.p >= t.means.Alpha
		a.surelyFound = a.surelyFound || d.jointP < t.means.Alpha
	}
	verdict, note := t.weighAbsence(a)
	return verdict, fmt.Sprintf("%s; they differ by at most %v%s", t.show(t.Same...), number.Round(a.allowed, 2), note)
}

// isPossible reports whether the term could be tested.
func isPossible(term fit.TermTest) bool { return term.DF1 > 0 }

// weighEffect judges a claim that a term is significant, or that it is not.
func (t test) weighEffect() (diagnose.Verdict, string) {
	term, _ := t.evidence.TestOf(t.Factor) // the term has means, so it is in the model
	if !isPossible(term) {
		return Inconclusive, t.Factor + " cannot be tested"
	}
	found := term.P < t.means.Alpha
	measured := fmt.Sprintf("F = %.2f, %s", term.F, showP(term.P))
	a := absence{noneFound: term.P >= t.means.Alpha, surelyFound: found}
	a.extent = extent{seen: math.Inf(1), allowed: math.Inf(1)}
	if t.Tolerance > 0 {
		a.extent = t.extentOfEffect()
		measured += fmt.Sprintf("; the effect is at most %v", number.Round(a.allowed, 2))
	}
	if *t.Significant {
		return decide(found, !found && t.within(a.extent)), measured
	}
	verdict, note := t.weighAbsence(a)
	return verdict, measured + note
}

// extentOfEffect measures a factor by the differences of its levels, and an interaction of
// two by how much such a difference changes with the other factor. Any other interaction
// is measured by the differences of its cells, which include the lower terms.
func (t test) extentOfEffect() extent {
	m := t.means
	if len(m.Factors) != 2 || len(t.levels) != len(m.Levels[0])*len(m.Levels[1]) || len(t.levels) > anova.MaxCompared {
		return t.extentOf(t.levels)
	}
	cell := func(row, column string) int { return t.cells[row+":"+column] }
	var e extent
	for _, rows := range allPairs(m.Levels[0]) {
		for _, columns := range allPairs(m.Levels[1]) {
			// The change is (a − b) − (c − d).
			cells := []int{
				cell(rows[0], columns[0]), cell(rows[0], columns[1]),
				cell(rows[1], columns[0]), cell(rows[1], columns[1]),
			}
			mean := func(cell int) float64 { return m.Cells[cell].Mean }
			change := statistics.Contrast(cells, []float64{1, -1, -1, 1}, mean, m.PairPrecision)
			lower, upper := change.Interval(m.Alpha)
			e.add(change.Value, lower, upper)
		}
	}
	return e
}
