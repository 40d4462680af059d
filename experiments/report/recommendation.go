package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/results"
)

// hasTreatments reports whether the analysis ranked the treatments, and no race did.
func (r *Report) hasTreatments() bool {
	return r.Race == nil && r.Recommendation != nil && len(r.Recommendation.Treatments) > 0
}

func (r *Report) recommendationTopic() topic {
	if r.Fit == nil && r.Surface != nil {
		return topic{} // no levels were compared
	}
	t := topic{files: []file{textFile("best.toml", r.best())}}
	if !r.hasTreatments() {
		if !r.OneTreatment() {
			sentences := r.direction() + r.describeUnranked()
			t.text = printable(sentences) + "\n"
			t.answer = []string{sentences}
		}
		return t
	}
	t.files = append(t.files, file{"treatments.csv", r.treatmentsTable().WriteCSV})
	t.methods = r.recommendationMethods()
	sentences := r.describeTreatment()
	t.answer = []string{strings.Join(sentences, " ")}
	for _, e := range r.Recommendation.Factors {
		t.points = append(t.points, Fact{e.Factor + " = " + e.Level, r.explain(e)})
	}
	for _, advice := range r.Recommendation.Classes {
		t.points = append(t.points, r.describeClasses(advice)...)
	}
	t.text = fmt.Sprintf("Recommended levels (%s, α = %v)\n", r.Comparison.Intervals.Title(), r.Comparison.Alpha)
	for _, sentence := range sentences {
		t.text += "  " + printable(sentence) + "\n"
	}
	for _, point := range t.points {
		t.text += "  " + printable(point.Name+": "+point.Value) + "\n"
	}
	return t
}

// describeUnranked names a recommendation that comes without a ranking, unless a race does.
func (r *Report) describeUnranked() string {
	if r.Race != nil || len(r.Choices) == 0 {
		return ""
	}
	var levels []string
	for _, c := range r.Choices {
		levels = append(levels, c.Factor+" = "+c.Level)
	}
	return " Use " + strings.Join(levels, ", ") + "."
}

func (r *Report) recommendationMethods() string {
	text := "The treatment with the best prediction was recommended, with each term shrunk by max(0, 1 − 1/F)."
	if r.Options.Choose == analysis.ChooseStepwise {
		text = "Levels were fixed in falling order of F (Ruiz, Maroto and Alcaraz 2006)."
	}
	return text + " Ties were found by Hsu's comparisons with the best."
}

// treatmentsTable has a row for each treatment, the recommended one first.
func (r *Report) treatmentsTable() sheet {
	s := newSheet("runs,failures,mean,predicted,lower,upper,tied")
	own := s.Names()
	for f, name := range r.Options.Factors {
		for slices.ContainsFunc(own, func(taken string) bool { return strings.EqualFold(taken, name) }) {
			name += "_level"
		}
		s.Columns = slices.Insert(s.Columns, f, &results.Column{Name: name})
	}
	for _, t := range r.Recommendation.Treatments {
		numbers := []float64{float64(t.Runs), float64(t.Failures), t.Mean, t.Predicted, t.Lower, t.Upper}
		s.add(t.Levels, numbers, strconv.FormatBool(t.Tied))
	}
	return s
}

// amount writes a difference on the model's scale.
func (r *Report) amount(x float64) string {
	switch {
	case r.FitLabel == analysis.RPDLabel:
		return rounded(x, 3) + " RPD points"
	case r.FitLabel != r.Label:
		return rounded(x, 3) + " in " + r.FitLabel
	}
	return rounded(x, 3)
}

// mean writes a mean with enough digits to tell it from those of the other treatments.
func (r *Report) mean(x float64) string {
	const least, most = 3, 8
	spread := 0.0
	for _, t := range r.Recommendation.Treatments {
		if gap := math.Abs(t.Mean - x); gap > spread {
			spread = gap
		}
	}
	if spread == 0 || math.Abs(x) <= spread {
		return rounded(x, least)
	}
	return rounded(x, min(most, least+int(math.Log10(math.Abs(x)/spread))))
}

// best returns the text of best.toml.
func (r *Report) best() string {
	levels := r.Best
	if levels == nil {
		levels = r.Recommended()
	}
	return fixedLevels(levels, r.Options.Factors)
}

// fixedLevels writes levels as a section of an experiment file.
func fixedLevels(levels map[string]string, factors []string) string {
	text := "# The recommended levels. To use them, put this in an experiment file in place\n" +
		"# of these factors.\n[solver.fixed]\n"
	// Factors come in their own order, after what a configuration stands for.
	names := slices.Sorted(maps.Keys(levels))
	slices.SortStableFunc(names, func(a, b string) int {
		return slices.Index(factors, a) - slices.Index(factors, b)
	})
	for _, name := range names {
		text += fmt.Sprintf("%s = %s\n", tomltree.FormatKey(name), tomltree.FormatLevel(levels[name]))
	}
	return text
}
