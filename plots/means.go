package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// Means plots a term's means with their comparison intervals: two means differ
// when their bars do not overlap. For an interaction, the factor with the most
// levels runs along the axis, and the others make the lines. response labels
// the value axis.
//
// A mean that is NaN is left out. Means that were put together by hand must have
// each cell once, at levels that they list and with a finite interval around it.
func Means(m *anova.Means, response string) *Figure {
	if err := checkMeans(m); err != nil {
		return faulty("a means plot", err)
	}
	comparison, err := m.Resolve()
	if err != nil {
		return faulty("a means plot", err)
	}
	confidence := number.Format(number.Round(100*(1-comparison.Alpha), 10))
	along := 0
	for i, levels := range m.Levels {
		if len(levels) > len(m.Levels[along]) {
			along = i
		}
	}
	names, series := splitSeries(m, along)
	f := &Figure{
		Title:  fmt.Sprintf("Means and %s%% %s intervals", confidence, comparison.Intervals.Title()),
		XLabel: m.Factors[along], YLabel: response,
		x: axis{levels: m.Levels[along]}, turn: len(series) == 1,
	}
	if m.Paired {
		f.Title += ", instances as a sample"
	}
	for _, cell := range m.Cells {
		f.y.cover(cell.Lower, cell.Upper)
	}
	f.Note = meansNote(m)
	if len(m.Factors) > 1 {
		f.legendTitle = strings.Join(without(m.Factors, along), ":")
		for s, name := range names {
			f.legend = append(f.legend, legendEntry{name, lookOf(s)})
		}
	}
	_, ordered := number.ParseAll(m.Levels[along])
	f.paint = func(p pen) {
		paintAllSeries(p, series, ordered || len(series) > 1)
		if i := slices.Index(f.x.levels, f.Ringed); i >= 0 && f.Ringed != "" && len(series) == 1 {
			p.ring(float64(i), series[0][i].Mean)
		}
	}
	return f
}

// meansNote says where the rule of overlapping bars does not simply hold.
func meansNote(m *anova.Means) string {
	var notes []string
	if len(m.Within) > 0 {
		notes = append(notes, "Bars compare only means at the same "+strings.Join(m.Within, " and ")+".")
	}
	incomplete := slices.ContainsFunc(m.Cells, func(cell anova.Mean) bool { return math.IsNaN(cell.Mean) })
	if incomplete {
		notes = append(notes, "Some means cannot be estimated and are left out.")
	}
	switch {
	case m.Paired && m.Approximate:
		notes = append(notes, "Each pair has its own variance, so the bars are approximate; the pairwise tests decide.")
	case m.Paired:
	case incomplete:
		notes = append(notes, "The bars are approximate; the pairwise tests decide.")
	case m.Approximate:
		notes = append(notes, "The design is not balanced, so the bars are approximate; the pairwise tests decide.")
	}
	return strings.Join(notes, " ")
}

func without(names []string, i int) []string { return slices.Delete(slices.Clone(names), i, i+1) }

// splitSeries returns a series for each combination of the factors other than
// along, with a cell for each level of that one.
func splitSeries(m *anova.Means, along int) (names []string, series [][]anova.Mean) {
	cells := slices.Clone(m.Cells)
	slices.SortStableFunc(cells, func(a, b anova.Mean) int {
		for i, levels := range m.Levels {
			if d := slices.Index(levels, a.Levels[i]) - slices.Index(levels, b.Levels[i]); d != 0 && i != along {
				return d
			}
		}
		return 0
	})
	for _, cell := range cells {
		if name := strings.Join(without(cell.Levels, along), ":"); len(names) == 0 || name != names[len(names)-1] {
			names = append(names, name)
			series = append(series, slices.Repeat([]anova.Mean{{Mean: math.NaN()}}, len(m.Levels[along])))
		}
		series[len(series)-1][slices.Index(m.Levels[along], cell.Levels[along])] = cell
	}
	return names, series
}

// paintAllSeries shifts each series a little along the axis, so that their bars stay apart.
func paintAllSeries(p pen, series [][]anova.Mean, joined bool) {
	count := float64(len(series))
	for s, cells := range series {
		shift := 0.4 * (float64(s) - (count-1)/2) / count
		paintSeries(p, lookOf(s), cells, shift, joined, 1.5+3/vg.Length(count))
	}
}

func paintSeries(p pen, l look, cells []anova.Mean, shift float64, joined bool, halfCap vg.Length) {
	points := make([]plotter.XY, len(cells))
	for i, cell := range cells {
		points[i] = plotter.XY{X: float64(i) + shift, Y: cell.Mean}
	}
	if joined {
		thin := l.line
		thin.Width = 0.7
		p.line(thin, points...)
	}
	for i, cell := range cells {
		p.estimate(l, Estimate{points[i].X, cell.Mean, cell.Lower, cell.Upper}, halfCap)
	}
}
