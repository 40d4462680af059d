package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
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

func (o Options) tableRows(header []string) (names []string) {
	if len(o.TableRows) > 0 {
		return o.TableRows
	}
	if len(o.By) > 0 {
		return o.By
	}
	for _, size := range []string{"n", "m"} {
		i, err := results.FindColumn(header, size)
		if err == nil && !slices.Contains(o.Factors, header[i]) && header[i] != o.Response {
			names = append(names, header[i])
		}
	}
	return names
}

func (r *Result) summarise() {
	labels := r.columns(r.Options.tableRows(r.table.Names()))
	factors := r.Controllable()
	if r.Fit == nil {
		factors = r.soleTreatment()
		if labels == nil {
			labels = r.instanceLabels()
		}
	}
	if g, _ := combinations(len(r.Rows.Response), labels); len(g.First) > maxSummaryRows {
		r.warn("the summary tables would have %d rows, so they give the averages alone; choose other table_rows",
			len(g.First))
		labels = nil
	}
	for i, name := range append([]string{r.Options.Response}, r.Options.TableResponses...) {
		c, _ := r.table.Column(name) // checked with the options
		values, label := results.Pick(c.Floats(), r.kept), c.Name
		if i == 0 {
			label = r.Label
		}
		for _, f := range factors {
			if len(f.Levels) <= maxSummaryLevels {
				r.Summaries = append(r.Summaries, r.summary(label, values, f, labels))
			}
		}
	}
}

func (r *Result) summary(response string, values []float64, f anova.Factor, labels []anova.Factor) Summary {
	s := Summary{Response: response, Factor: f.Name, Levels: f.Levels, Stats: r.Options.TableStats}
	if len(s.Stats) == 0 {
		s.Stats = []string{"mean"}
	}
	for _, label := range labels {
		s.RowNames = append(s.RowNames, label.Name)
	}
	cells := append(slices.Clone(labels), f)
	if instance := cmp.Or(r.Rows.Instance, r.Rows.Block); instance != nil {
		cells = append(cells, *instance)
	}
	g, order := combinations(len(values), cells)
	runs := gatherRuns(g, values, slices.Contains(s.Stats, "median") || slices.Contains(s.Stats, "sd"))
	width := len(s.Levels) * len(s.Stats)
	var rows []rowSum
	overall := newRowSum(nil, width)
	for _, id := range order {
		var names []string
		for _, label := range labels {
			names = append(names, levelAt(label, g.First[id]))
		}
		if rows == nil || !slices.Equal(names, rows[len(rows)-1].Labels) {
			rows = append(rows, newRowSum(names, width))
		}
		level := int(f.Codes[g.First[id]])
		if level == anova.Inactive {
			continue
		}
		for k, name := range s.Stats {
			x := runs[id].statistic(name)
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
func (c cellRuns) statistic(name string) float64 {
	if c.count == 0 {
		return math.NaN()
	}
	switch name {
	case "min":
		return c.min
	case "max":
		return c.max
	case "median":
		return median(c.values)
	case "sd":
		return standardDeviation(c.values)
	}
	return c.sum / c.count
}
