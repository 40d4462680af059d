package analysis

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
)

// countRuns counts the runs and the failures of the observed candidates.
func (c *chooser) countRuns() {
	treatments := groups.Of(len(c.Rows.Response), keysOf(c.factors)...)
	candidates := make([]*candidate, len(treatments.First))
	means := treatments.Means(c.Rows.Response)
	codes := make([]int32, len(c.factors))
	for id, row := range treatments.First {
		for f, factor := range c.factors {
			codes[f] = factor.Codes[row]
		}
		t := c.byKey[codesKey(codes)]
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
		if t == nil || !c.RowFailed(row) {
			continue
		}
		t.Failures++
		t.fails = t.fails || solvable(row)
		c.anyFailed = c.anyFailed || t.fails
	}
}

// solvableRows returns whether any run succeeded on a row's instance. If none did, a
// failure there says nothing against its treatment.
func (c *chooser) solvableRows() func(row int) bool {
	unit := c.Rows.unit()
	if unit == nil {
		return func(int) bool { return true }
	}
	solved := make([]bool, len(unit.Levels)+1)
	for row, code := range unit.Codes {
		solved[code+1] = solved[code+1] || !c.RowFailed(row)
	}
	return func(row int) bool { return solved[unit.Codes[row]+1] }
}

// countLeftOut goes through the table's rows that are not in the analysis. Their
// treatments were tried, so they must not pass for ones that never ran. A row without a
// value is a failure that was dropped.
func (c *chooser) countLeftOut() {
	if c.kept == nil {
		return
	}
	var rows []int32
	kept := c.kept
	for row := range int32(c.table.Rows()) {
		if len(kept) > 0 && kept[0] == row {
			kept = kept[1:]
			continue
		}
		rows = append(rows, row)
	}
	if rows == nil {
		return
	}
	var factors []anova.Factor
	for _, name := range c.Options.Factors {
		column, _ := c.table.Column(name) // the rows were read from it
		factors = append(factors, *asFactor(column, rows))
	}
	treatments := groups.Of(len(rows), keysOf(factors)...)
	failures := make([]int, len(treatments.First))
	response, _ := c.table.Column(c.Options.Response)
	values := response.Floats()
	quiet := Result{Options: c.Options} // the condition has given its warning, or its error
	filtered, _ := quiet.filter(c.table)
	for i, row := range rows {
		if math.IsNaN(values[row]) && filtered != nil && !filtered[row] {
			failures[treatments.ID[i]]++
		}
	}
	for id, first := range treatments.First {
		levels := make([]string, len(factors))
		for f, factor := range factors {
			if code := factor.Codes[first]; code != anova.Inactive {
				levels[f] = factor.Levels[code]
			}
		}
		c.noteLeftOut(levels, failures[id])
	}
}

func (c *chooser) noteLeftOut(levels []string, failures int) {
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

// ruleOutFailing sets which candidates are eligible. One that never succeeded is not. Nor
// is one that fails while another never does, unless the user has put a price on failure.
// Where runs fail, nothing shows that an untried treatment would not.
func (c *chooser) ruleOutFailing() {
	_, priced := number.Parse(c.Options.Failures)
	priced = priced || c.Options.Failures == "par10"
	succeeds := func(t *candidate) bool { return t.Failures < t.Runs }
	strict := !priced && slices.ContainsFunc(c.field, func(t *candidate) bool { return succeeds(t) && !t.fails })
	for _, t := range c.field {
		t.Failing = t.Runs > 0 && !succeeds(t) || strict && t.fails
		t.eligible = !t.Failing && (t.Runs > 0 || !c.anyFailed)
	}
}
