package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

func (t *Tuning) heading() string {
	if t.Finished {
		return "The best configuration after " + number.Count(t.Runs, "run")
	}
	return "The best configuration so far, after " + number.Count(t.Runs, "run")
}

func (t *Tuning) direction() string {
	if t.Maximise {
		return "Higher " + t.response() + " is taken as better."
	}
	return "Lower " + t.response() + " is taken as better."
}

func (t *Tuning) configuration() string {
	var parts []string
	for _, name := range t.parameters() {
		if level, applies := t.Levels[name]; applies {
			parts = append(parts, name+" = "+level)
		}
	}
	return strings.Join(parts, ", ")
}

// confidence returns the level of the intervals, such as "95%".
func (t *Tuning) confidence() string {
	return number.Format(number.Round(100*(1-cmp.Or(t.Alpha, 0.05)), 10)) + "%"
}

func (t *Tuning) tolerance() string { return number.Format(t.Tolerance) + "%" }

func (t *Tuning) legend() string {
	return fmt.Sprintf("An effect is the most that one parameter alone makes %s worse, by the model. "+
		"Harmless values are shown, with %s confidence, to cost at most %s; others may be as good.",
		t.response(), t.confidence(), t.tolerance())
}

func (t *Tuning) describeGain() []string {
	g := t.Gain
	switch {
	case g == nil:
		return []string{t.whyNoGain()}
	case g.Pairs == 0:
		return []string{"The gain over the defaults is unknown: every pair of confirming runs had a failure."}
	}
	gain := fmt.Sprintf("%s in mean %s%s, which goes from %s to %s",
		rounded(g.Difference.Value, 3), t.response(), t.interval(g.Difference, ""), g.mean(g.DefaultsMean), g.mean(g.Mean))
	if !math.IsNaN(g.Percent.Value) {
		gain = fmt.Sprintf("%s%%%s, and %s", rounded(g.Percent.Value, 3), t.interval(g.Percent, "%"), gain)
	}
	sentences := []string{g.verdict() + " The gain is " + gain + ".", g.describeSample()}
	if g.Failed+g.DefaultsFailed > 0 {
		sentences = append(sentences, fmt.Sprintf("There it failed in %s and the defaults in %d; a failure counted as %s.",
			number.Count(g.Failed, "run"), g.DefaultsFailed, g.Charge))
	}
	return sentences
}

// mean writes one side's mean with the digits that show the difference.
func (g *Gain) mean(x float64) string {
	const least, most = 4, 10
	digits := float64(least)
	if g.Difference.Value != 0 {
		digits = min(max(least, 3+math.Log10(math.Abs(x/g.Difference.Value))), most)
	}
	return rounded(x, int(digits))
}

func (t *Tuning) interval(e Estimate, unit string) string {
	if math.IsNaN(e.Lower) {
		return ""
	}
	return fmt.Sprintf(" (%s interval %s to %s)", t.confidence(), rounded(e.Lower, 3)+unit, rounded(e.Upper, 3)+unit)
}

// verdict rests on the percentage, in which large instances do not rule, if there is one.
func (g *Gain) verdict() string {
	e := g.Percent
	if math.IsNaN(e.Value) {
		e = g.Difference
	}
	switch {
	case e.Lower > 0 && g.Difference.Value > 0:
		return "It is better than the defaults."
	case e.Upper < 0 && g.Difference.Value < 0:
		return "It is worse than the defaults."
	case e.Lower > 0 || e.Upper < 0:
		return "A typical instance and the mean disagree on whether it beats the defaults."
	}
	return "It cannot be told from the defaults."
}

func (g *Gain) describeSample() string {
	text := "That is from " + number.Count(g.Pairs, "pair") + " of runs that did not choose it, on "
	instances := number.Count(g.Instances, "instance")
	switch {
	case g.Instances == 1 && g.Unseen == 1:
		return text + "one unseen instance, and says nothing of others."
	case g.Instances == 1:
		return text + "one instance that it was tuned on, and says nothing of others."
	case g.Unseen == g.Instances:
		return text + instances + ", all unseen."
	case g.Unseen > 0:
		instances += fmt.Sprintf(", %d of which it was tuned on", g.Instances-g.Unseen)
	default:
		instances += " that it was tuned on"
	}
	return text + instances + "; for unseen ones, give test_instances under [tuning]."
}

func (t *Tuning) whyNoGain() string {
	switch {
	case t.Defaults == nil:
		return "No gain was measured, since there are no defaults to beat; give defaults under [tuning]."
	case maps.Equal(t.Defaults, t.Levels):
		return "These are the defaults: nothing better has been found."
	case !t.Finished:
		return "Its gain over the defaults is not yet measured; let the tuning finish, which it does by comparing them."
	}
	return "Its gain over the defaults was not measured, for want of runs; tune again with a larger budget."
}

