package recommend

import (
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/analysis/internal/observe"
)

// countRuns counts the runs and the failures of the observed candidates.
func (c *field) countRuns() {
	treatments := observe.Group(len(c.m.Rows.Response), c.factors)
	candidates := make([]*candidate, len(treatments.First))
	means := treatments.Means(c.m.Rows.Response)
	for id, row := range treatments.First {
		t := c.byKey[codesKey(codesAt(c.factors, row))]
		if t == nil {
			continue
		}
		candidates[id] = t
		t.Runs = int(treatments.Count[id])
		t.Mean = means[id]
	}
	solvable := c.solvableRows()
	for row, id := range treatments.ID {
		t := candidates[id]
		if t == nil || !c.m.Failed(row) {
			continue
		}
		t.Failures++
		if solvable(row) {
			t.own++
			c.anyFailed = true
		}
	}
}

// solvableRows returns whether any run succeeded on a row's instance. If none did, a
// failure there says nothing against its treatment.
func (c *field) solvableRows() func(row int) bool {
	unit := observe.Unit(c.m.Rows)
	if unit == nil {
		return func(int) bool { return true }
	}
	solved := make([]bool, len(unit.Levels)+1)
	for row, code := range unit.Codes {
		solved[code+1] = solved[code+1] || !c.m.Failed(row)
	}
	return func(row int) bool { return solved[unit.Codes[row]+1] }
}

// countLeftOut goes through the table's rows that are not in the analysis. Their
// treatments were tried, so they must not pass for ones that never ran. A row without a
// value is a failure that was dropped.
func (c *field) countLeftOut() {
	if c.m.Kept == nil {
		return
	}
	var rows []int32
	kept := c.m.Kept
	for row := range int32(c.m.Table.Rows()) {
		if len(kept) > 0 && kept[0] == row {
			kept = kept[1:]
			continue
		}
		rows = append(rows, row)
	}
	factors := c.m.Columns(c.m.Options.Factors, rows)
	treatments := observe.Group(len(rows), factors)
	failures := make([]int, len(treatments.First))
	for _, row := range c.m.Blank {
		i, _ := slices.BinarySearch(rows, row)
		failures[treatments.ID[i]]++
	}
	for id, first := range treatments.First {
		c.noteLeftOut(observe.LevelsAt(factors, first), failures[id])
	}
}

func (c *field) noteLeftOut(levels []string, failures int) {
	codes := make([]int32, len(levels))
	for f, level := range levels {
		codes[f] = int32(slices.Index(c.factors[f].Levels, level))
		if level != "" && codes[f] < 0 {
			codes[f] = math.MaxInt32 // a level that the analysis does not have
		}
	}
	key := codesKey(codes)
	c.seen[key] = true
	if failures == 0 {
		return
	}
	c.anyFailed = true
	if t := c.byKey[key]; t != nil {
		t.Runs += failures
		t.Failures += failures
		return
	}
	none := math.NaN()
	c.lost = append(c.lost, Treatment{
		Levels: levels, Runs: failures, Failures: failures, Failing: true,
		Mean: none, Predicted: none, Lower: none, Upper: none,
	})
}
