package summary

import (
	"fmt"

	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/number"
)

// runWarnings says what a reader of the analysis must know about the runs.
func (w *draft) runWarnings() []string {
	c := w.counts
	warnings := c.Warnings
	if c.Pending() > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"the experiment is incomplete: %s of %s are missing; run it again to finish it",
			number.Grouped(c.Pending()), number.Count(c.Planned, "run")))
	}
	if c.Unsuccessful() > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"%s failed and %s timed out; failures.csv says why, and --retry-failed runs them again",
			number.Count(c.Failed, "run"), number.Grouped(c.TimedOut)))
	}
	warnings = append(warnings, w.referenceWarnings()...)
	return append(warnings, w.beatenReferences()...)
}

// beatenReferences warns of runs that did better than a fixed reference.
func (w *draft) beatenReferences() []string {
	references, _ := w.References(w.reference) // the table of runs was made with them
	if references == nil {
		return nil
	}
	count, example := 0, ""
	for i := range w.Runs.Len() {
		outcome := w.Outcome(i)
		reference := references[w.Runs.Run(i).Instance]
		if outcome.Status != store.Succeeded || !isBetter(outcome.Objective, reference, w.Spec.Solver.Maximise) {
			continue
		}
		count++
		if example == "" {
			example = fmt.Sprintf("%s reached %s against %s",
				w.Describe(i), number.Format(outcome.Objective), number.Format(reference))
		}
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s beat the reference, and count with a negative RPD (%s)",
		number.Count(count, "run"), example)}
}

func isBetter(a, b float64, maximise bool) bool {
	if maximise {
		return a > b
	}
	return a < b
}
