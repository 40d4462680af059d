package summary

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
)

func (w *draft) warn(format string, args ...any) {
	w.warnings = append(w.warnings, advice.New(format, args...))
}

func (w *draft) note(format string, args ...any) {
	w.warnings = append(w.warnings, advice.Notef(format, args...))
}

// usable gives a message a remedy that its reader can use. Only "doelab analyze" has the flags
// of an analysis, and a built-in study has no file for its keys.
func (w *draft) usable(m advice.Message) advice.Message {
	command := advice.Analyze.To(w.Path).In(advice.Flags)
	if w.options.Command != nil { // the reader adds the flag to the others
		return m.Through(command, advice.Keys)
	}
	return m.Through(command, advice.Keys, advice.Flags)
}

// warnOfRuns says what a reader of the analysis must know about the runs.
func (w *draft) warnOfRuns() {
	c := w.counts
	for _, warning := range c.Warnings {
		w.warn("%s", warning)
	}
	if c.Pending() > 0 {
		w.warn("the experiment is incomplete: %s of %s are missing; run it again to finish it",
			number.Grouped(c.Pending()), number.Count(c.Planned, "run"))
	}
	if c.Unsuccessful() > 0 {
		w.warn("%s failed and %s timed out; failures.csv says why; to make them again, repeat the run with %v",
			number.Count(c.Failed, "run"), number.Grouped(c.TimedOut), advice.RetryFailed)
	}
	if references, _ := w.References(w.reference.Reference); references != nil { // the table of runs was made with them
		w.warnOfReferenceFile(references)
		w.warnOfBeaten(references)
	}
}

// warnOfReferenceFile says when the file of references and the manifest's copy part ways.
func (w *draft) warnOfReferenceFile(references []float64) {
	if !w.isOwnFile(w.reference.Reference) {
		return
	}
	stored, _ := w.Outline.References(w.reference.Reference) // the manifest has them
	if w.Locate(w.reference.Name) == "" {
		w.warn("%s was not found beside the experiment file, so the references are those "+
			"that it had at the last run; for others, give the file's path with %v",
			w.reference.Name, advice.Reference.To("FILE"))
	} else if !slices.Equal(stored, references) {
		w.note("%s has been edited since the last run; its new values are used", w.reference.Name)
	}
}

// warnOfBeaten warns of runs that did better than a fixed reference.
func (w *draft) warnOfBeaten(references []float64) {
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
	if count > 0 {
		w.warn("%s beat the reference, and count with a negative RPD (%s); check those results, and then the reference",
			number.Count(count, "run"), example)
	}
}

func isBetter(a, b float64, maximise bool) bool {
	if maximise {
		return a > b
	}
	return a < b
}
