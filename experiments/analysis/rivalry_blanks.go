package analysis

import (
	"fmt"
	"math"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/results"
)

// blankRuns returns, by instance, the treatments that have a row without a response there.
// The analysis leaves such rows out, but their other replicates must not pass for the whole.
// The factors have a code for each treatment.
func (r *Result) blankRuns(instance anova.Factor, factors []anova.Factor) map[string][]int {
	if r.kept == nil {
		return nil
	}
	scratch := &Result{Options: r.Options} // takes what the condition has to say a second time
	excluded, err := scratch.filter(r.table)
	if err != nil {
		return nil // it would have stopped the analysis
	}
	column := func(name string) *results.Column {
		c, _ := r.table.Column(name) // checked with the options
		return c
	}
	var columns []*results.Column
	for _, f := range factors {
		columns = append(columns, column(f.Name))
	}
	treatments := map[string]int{}
	levels := make([]string, len(factors))
	for t := range factors[0].Codes {
		for i, f := range factors {
			levels[i] = levelAt(f, int32(t))
		}
		treatments[fmt.Sprintf("%q", levels)] = t
	}
	instances := column(instance.Name)
	blanks := map[string][]int{}
	for row, y := range column(r.Options.Response).Floats() {
		if !math.IsNaN(y) || excluded[row] {
			continue
		}
		for i, c := range columns {
			levels[i] = c.Text(row)
		}
		if t, known := treatments[fmt.Sprintf("%q", levels)]; known {
			name := instances.Text(row)
			blanks[name] = append(blanks[name], t)
		}
	}
	return blanks
}
