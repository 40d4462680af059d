package report

import (
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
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
	if r.Tuning != nil {
		return r.Tuning.text()
	}
	var b strings.Builder
	if r.Fit == nil {
		b.WriteString(r.textWithoutModel())
	} else {
		b.WriteString(r.anovaGrid().text())
	}
	for _, t := range r.topics() {
		if t.text != "" {
			b.WriteString("\n" + t.text)
		}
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
