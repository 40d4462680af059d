package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// SideBySide sets several experiments beside each other, with a panel for each factor and
// a line for each experiment. means[f][e] has the means of factor f in the experiment
// names[e], or is nil if it lacks that factor.
//
// Each line is drawn about its own average, so that the experiments' effects can be
// compared whatever their levels of response. Its bars compare only its own means.
func SideBySide(names []string, means [][]*anova.Means, response string) *Figure {
	if err := checkSideBySide(names, means); err != nil {
		return faulty("experiments side by side", err)
	}
	f := &Figure{
		Title:  "Means and their comparison intervals, by experiment",
		YLabel: response + ", less the line's average",
		Note:   "Bars compare only the means of one line.",
	}
	if title, ok := commonTitle(slices.Concat(means...)); ok {
		f.Title = title + ", by experiment"
	}
	for e, name := range names {
		f.legend = append(f.legend, legendEntry{name, lookOf(e)})
	}
	for _, ofFactor := range means {
		panel := centredPanel(ofFactor)
		f.panels = append(f.panels, panel)
		if panel.y.used {
			f.y.cover(panel.y.min, panel.y.max)
		}
	}
	return f
}

func checkSideBySide(names []string, means [][]*anova.Means) error {
	if len(means) == 0 {
		return errors.New("there is no factor")
	}
	for f, ofFactor := range means {
		given := withoutNil(ofFactor)
		if len(ofFactor) != len(names) || len(given) == 0 {
			return fmt.Errorf("factor %d needs an entry for each of %d names, and means in one", f+1, len(names))
		}
		for _, m := range given {
			if err := checkMeans(m); err != nil {
				return err
			}
			if len(m.Factors) != 1 {
				return fmt.Errorf("%s is an interaction; give the means of one factor", m.Term)
			}
		}
	}
	return nil
}

func withoutNil(means []*anova.Means) []*anova.Means {
	return slices.DeleteFunc(slices.Clone(means), func(m *anova.Means) bool { return m == nil })
}

// commonTitle returns the title of the means' own plots, if they all have the same.
func commonTitle(means []*anova.Means) (string, bool) {
	var titles []string
	for _, m := range withoutNil(means) {
		titles = append(titles, Means(m, "").Title)
	}
	titles = slices.Compact(titles)
	return titles[0], len(titles) == 1
}

// centredPanel plots one factor's means in each experiment.
func centredPanel(means []*anova.Means) *Figure {
	given := withoutNil(means)
	levels, ordered := allLevels(given)
	panel := &Figure{XLabel: given[0].Factors[0], x: axis{levels: levels}}
	series := make([][]anova.Mean, len(means))
	for e, m := range means {
		if m == nil {
			continue
		}
		series[e] = centred(m, levels)
		for _, cell := range series[e] {
			panel.y.cover(cell.Lower, cell.Upper)
		}
	}
	panel.paint = func(p pen) { paintAllSeries(p, series, ordered) }
	return panel
}

// allLevels returns every level that an experiment has. Numbers are put in order.
func allLevels(means []*anova.Means) (levels []string, numeric bool) {
	for _, m := range means {
		for _, level := range m.Levels[0] {
			if !slices.Contains(levels, level) {
				levels = append(levels, level)
			}
		}
	}
	_, numeric = number.ParseAll(levels)
	if numeric {
		slices.SortStableFunc(levels, func(a, b string) int {
			x, _ := number.Parse(a)
			y, _ := number.Parse(b)
			return cmp.Compare(x, y)
		})
	}
	return levels, numeric
}

// centred returns a cell for each of the levels, less the average of the known means.
func centred(m *anova.Means, levels []string) []anova.Mean {
	known := slices.DeleteFunc(slices.Clone(m.Cells), func(cell anova.Mean) bool { return math.IsNaN(cell.Mean) })
	average := 0.0
	for _, cell := range known {
		average += cell.Mean / float64(len(known))
	}
	unknown := anova.Mean{Mean: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	cells := slices.Repeat([]anova.Mean{unknown}, len(levels))
	for _, cell := range known {
		cell.Mean -= average
		cell.Lower -= average
		cell.Upper -= average
		cells[slices.Index(levels, cell.Levels[0])] = cell
	}
	return cells
}
