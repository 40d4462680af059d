package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// findings says in sentences which factors matter.
func (r *Report) findings() (sentences []string) {
	if r.Fit == nil {
		return []string{r.whyNoANOVA()}
	}
	rows := r.testedRows()
	slices.SortStableFunc(rows, func(a, b anova.Row) int { return cmp.Compare(b.F, a.F) })
	var matter, idle, untested, given, interactions []string
	for _, row := range rows {
		controllable := slices.ContainsFunc(row.Factors, func(f string) bool { return slices.Contains(r.Options.Factors, f) })
		share := fmt.Sprintf("%s (%s%% of the variation)", row.Source, rounded(100*row.EtaSq, 2))
		switch significant := row.P < r.Comparison.Alpha; {
		case len(row.Factors) > 1:
			if significant && controllable {
				interactions = append(interactions, row.Source)
			}
		case controllable && significant:
			matter = append(matter, share)
		case controllable && math.IsNaN(row.P):
			untested = append(untested, row.Source)
		case controllable:
			idle = append(idle, row.Source)
		case significant:
			given = append(given, share)
		}
	}
	for _, s := range []struct {
		format string
		items  []string
	}{
		{"What matters, in falling order of F: %s.", matter},
		{"No significant effect was found for %s.", idle},
		{"These data cannot test %s.", untested},
		{"These interact, so the best level of one depends on the other: %s.", interactions},
		{"Not for you to choose, but significant too: %s.", given},
	} {
		if s.items != nil {
			sentences = append(sentences, fmt.Sprintf(s.format, suggest.List(s.items)))
		}
	}
	return sentences
}

// sentence capitalises a message, unless it starts with a factor's name, and ends it.
func (r *Report) sentence(message string) string {
	first, _, _ := strings.Cut(strings.ReplaceAll(message, ":", " "), " ")
	if runes := []rune(message); !slices.Contains(slices.Concat(r.Options.By, r.Options.Factors), first) && !strings.Contains(first, ".") {
		message = string(unicode.ToUpper(runes[0])) + string(runes[1:])
	}
	return message + "."
}

// methods returns a paragraph for the methods section of a paper.
func (r *Report) methods() string {
	if r.Fit == nil {
		return r.methodsWithoutModel()
	}
	var factors []string
	for _, f := range r.Rows.Factors {
		factors = append(factors, fmt.Sprintf("%s (%s)", f.Name, number.Count(len(f.Levels), "level")))
	}
	text := r.Origin
	if len(r.Transformed) < len(r.Rows.Response) {
		what := "The replicates of each treatment on each instance"
		if r.Options.Average == analysis.AverageInstances {
			what = "The runs that share the level of every factor"
		}
		text += " " + what + " were averaged."
	}
	text += fmt.Sprintf(" The response, %s, was analysed by an analysis of variance of %s, with %s sums of squares", r.FitLabel, number.Count(len(r.Transformed), "observation"), r.Fit.Type)
	if factors != nil {
		text += " and the factors " + strings.Join(factors, ", ")
	}
	if r.Rows.Block != nil {
		text += fmt.Sprintf(", in %d blocks (%s)", len(r.Rows.Block.Levels), r.Rows.Block.Name)
	}
	order := 1
	for _, row := range r.Fit.Rows {
		order = max(order, len(row.Factors))
	}
	if order > 1 {
		text += fmt.Sprintf(". The model has interactions of up to %d factors", order)
	}
	text += fmt.Sprintf(". Least-squares means were compared by %s at α = %v; "+
		"in the plots, two means differ when their bars do not overlap, unless a note says otherwise.",
		r.Comparison.Intervals.Title(), r.Comparison.Alpha)
	for _, t := range r.topics() {
		if t.methods != "" {
			text += " " + t.methods
		}
	}
	if r.Checks != nil {
		text += " The assumptions of the analysis were checked, with these results: " + r.verdicts()
	}
	return strings.TrimSpace(text)
}

// confirmation says how the recommendation did on fresh instances.
func (r *Report) confirmation() string {
	c, verdict := r.Confirmation, "cannot be told from"
	if c.P < r.Comparison.Alpha {
		if verdict = "is worse than"; c.Better {
			verdict = "is better than"
		}
	}
	return fmt.Sprintf("Confirmation on %s: the recommendation %s the baseline (%s). The paired difference in %s is %s, with a %v%% interval from %s to %s (p = %s).",
		number.Count(c.N, "fresh instance"), verdict, c.B, c.Label, rounded(c.Difference, 3),
		number.Round(100*(1-r.Comparison.Alpha), 10), rounded(c.Lower, 3), rounded(c.Upper, 3), cmp.Or(rounded(c.P, 2), "1"))
}
