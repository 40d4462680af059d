package report

import (
	"cmp"
	"fmt"

	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/terminal"
)

// confirmationSection says how the recommendation did on fresh instances.
func confirmationSection(c *Confirmation, alpha float64) document.Section {
	if c == nil {
		return document.Section{}
	}
	verdict := "cannot be told from"
	if c.P < alpha {
		if verdict = "is worse than"; c.Better {
			verdict = "is better than"
		}
	}
	text := fmt.Sprintf("Confirmation on %s: the recommendation %s the baseline (%s). "+
		"The paired difference in %s is %s, with a %s interval from %s to %s (p = %s).",
		number.Count(c.N, "fresh instance"), verdict, c.B, c.Label, rounded(c.Difference, 3),
		confidence(alpha), rounded(c.Lower, 3), rounded(c.Upper, 3), cmp.Or(rounded(c.P, 2), "1"))
	answer := fmt.Sprintf("Confirmation: on %s, the recommendation %s the baseline (%s): %s differs by %s (%s interval %s to %s).",
		number.Count(c.N, "fresh instance"), verdict, c.B, c.Label, rounded(c.Difference, 3),
		confidence(alpha), rounded(c.Lower, 3), rounded(c.Upper, 3))
	if c.isLost(alpha) {
		answer += " Keep the baseline."
	}
	return document.Section{
		Rank:       document.Evidence,
		Answer:     []string{answer},
		Title:      "Confirmation",
		Text:       terminal.Prose("", text),
		Paragraphs: []string{text},
		Files:      []document.File{document.CSV("confirmation.csv", confirmationTable, c)},
	}
}

// isLost reports whether there was a confirmation, and it showed the baseline to be better.
func (c *Confirmation) isLost(alpha float64) bool { return c != nil && c.P < alpha && !c.Better }

func confirmationTable(c *Confirmation) document.Sheet {
	s := document.NewSheet("recommended,baseline,instances,difference,lower,upper,p")
	s.Add([]string{c.A, c.B}, []float64{float64(c.N), c.Difference, c.Lower, c.Upper, c.P})
	return s
}
