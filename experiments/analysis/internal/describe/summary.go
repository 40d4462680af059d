// Package describe gives the descriptive statistics of an analysis: the field's usual
// tables of means, and the spread of each level. They rest on the rows, and test nothing.
package describe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/statistics"
	"github.com/doelab/doelab/results"
)

// A Summary is the field's usual table: the plain mean of a response for each
// size of instance and each level of a factor.
type Summary struct {
	// Factor is empty, and so is its one level, when an analysis has no factor.
	Response, Factor string
	// RowNames are the columns that label the rows.
	RowNames, Levels []string
	// Stats are the columns under each level. Each is of an instance's runs, averaged
	// over the instances: "min", "mean", "max", "median", or "sd", which needs two runs.
	Stats []string
	// Rows end with the average over all instances, which has no labels.
	Rows []SummaryRow
}

// A SummaryRow has a value for each level and, within it, each statistic.
type SummaryRow struct {
	Labels []string
	Values []float64
}

// The largest summary table.
const (
	maxSummaryRows   = 500
	maxSummaryLevels = 40
)

// maxListedInstances is the most instances that get a row each in a summary.
const maxListedInstances = 50

// Summaries returns a table for each response and each controllable factor.
func Summaries(m *fit.Model) (summaries []Summary, warnings []advice.Message) {
	labels := m.Columns(option.SummaryRows(m.Options.Options, m.Table.Names()), m.Kept)
	factors := m.Controllable()
	if m.Pooled == nil {
		factors = soleTreatment(m)
		if labels == nil {
			labels = instanceLabels(m)
		}
	}
	if g := observe.Group(len(m.Rows.Response), labels); len(g.First) > maxSummaryRows {
		warnings = append(warnings, advice.Notef("the summary tables would have %d rows, "+
			"so they give the averages alone; choose other table_rows", len(g.First)))
		labels = nil
	}
	for i, name := range append([]string{m.Options.Response}, m.Options.TableResponses...) {
		c, _ := m.Table.Column(name) // checked with the options
		values, label := results.Pick(c.Floats(), m.Kept), c.Name
		if i == 0 {
			label = m.Label
		}
		for _, f := range factors {
			if len(f.Levels) <= maxSummaryLevels {
				summaries = append(summaries, summary(m.Data, label, values, f, labels))
			}
		}
	}
	return summaries, warnings
}

// instanceLabels returns the instance as the label of a summary's rows, if it
// is known and there are few.
func instanceLabels(m *fit.Model) []anova.Factor {
	instance := observe.Unit(m.Rows)
	if instance == nil || len(instance.Levels) > maxListedInstances {
		return nil
	}
	return []anova.Factor{*instance}
}

// soleTreatment returns the controllable factors that name the only treatment.
// Failing any, it returns a nameless factor that has every row at its one level.
func soleTreatment(m *fit.Model) []anova.Factor {
	unused := func(f anova.Factor) bool { return len(f.Levels) == 0 }
	if named := slices.DeleteFunc(slices.Clone(m.Controllable()), unused); len(named) > 0 {
		return named
	}
	return []anova.Factor{{Levels: []string{""}, Codes: make([]int32, len(m.Rows.Response))}}
}

func summary(d *observe.Data, response string, values []float64, f anova.Factor, labels []anova.Factor) Summary {
	s := Summary{Response: response, Factor: f.Name, Levels: f.Levels}
	columns := d.Options.TableStats
	if columns == nil {
		columns = []option.Statistic{option.Mean}
	}
	for _, statistic := range columns {
		s.Stats = append(s.Stats, string(statistic))
	}
	for _, label := range labels {
		s.RowNames = append(s.RowNames, label.Name)
	}
	cells := append(slices.Clone(labels), f)
	if instance := observe.Unit(d.Rows); instance != nil {
		cells = append(cells, *instance)
	}
	g, order := observe.Combinations(len(values), cells)
	runs := gatherRuns(g, values, slices.ContainsFunc(columns, option.Statistic.NeedsEveryValue))
	width := len(s.Levels) * len(s.Stats)
	var rows []rowSum
	overall := newRowSum(nil, width)
	for _, id := range order {
		names := observe.LevelsAt(labels, g.First[id])
		if rows == nil || !slices.Equal(names, rows[len(rows)-1].Labels) {
			rows = append(rows, newRowSum(names, width))
		}
		level := int(f.Codes[g.First[id]])
		if level == anova.Inactive {
			continue
		}
		for k, statistic := range columns {
			x := runs[id].statistic(statistic)
			rows[len(rows)-1].add(level*len(s.Stats)+k, x)
			overall.add(level*len(s.Stats)+k, x)
		}
	}
	if labels == nil {
		rows = nil
	}
	for _, row := range append(rows, overall) {
		floats.Div(row.Values, row.counts)
		s.Rows = append(s.Rows, row.SummaryRow)
	}
	return s
}

// A rowSum is a row of a summary whose values are still to be divided by their counts.
type rowSum struct {
	SummaryRow
	counts []float64
}

func newRowSum(labels []string, width int) rowSum {
	return rowSum{SummaryRow{labels, make([]float64, width)}, make([]float64, width)}
}

func (row rowSum) add(column int, x float64) {
	if !math.IsNaN(x) {
		row.Values[column] += x
		row.counts[column]++
	}
}

// cellRuns are the runs of one level on one instance.
type cellRuns struct {
	min, sum, max, count float64
	// values are kept only for the statistics that need them all.
	values []float64
}

func gatherRuns(g groups.Grouping, values []float64, keep bool) []cellRuns {
	cells := slices.Repeat([]cellRuns{{min: math.Inf(1), max: math.Inf(-1)}}, len(g.First))
	for row, id := range g.ID {
		x := values[row]
		if math.IsNaN(x) {
			continue
		}
		c := &cells[id]
		c.min = min(c.min, x)
		c.max = max(c.max, x)
		c.sum += x
		c.count++
		if keep {
			c.values = append(c.values, x)
		}
	}
	return cells
}

// statistic returns one of [Summary.Stats], or NaN if there are too few runs for it.
func (c cellRuns) statistic(s option.Statistic) float64 {
	if c.count == 0 {
		return math.NaN()
	}
	switch s {
	case option.Min:
		return c.min
	case option.Max:
		return c.max
	case option.Median:
		return statistics.Median(c.values)
	case option.SD:
		return standardDeviation(c.values)
	}
	return c.sum / c.count
}
