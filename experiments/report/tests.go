package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/terminal"
	"github.com/doelab/doelab/plots"
)

const testsTitle = "Further tests"

// testsSection has the tests of ranks and of pairs, if any were asked for.
func testsSection(r *analysis.Result) document.Section {
	if r.Options.Tests == nil || r.Fit == nil {
		return document.Section{}
	}
	s := document.Section{
		Title: testsTitle,
		Grids: testGrids(r),
		Files: []document.File{document.CSV("tests.csv", testsTable, r)},
	}
	for _, g := range s.Grids {
		s.Text = terminal.Apart(s.Text, g.Shortened().Text())
	}
	s.Brief = s.Text
	s.Draw = func(gallery *document.Gallery) {
		for _, k := range r.Rankings[:min(len(r.Rankings), maxOfAKind)] {
			gallery.Add(plots.CriticalDifference(k.Ranking, k.Factor, k.Levels), "critical-difference", k.Factor, k.Group)
		}
	}
	return s
}

func testGrids(r *analysis.Result) (grids []document.Grid) {
	for _, k := range r.Rankings {
		g := document.Grid{Name: strings.Trim("friedman-"+k.Factor+"-"+k.Group, "-"), Header: []string{k.Factor, "Mean rank"}, Labels: 1}
		g.Caption = fmt.Sprintf("Friedman test of %s on %s: statistic %s, p %s. Nemenyi's critical difference is %.2f",
			strings.TrimSpace(k.Factor+" "+k.Group), number.Count(k.Blocks, "block"), fixed(k.Statistic, 2), spell.P(k.P), k.CriticalDifference)
		for i, level := range k.Levels {
			g.Rows = append(g.Rows, []string{level, fixed(k.MeanRanks[i], 2)})
		}
		grids = append(grids, g)
	}
	for _, name := range []string{"paired t", "Wilcoxon", "Mann-Whitney"} {
		if g := pairGrid(r, name); g.Rows != nil {
			grids = append(grids, g)
		}
	}
	return grids
}

func pairGrid(r *analysis.Result, test string) document.Grid {
	g := document.Grid{
		Name: strings.ToLower(strings.ReplaceAll(test, " ", "-")), Labels: 3,
		Caption: "Two-sided " + test + " tests of " + r.Label + ", with Holm's correction within each factor and group",
		Header:  []string{"Factor", "A", "B", "n", "A − B", "Statistic", "p", "Holm's p"},
	}
	for _, t := range r.PairTests {
		if t.Name == test {
			g.Rows = append(g.Rows, []string{strings.TrimSpace(t.Factor + " " + t.Group), t.A, t.B, strconv.Itoa(t.N), rounded(t.Difference, 4), fixed(t.Statistic, 2), spell.P(t.P), spell.P(t.Holm)})
		}
	}
	return g
}

func testsTable(r *analysis.Result) document.Sheet {
	s, none := document.NewSheet("test,group,factor,level_a,level_b,n,difference,sd,lower,upper,statistic,p,p_adjusted"), math.NaN()
	for _, k := range r.Rankings {
		s.Add([]string{k.Name, k.Group, k.Factor, "", ""}, []float64{float64(k.Blocks), none, none, none, none, k.Statistic, k.P, none})
		for _, p := range k.Pairs {
			s.Add([]string{"Nemenyi", k.Group, k.Factor, k.Levels[p.A], k.Levels[p.B]}, []float64{float64(k.Blocks), p.Difference, none, p.Lower, p.Upper, none, none, p.P})
		}
	}
	for _, t := range r.PairTests {
		s.Add([]string{t.Name, t.Group, t.Factor, t.A, t.B}, []float64{float64(t.N), t.Difference, t.SD, t.Lower, t.Upper, t.Statistic, t.P, t.Holm})
	}
	return s
}
