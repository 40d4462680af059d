package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
)

// The most factors that get a sentence each in the answer, and the most names in one of its lists.
const (
	maxDescribed = 4
	maxNamed     = 6
)

// answerOf says what to use and why, in full and as a gist. Where nothing differs, it says
// that first. lost is set if a confirmation has found the recommendation to be worse.
func answerOf(r *analysis.Result, lost bool, spelling advice.Spelling) (answer, gist []string) {
	use := describeTreatment(r, spelling)
	if lost {
		use[0] = useClause(r) + " But that is only the choice among the tested levels, and it lost its confirmation."
	}
	better, others := describeBetter(r), describeFailing(r, spelling)
	if nothingDiffers(r) {
		none := describeNoDifference(r)
		answer = slices.Concat([]string{none}, sizeToTell(r), disagreementAnswer(r), use[:1], others, classAnswer(r))
		return answer, []string{none, use[0]}
	}
	answer = slices.Concat(use, better, factorsAnswer(r), others, classAnswer(r), disagreementAnswer(r))
	if lost || r.Recommendation.Treatments[0].Runs == 0 {
		return answer, use[:1]
	}
	return answer, []string{strings.TrimSpace(useClause(r) + " " + countRivals(r))}
}

// useClause begins the line that scripts look for.
func useClause(r *analysis.Result) string {
	return "Use " + spell.Levels(r.Options.Factors, r.Recommendation.Treatments[0].Levels).String() + "."
}

func evidenceOf(r *analysis.Result) []analysis.FactorEvidence {
	if r.Recommendation == nil {
		return nil
	}
	return r.Recommendation.Factors
}

// nothingDiffers reports whether treatments were compared, and no test tells any from another.
func nothingDiffers(r *analysis.Result) bool {
	field := rivalsOf(r)
	matters := func(e analysis.FactorEvidence) bool { return e.Matters }
	significant := func(row anova.Row) bool { return isChosen(r, row) && row.P < r.Comparison.Alpha }
	return field.tied != nil && field.better == nil && len(field.tied)+field.uncompared == field.count &&
		!slices.ContainsFunc(evidenceOf(r), matters) && !slices.ContainsFunc(testedRows(r), significant)
}

func describeNoDifference(r *analysis.Result) string {
	text := "These runs show no difference between the "
	if hasFurtherTests(r) {
		text = "The ANOVA shows no difference between the "
	}
	if anyRuledOut(r) {
		text += "eligible "
	}
	text += "treatments" + onAverage(r, r.Options.Factors)
	if aboutChoices(r, r.Disagreement.PooledOnly) != nil {
		text += " that would hold on new instances"
	}
	return text + "."
}

func anyRuledOut(r *analysis.Result) bool {
	return slices.ContainsFunc(r.Recommendation.Treatments, func(t analysis.Treatment) bool { return t.Failing })
}

// hasFurtherTests reports whether another test of these runs may show what the ANOVA does not.
func hasFurtherTests(r *analysis.Result) bool {
	return r.Options.Tests != nil || r.Surface != nil ||
		r.Inference != analysis.Instances && aboutChoices(r, r.Disagreement.InstancesOnly) != nil
}

// onAverage qualifies the lack of an effect, if one of the factors has a significant interaction.
func onAverage(r *analysis.Result, factors []string) string {
	isOne := func(factor string) bool { return slices.Contains(factors, factor) }
	for _, row := range testedRows(r) {
		if len(row.Factors) > 1 && row.P < r.Comparison.Alpha && slices.ContainsFunc(row.Factors, isOne) {
			return " on average"
		}
	}
	return ""
}

// countRivals says how many treatments may be as good as the recommended one, or are better.
func countRivals(r *analysis.Result) string {
	field := rivalsOf(r)
	others := number.Count(field.count, "other treatment")
	switch {
	case field.better != nil:
		return fmt.Sprintf("It is worse than %s of %s.", number.Grouped(len(field.better)), others)
	case field.tied != nil:
		return fmt.Sprintf("It ties with %s of %s.", number.Grouped(len(field.tied)), others)
	}
	return ""
}

// factorsAnswer says which factors matter, and which levels may be as good as those chosen.
func factorsAnswer(r *analysis.Result) []string {
	var sentences, matter, idle, untested, edges []string
	for _, e := range evidenceOf(r) {
		switch {
		case e.Compared == 0:
		case e.Matters:
			matter = append(matter, e.Factor)
			sentences = append(sentences, factorAnswer(r, e))
		case math.IsNaN(e.P):
			untested = append(untested, e.Factor)
		default:
			idle = append(idle, e.Factor)
		}
		if e.Edge {
			edges = append(edges, e.Factor+" = "+e.Level)
		}
	}
	if len(matter) > maxDescribed {
		sentences = []string{strings.TrimSpace(listed(matter) + " matter. " + countRivals(r))}
	}
	if matter == nil && rivalsOf(r).tied != nil {
		sentences = append(sentences, countRivals(r))
	}
	if idle != nil {
		sentences = append(sentences, describeIdle(r, idle, matter == nil))
	}
	if untested != nil {
		sentences = append(sentences, "These runs cannot test "+listed(untested)+" alone.")
	}
	if edges != nil {
		sentences = append(sentences, subject(edges, "is", "are")+" at the edge of the tested range, so try values beyond.")
	}
	return sentences
}

