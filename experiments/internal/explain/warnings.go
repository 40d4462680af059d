package explain

import (
	"fmt"
	"math"
	"strings"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
)

const (
	// edgeShare is the part of a range, at either end, that counts as its edge.
	edgeShare = 0.02
	// leastRunsEach is the number of runs a parameter below which the model is mostly its prior.
	leastRunsEach = 10
)

func (e *explainer) warnings(r *report.Tuning, curves []curve) []advice.Message {
	var warnings []advice.Message
	warn := func(format string, values ...any) { warnings = append(warnings, advice.New(format, values...)) }
	note := func(format string, values ...any) { warnings = append(warnings, advice.Notef(format, values...)) }
	if g := r.Gain; g != nil {
		if g.Percent.Upper < 0 || g.Difference.Upper < 0 {
			warn("the defaults did better on fresh runs; keep them, or tune again with a larger budget")
		}
		if e.Failures.Kind == penalty.Drop && g.Failed+g.DefaultsFailed > 0 {
			warn("the gain leaves out the pairs with a failure, which favours the side that fails; to count them, tune afresh with %v",
				advice.TuningFailures.To(string(penalty.Worst)))
		}
		if g.Failed+g.DefaultsFailed > 0 && e.Failures.Kind != penalty.Drop {
			note("the size of the gain depends on what a failure counts as; set that with %v", advice.TuningFailures)
		} else if predicted, differs := mispredicted(r); differs {
			note("the model predicts a gain of %v%%, where %v%% was measured; trust the order of its effects "+
				"more than their sizes", number.Round(predicted, 2), number.Round(g.Percent.Value, 2))
		}
	}
	var edges []string
	for _, c := range curves {
		if end := e.edgeOf(c); end != "" {
			edges = append(edges, fmt.Sprintf("the best value of %s, %s, is at the %s end of its range", c.Parameter, c.Chosen, end))
		}
	}
	if edges != nil {
		warn("%s; widen that, if it can be, and tune again", strings.Join(edges, "; "))
	}
	if best := tune.RecordOf(e.best, e.History); best.Failures > 0 {
		warn("the best configuration failed in %d of its %s; see failures.csv", best.Failures, number.Count(best.Runs, "run"))
	}
	if n := len(e.Space.Parameters); r.Runs < leastRunsEach*n {
		rough := advice.Notef("with only %s for %s, the model's effects are rough",
			number.Count(r.Runs, "run"), number.Count(n, "parameter"))
		enough := 2 * leastRunsEach * n // with room for the race and the confirmation
		if e.Finished && e.MaxRuns < enough {
			rough = advice.New("%v; tune on with %v", rough, advice.MaxRuns.To(fmt.Sprint(enough)))
		}
		warnings = append(warnings, rough)
	}
	if e.leastCost <= 0 && e.greatestCost >= 0 {
		note("the response reaches 0, so the model's percentages are of its typical size and not of the best's; " +
			"use them to rank the parameters")
	}
	return warnings
}

// mispredicted returns the model's gain over the defaults, and whether the measured one
// belies it: by lying outside the interval, and off by more than a third.
func mispredicted(r *report.Tuning) (predicted float64, differs bool) {
	if len(r.Ablation) == 0 {
		return 0, false
	}
	predicted = r.Ablation[len(r.Ablation)-1].Total
	measured := r.Gain.Percent
	outside := predicted < measured.Lower || predicted > measured.Upper
	return predicted, outside && math.Abs(predicted-measured.Value) > math.Abs(measured.Value)/3
}

// edgeOf returns "lower" or "upper" if a parameter that matters is best at that end.
func (e *explainer) edgeOf(c curve) string {
	p := e.Space.Parameters[c.parameter]
	if !c.decides() || p.IsCategory() || len(c.Curve) < 3 {
		return ""
	}
	position := p.Position(c.Curve[c.chosen].X)
	switch {
	case c.chosen == 0 || position <= edgeShare:
		return "lower"
	case c.chosen == len(c.Curve)-1 || position >= 1-edgeShare:
		return "upper"
	}
	return ""
}
