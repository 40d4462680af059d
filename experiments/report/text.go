package report

import (
	"fmt"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/suggest"
)

// maxShownRows is the longest table that the terminal and the page show in full.
const maxShownRows = 60

// shortened cuts a long table, and says where the rest is.
func (g grid) shortened() grid {
	if len(g.Rows) > maxShownRows {
		g.Caption += fmt.Sprintf(" (the first %d of %d rows; see tables/)", maxShownRows, len(g.Rows))
		g.Rows = g.Rows[:maxShownRows]
	}
	return g
}

// Text returns the ANOVA table, the recommended levels and the further tests,
// for a terminal. Without a model, the summary stands in place of the ANOVA.
// A report without an analysis has no text.
func (r *Report) Text() string {
	if r.empty() {
		return ""
	}
	var b strings.Builder
	if r.Fit == nil {
		b.WriteString(r.textWithoutModel())
	} else {
		b.WriteString(r.anovaGrid().text())
	}
	if len(r.Choices) > 0 {
		fmt.Fprintf(&b, "\nRecommended levels (%s, α = %v)\n", r.Comparison.Intervals.Title(), r.Comparison.Alpha)
	}
	for _, c := range r.Choices {
		fmt.Fprintf(&b, "  %s\n", printable(c.Factor+" = "+c.Level+": "+r.explain(c)))
	}
	if r.Race != nil {
		b.WriteString("\n" + printable(r.Race.Summary) + "\n")
	}
	if r.Confirmation != nil {
		b.WriteString("\n" + printable(r.confirmation()) + "\n")
	}
	for _, g := range r.testGrids() {
		b.WriteString("\n" + g.shortened().text())
	}
	if r.Claims != nil {
		b.WriteString("\n" + claimsText(r.Claims))
	}
	if r.Checks != nil {
		fmt.Fprintf(&b, "\nAssumptions: %s\n", r.verdicts())
	}
	return b.String()
}

// verdicts gives the verdict on each assumption.
func (r *Report) verdicts() string {
	var parts []string
	for _, assumption := range analysis.Assumptions() {
		parts = append(parts, fmt.Sprintf("%s: %s", assumption, r.VerdictOn(assumption)))
	}
	return strings.Join(parts, "; ") + "."
}

// explain says what speaks for a level, and how much.
func (r *Report) explain(c anova.Choice) string {
	if c.Gain == 0 {
		return "no other level does better or worse."
	}
	unit := ""
	if r.FitLabel == analysis.RPDLabel {
		unit = " RPD points"
	}
	parts := []string{fmt.Sprintf("%s%s better than the worst level, %s", rounded(c.Gain, 3), unit, c.Worst)}
	if c.Term != c.Factor {
		parts[0] += " (from " + c.Term + ")"
	}
	if len(c.Ties) > 0 {
		parts = append(parts, "cannot be told from "+suggest.List(c.Ties))
	} else {
		parts = append(parts, "better than every other level")
	}
	if c.P >= r.Comparison.Alpha {
		parts = append(parts, fmt.Sprintf("%s is not significant (p = %s)", c.Term, rounded(c.P, 2)))
	}
	if c.Edge {
		parts = append(parts, "at the edge of the tested range")
	}
	return strings.Join(parts, "; ") + "."
}
