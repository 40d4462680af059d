package analysis

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/results"
)

// A Summary is the field's usual table: the plain mean of a response for each
// size of instance and each level of a factor.
type Summary struct {
	// Factor is empty, and so is its one level, when an analysis has no factor.
	Response, Factor string
	// RowNames are the columns that label the rows.
	RowNames, Levels []string
	// Stats are the columns under each level. "min" and "max" are the least and the
	// greatest value of an instance's runs, averaged over the instances.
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
		if i, err := results.FindColumn(header, size); err == nil && !slices.Contains(o.Factors, header[i]) && header[i] != o.Response {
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
		r.warn("the summary tables would have %d rows, so they give the averages alone; choose other table_rows", len(g.First))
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
	cells := append(slices.Clone(labels), f)
	if instance := cmp.Or(r.Rows.Instance, r.Rows.Block); instance != nil {
		cells = append(cells, *instance)
	}
	g, order := combinations(len(values), cells)
	type runs struct{ min, sum, max, count float64 }
	each := slices.Repeat([]runs{{min: math.Inf(1), max: math.Inf(-1)}}, len(order))
	for row, id := range g.ID {
		if x, e := values[row], &each[id]; !math.IsNaN(x) {
			*e = runs{min(e.min, x), e.sum + x, max(e.max, x), e.count + 1}
		}
	}
	width := len(s.Levels) * len(s.Stats)
	var counts [][]float64
	overall, overallCounts := SummaryRow{Values: make([]float64, width)}, make([]float64, width)
	for _, id := range order {
		var names []string
		for _, label := range labels {
			names = append(names, levelAt(label, g.First[id]))
		}
		if s.Rows == nil || !slices.Equal(names, s.Rows[len(s.Rows)-1].Labels) {
			s.Rows, counts = append(s.Rows, SummaryRow{names, make([]float64, width)}), append(counts, make([]float64, width))
		}
		e, level := each[id], int(f.Codes[g.First[id]])
		for k := 0; k < len(s.Stats) && e.count > 0 && level != anova.Inactive; k++ {
			x, column := map[string]float64{"min": e.min, "mean": e.sum / e.count, "max": e.max}[s.Stats[k]], level*len(s.Stats)+k
			s.Rows[len(s.Rows)-1].Values[column] += x
			counts[len(counts)-1][column]++
			overall.Values[column] += x
			overallCounts[column]++
		}
	}
	if labels == nil {
		s.Rows, counts = nil, nil
	}
	s.Rows, counts = append(s.Rows, overall), append(counts, overallCounts)
	for i, row := range s.Rows {
		floats.Div(row.Values, counts[i])
	}
	for _, label := range labels {
		s.RowNames = append(s.RowNames, label.Name)
	}
	return s
}
