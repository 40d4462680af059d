package report

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/plots"
)

const summariesTitle = "Summaries"

// summariesSection shows the runs without the model.
func summariesSection(r *analysis.Result) document.Section {
	s := document.Section{Title: summariesTitle, Grids: summaryGrids(r), Whole: true}
	if r.Fit != nil && r.Groups != nil {
		s.Brief = groupsGrid(r).Shortened().Text()
	}
	if r.Fit != nil {
		s.Lead = "These show the runs as they are, without the model. The best mean of a row is bold."
	}
	if !r.OneTreatment() {
		s.Draw = func(gallery *document.Gallery) { drawDistributions(gallery, r) }
	}
	return s
}

func summaryGrids(r *analysis.Result) (grids []document.Grid) {
	for _, s := range r.Summaries {
		g := summaryGrid(r, s)
		// Without a model, the summaries of all factors hold the same numbers, so the first stands for all.
		g.FileOnly = r.Fit == nil && s.Factor != r.Summaries[0].Factor
		grids = append(grids, g)
	}
	if r.Groups == nil {
		return grids
	}
	return append(grids, groupsGrid(r))
}

func groupsGrid(r *analysis.Result) document.Grid {
	g := document.Grid{Name: "best-by-group", Caption: "The treatment with the best mean " + r.Label + " in each group", Header: []string{"Group"}}
	varies := func(f int) bool { return !slices.Contains(r.Options.Within, r.Options.Factors[f]) }
	for f, name := range r.Options.Factors {
		if varies(f) {
			g.Header = append(g.Header, name)
		}
	}
	for _, group := range r.Groups {
		row := []string{group.Name}
		for f, level := range group.Best {
			if varies(f) {
				row = append(row, level)
			}
		}
		g.Rows = append(g.Rows, append(row, rounded(group.Mean, 4)))
	}
	g.Labels, g.Header = len(g.Header), append(g.Header, "Mean")
	return g
}

func summaryGrid(r *analysis.Result, s analysis.Summary) document.Grid {
	g := document.Grid{Name: "summary", Caption: "Mean " + s.Response, Header: slices.Clone(s.RowNames), Bold: map[[2]int]bool{}}
	by := slices.Clone(s.RowNames)
	if s.Factor != "" {
		g.Name += "-" + s.Factor
		by = append(by, s.Factor)
	}
	if len(by) > 0 {
		g.Caption += " by " + strings.Join(by, ", ")
	}
	if s.Response != r.Label {
		g.Name += "-" + s.Response
	}
	if len(g.Header) == 0 {
		g.Header = []string{cmp.Or(s.Factor, "Rows")}
	}
	g.Labels = len(g.Header)
	for _, level := range s.Levels {
		for _, statistic := range s.Stats {
			if len(s.Stats) == 1 && statistic == "mean" && level != "" {
				statistic = ""
			}
			g.Header = append(g.Header, strings.TrimSpace(level+" "+statistic))
		}
	}
	known := func(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }
	decimals := max(2, decimalsFor(slices.Max(append(known(s.Rows[len(s.Rows)-1].Values), 0))))
	for i, row := range s.Rows {
		cells := slices.Clone(row.Labels)
		if cells == nil {
			cells = append([]string{"Average"}, make([]string, g.Labels-1)...)
		}
		for column, x := range row.Values {
			cells = append(cells, fixed(x, decimals))
			hasDirection := s.Response == r.Label && s.Stats[column%len(s.Stats)] != "sd"
			g.Bold[[2]int{i, g.Labels + column}] = hasDirection && isBest(r, row.Values, column, len(s.Stats))
		}
		g.Rows, g.Exact = append(g.Rows, cells), append(g.Exact, row.Values)
	}
	return g
}

// isBest reports whether no value of the same statistic beats that in a column.
func isBest(r *analysis.Result, values []float64, column, stats int) bool {
	for other := column % stats; other < len(values); other += stats {
		if values[other] < values[column] && !r.Options.Maximise || values[other] > values[column] && r.Options.Maximise {
			return false
		}
	}
	return !math.IsNaN(values[column]) && len(values) > stats
}

func drawDistributions(gallery *document.Gallery, r *analysis.Result) {
	label := gallery.Response(r.Label)
	for _, f := range r.Controllable() {
		if len(f.Levels) > 1 && len(f.Levels) <= maxBoxes {
			gallery.Add(plots.Box(f, r.Rows.Response, label), "box", f.Name)
		}
	}
	drawn := 0
	for _, g := range append([]analysis.Group{{Rows: r.Rows}}, r.Groups...) {
		for _, f := range g.Rows.Factors[len(r.Options.By):] {
			if len(f.Levels) < 2 || len(f.Levels) > maxLines || drawn == maxOfAKind {
				continue
			}
			figure := plots.ECDF(f, g.Rows.Response, label)
			if drawn++; g.Name != "" {
				figure.Title += ", " + g.Name
			}
			gallery.Add(figure, "ecdf", f.Name, g.Name)
		}
	}
}

// convergenceSection draws the mean traces of each factor's levels, if they are few enough to tell apart.
func convergenceSection(traces map[string][]plots.Curve) document.Section {
	if len(traces) == 0 {
		return document.Section{}
	}
	draw := func(gallery *document.Gallery) {
		for _, factor := range slices.Sorted(maps.Keys(traces)) {
			curves := traces[factor]
			if len(curves) <= maxLines && slices.ContainsFunc(curves, func(c plots.Curve) bool { return len(c.X) > 0 }) {
				f := plots.Convergence(curves, factor, "Budget used (%)", "Mean RPD of the best so far (%)")
				gallery.Add(f, "convergence", factor)
			}
		}
	}
	return document.Section{Title: summariesTitle, Draw: draw}
}