// describeIdle is about the factors that are not shown to matter. If that is all of them, some
// treatments differ all the same, or the answer would have said that none do.
func describeIdle(r *analysis.Result, factors []string, all bool) string {
	average := onAverage(r, factors)
	if all && len(factors) > 1 {
		average = " on average"
	}
	evidence := "these runs"
	if hasFurtherTests(r) {
		evidence = "the ANOVA"
	}
	return subject(factors, "makes", "make") + " no difference" + average + " that " + evidence + " can show."
}

// factorAnswer is about a factor that matters.
func factorAnswer(r *analysis.Result, e analysis.FactorEvidence) string {
	text := e.Factor + " matters: "
	if isLocal(r, e) {
		text += "with the rest as recommended, "
	}
	var clauses []string
	switch {
	case e.Ties == nil && e.Better == nil && describeUnavailable(e) == nil && e.Compared > 1:
		clauses = append(clauses, "is better than every other level")
		if e.Gain > 0 {
			clauses[0] += ", by up to about " + amount(r, e.Gain)
		}
	case e.Gain > 0 && !slices.Contains(e.Ties, e.Worst):
		clauses = append(clauses, "is about "+amount(r, e.Gain)+" better than "+e.Worst)
	case e.Ties == nil && e.Better == nil:
		clauses = append(clauses, "is better than the levels that it was compared with")
	}
	if e.Better != nil {
		clauses = append(clauses, "is worse than "+listed(e.Better))
	}
	switch {
	case len(e.Ties) > 1 && len(e.Ties) == e.Compared:
		clauses = append(clauses, "cannot be told from the other levels")
	case e.Ties != nil:
		clauses = append(clauses, "cannot be told from "+listed(e.Ties))
	}
	return text + e.Level + " " + strings.Join(clauses, ", but ") + "."
}

// disagreementAnswer says where the other inference would advise otherwise.
func disagreementAnswer(r *analysis.Result) []string {
	var sentences []string
	if subjects := aboutChoices(r, r.Disagreement.PooledOnly); subjects != nil {
		sentences = append(sentences, "Significant on these instances, but not shown to hold on new ones: "+listSubjects(subjects)+".")
	}
	if subjects := aboutChoices(r, r.Disagreement.InstancesOnly); subjects != nil && r.Inference != analysis.Instances {
		sentences = append(sentences, "Missed by the pooled test, but significant when paired by instance: "+listSubjects(subjects)+".")
	}
	return sentences
}

// aboutChoices leaves out, of some terms and pairs of levels, the terms with a factor that cannot be chosen.
func aboutChoices(r *analysis.Result, subjects []string) (kept []string) {
	for _, subject := range subjects {
		if row, isTerm := r.Fit.Row(subject); !isTerm || isChosen(r, row) {
			kept = append(kept, subject)
		}
	}
	return kept
}

// sizeToTell says what experiment could show the clearest difference that was seen, if that is real.
func sizeToTell(r *analysis.Result) []string {
	s := r.Sensitivity
	if s == nil || anyRuledOut(r) { // the gap may then be to a level that cannot be used
		return nil
	}
	var sizes []string
	if s.Instances > 0 {
		sizes = append(sizes, "about "+number.Count(s.Instances, "instance"))
	}
	switch {
	case s.Replicates == 0:
	case !s.Optimistic:
		sizes = append(sizes, "about "+number.Count(s.Replicates, "replicate"))
	case sizes == nil: // nothing shows that replicates would help, so they are the last resort
		sizes = append(sizes, "at least "+number.Count(s.Replicates, "replicate"))
	}
	if sizes == nil || s.Seen >= s.Detectable {
		return []string{fmt.Sprintf("This experiment could miss a gap of less than %s between levels of %s.", amount(r, s.Detectable), s.Factor)}
	}
	return []string{fmt.Sprintf("If the gap of %s between levels of %s is real, %s could tell.",
		amount(r, s.Seen), s.Factor, strings.Join(sizes, " or "))}
}

// classAnswer names the classes of instances that gain from a treatment of their own, by more
// than noise could explain.
func classAnswer(r *analysis.Result) []string {
	var sentences []string
	for _, found := range r.Recommendation.Classes {
		for _, class := range found.Classes {
			if class.Real {
				sentences = append(sentences, fmt.Sprintf("Where %s = %s, %s does better, by about %s.",
					found.Feature, class.Class, spell.Levels(r.Options.Factors, class.Levels), amount(r, class.Gain)))
			}
		}
	}
	if rest := len(sentences) - maxDescribed; rest > 1 {
		return append(sentences[:maxDescribed], fmt.Sprintf("The report has such advice for %d more classes.", rest))
	}
	return sentences
}

// listed joins names with commas and a last "and". It cuts a long list, and counts the rest.
func listed(names []string) string {
	last := len(names) - 1
	switch {
	case last < 1:
		return strings.Join(names, "")
	case last < maxNamed:
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	const shown = maxNamed - 1
	return strings.Join(names[:shown], ", ") + " and " + number.Grouped(len(names)-shown) + " more"
}

// subject lists names before the verb that agrees with them.
func subject(names []string, singular, plural string) string {
	if len(names) == 1 {
		return names[0] + " " + singular
	}
	return listed(names) + " " + plural
}
