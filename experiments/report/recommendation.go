package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/tomltree"
)

func (r *Report) recommendationTopic() topic {
	t := topic{files: []file{textFile("best.toml", r.best())}}
	if len(r.Choices) == 0 {
		return t
	}
	t.text = fmt.Sprintf("Recommended levels (%s, α = %v)\n", r.Comparison.Intervals.Title(), r.Comparison.Alpha)
	t.methods = "Levels were fixed in falling order of F (Ruiz, Maroto and Alcaraz 2006)."
	for _, c := range r.Choices {
		t.text += fmt.Sprintf("  %s\n", printable(c.Factor+" = "+c.Level+": "+r.explain(c)))
		t.points = append(t.points, Fact{c.Factor + " = " + c.Level, r.explain(c)})
	}
	return t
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

// best returns the text of best.toml.
func (r *Report) best() string {
	text := "# The recommended levels. To use them, put this in an experiment file in place\n# of these factors.\n[solver.fixed]\n"
	levels := r.Best
	if levels == nil {
		levels = r.Recommended()
	}
	// Factors come in their own order, after what a configuration stands for.
	for _, name := range slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(levels))), func(a, b string) int {
		return slices.Index(r.Options.Factors, a) - slices.Index(r.Options.Factors, b)
	}) {
		text += fmt.Sprintf("%s = %s\n", tomltree.FormatKey(name), tomltree.FormatLevel(levels[name]))
	}
	return text
}