// describeFindings says which parameters matter.
func (t *Tuning) describeFindings() []string {
	names := map[Finding][]string{}
	for _, e := range t.Effects {
		name := e.Parameter
		if e.Finding == Matters {
			name += " (" + strings.TrimSpace(rounded(e.Size.Value, 2)+"% "+e.where()) + ")"
		}
		names[e.Finding] = append(names[e.Finding], name)
	}
	var sentences []string
	say := func(f Finding, lead string) {
		if names[f] != nil {
			sentences = append(sentences, lead+suggest.List(names[f])+".")
		}
	}
	say(Matters, "What matters, with the most that each alone can cost: ")
	say(NoEffect, "Shown to make less than "+t.tolerance()+" of difference at any value: ")
	say(NoEvidence, "The runs neither show nor rule out an effect of ")
	return sentences
}

func (e Effect) where() string {
	if e.Where == "" {
		return ""
	}
	return "with " + e.Where
}

func (t *Tuning) describeFailures() []string {
	if t.Failed == 0 {
		return nil
	}
	sentences := []string{fmt.Sprintf("%s of %s failed. The model takes a failure for a very poor result, "+
		"so effects include them.", number.Grouped(t.Failed), number.Count(t.Runs, "run"))}
	if t.Clusters == nil {
		return append(sentences, "No parameter was found to explain the failures.")
	}
	lead := "Failures cluster where"
	for _, c := range t.Clusters {
		sentences = append(sentences, fmt.Sprintf("%s %s: %d of %s there, against %d of %s elsewhere.", lead, c.Where,
			c.Failed, number.Count(c.Runs, "run"), c.FailedElsewhere, number.Grouped(c.RunsElsewhere)))
		lead = "Among the rest, they cluster where"
	}
	return sentences
}

// phaseMethods says what is done in each phase.
var phaseMethods = map[string]string{
	"screening":  "covered the space by Latin hypercubes",
	"searching":  "were placed in batches by Thompson sampling from the model",
	"racing":     "raced the finalists",
	"confirming": "compared a winner with the defaults",
}

// methods returns a paragraph for the methods section of a paper.
func (t *Tuning) methods() string {
	text := fmt.Sprintf("The parameters were tuned by a sequential design of %s, of %s on %s. "+
		"A Gaussian process was fitted to the logarithm of %s, damped for very poor runs, with the instance as a block.",
		number.Count(t.Runs, "run"), number.Count(t.Configurations, "configuration"),
		number.Count(t.Instances, "instance"), t.response())
	var parts []string
	phases, runs := t.phases()
	for _, phase := range phases {
		parts = append(parts, number.Grouped(runs[phase])+" "+cmp.Or(phaseMethods[phase], "were for "+phase))
	}
	if parts != nil {
		text += " Of the runs, " + suggest.List(parts) + "."
	}
	text += " Since runs were placed by the results of earlier ones, they are no factorial experiment, " +
		"and no analysis of variance was made."
	text += fmt.Sprintf(" Effects are predictions of the model, fitted again with less damping, with the other "+
		"parameters at their best. They have pointwise %s credible intervals that take its fitted variances "+
		"as known. A parameter was said to matter if its effect "+
		"exceeded %s, and the interval of its curve's clearest slope or bend excluded 0 after Bonferroni's "+
		"correction for the number of parameters.",
		t.confidence(), t.tolerance())
	if g := t.Gain; g != nil && g.Pairs > 0 {
		text += " " + g.methods()
	}
	return text
}

func (g *Gain) methods() string {
	sample := "the instances as a sample and their replicates averaged"
	if g.Instances == 1 {
		sample = "the replicates of one instance as a sample"
	}
	text := "The gain was measured on paired runs that had no part in the choice, with " + sample +
		". Its intervals are Student's, lengthened for skewness by Hall's transformation."
	switch {
	case g.Geometric:
		return text + " Its percentage is that of the geometric mean of the paired ratios."
	case math.IsNaN(g.Percent.Value):
		return text + " It has no percentage, since the response changes sign or is 0 with the defaults."
	}
	return text + " Its percentage is that of the ratio of the means."
}

// phases returns their names in order, and the runs of each.
func (t *Tuning) phases() (names []string, runs map[string]int) {
	runs = map[string]int{}
	before := 0
	for _, step := range t.Progress {
		if !slices.Contains(names, step.Phase) {
			names = append(names, step.Phase)
		}
		runs[step.Phase] += step.Runs - before
		before = step.Runs
	}
	return names, runs
}
