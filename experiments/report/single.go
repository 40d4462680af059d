package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/number"
)

// whyNoANOVA says why a report without a model has none, and how to get one.
func (r *Report) whyNoANOVA() string {
	if r.Surface != nil {
		return noANOVABesideSurface
	}
	var levels []string
	for _, f := range r.Controllable() {
		if len(f.Levels) == 1 {
			levels = append(levels, f.Name+" = "+f.Levels[0])
		}
	}
	treatment := "one treatment"
	if levels != nil {
		treatment += " (" + strings.Join(levels, ", ") + ")"
	}
	return "There is no ANOVA, because " + treatment + " leaves nothing to compare. " +
		"For one, give a factor two or more levels."
}

// shownSummaries returns the summaries for the terminal and the page. Without a
// model, those of all factors hold the same numbers, so the first stands for all.
func (r *Report) shownSummaries() (shown []analysis.Summary) {
	for _, s := range r.Summaries {
		if r.Fit != nil || s.Factor == r.Summaries[0].Factor {
			shown = append(shown, s)
		}
	}
	return shown
}

// textWithoutModel takes the place of the ANOVA table in the terminal.
func (r *Report) textWithoutModel() string {
	var b strings.Builder
	for _, g := range r.summaryGrids(r.shownSummaries()) {
		b.WriteString(g.shortenedBeforeLast().text() + "\n")
	}
	return b.String() + printable(r.whyNoANOVA()) + "\n"
}

// shortenedBeforeLast cuts a long table, but keeps its last row, the average.
func (g grid) shortenedBeforeLast() grid {
	if len(g.Rows) <= maxShownRows {
		return g
	}
	g.Caption += fmt.Sprintf(" (the first %d and the last of %d rows; see tables/)", maxShownRows-1, len(g.Rows))
	g.Rows = append(g.Rows[:maxShownRows-1:maxShownRows-1], g.Rows[len(g.Rows)-1])
	return g
}

// methodsWithoutModel returns the methods paragraph of a report that only summarises.
func (r *Report) methodsWithoutModel() string {
	if r.Surface != nil {
		return strings.TrimSpace(r.Origin + " " + surfaceMethods(r.Surface))
	}
	text := fmt.Sprintf("%s The response, %s, was summarised from %s",
		r.Origin, r.Label, number.Count(len(r.Rows.Response), "value"))
	if instance := cmp.Or(r.Rows.Instance, r.Rows.Block); instance != nil {
		text += fmt.Sprintf(", with equal weight for each %s", instance.Name)
	}
	return strings.TrimSpace(text + ". There is one treatment, so no analysis of variance was made.")
}
