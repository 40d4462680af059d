package plots

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// maxRatios is the most terms in a plot of F-ratios.
const maxRatios = 30

// FRatios plots the terms of a model in falling order of F, on a logarithmic
// scale. Terms that are significant at alpha have filled markers. An alpha of 0
// means 0.05; any other outside (0, 1) is a fault, as is a result without rows.
func FRatios(r *anova.Result, alpha float64) *Figure {
	alpha = cmp.Or(alpha, defaultAlpha)
	if err := cmp.Or(checkResult(r), checkAlpha(alpha)); err != nil {
		return faulty("F-ratios", err)
	}
	rows := slices.DeleteFunc(slices.Clone(r.Rows), func(row anova.Row) bool { return row.Factors == nil || !(row.F > 0) || math.IsInf(row.F, 0) })
	slices.SortStableFunc(rows, func(a, b anova.Row) int { return cmp.Compare(b.F, a.F) })
	f := &Figure{
		Title: "F-ratios in order", XLabel: "Term", YLabel: "F-ratio (logarithmic scale)",
		Note: "Filled markers are significant at α = " + number.Format(alpha) + ".", turned: true, y: axis{log: true},
	}
	if len(rows) > maxRatios {
		rows, f.Note = rows[:maxRatios], fmt.Sprintf("%s The %d greatest of %d are shown.", f.Note, maxRatios, len(rows))
	}
	f.y.cover(0, 1)
	for _, row := range rows {
		f.x.levels = append(f.x.levels, row.Source)
		f.y.cover(math.Log10(row.F))
	}
	f.paint = func(p pen) {
		for i, row := range rows {
			l := lookOfTest(row.P < alpha)
			p.segment(l.line, float64(i), 0, float64(i), math.Log10(row.F))
			p.mark(l.glyph, float64(i), math.Log10(row.F))
		}
		p.segment(guide, -0.5, 0, float64(len(rows))-0.5, 0)
	}
	return f
}

// CriticalDifference draws the mean ranks of Friedman's test, best first. A
// thick line joins each largest group that Nemenyi's test cannot tell apart.
// levels names the treatments, and must have one name for each mean rank.
func CriticalDifference(r *anova.Ranking, factor string, levels []string) *Figure {
	if err := checkRanking(r, levels); err != nil {
		return faulty("mean ranks", err)
	}
	order := make([]int, len(levels))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(r.MeanRanks[a], r.MeanRanks[b]) })
	f := &Figure{
		Title:  fmt.Sprintf("Mean ranks and Nemenyi groups at α = %s", number.Format(cmp.Or(r.Alpha, defaultAlpha))),
		Note:   fmt.Sprintf("The critical difference is %.2f. Levels joined by a thick line do not differ significantly.", r.CriticalDifference),
		XLabel: factor, YLabel: "Mean rank (1 is best)", turned: true,
	}
	var ranks []float64
	var cliques [][2]int
	for place, i := range order {
		f.x.levels, ranks = append(f.x.levels, levels[i]), append(ranks, r.MeanRanks[i])
		last := place
		for last+1 < len(order) && r.MeanRanks[order[last+1]]-r.MeanRanks[i] < r.CriticalDifference {
			last++
		}
		if last > place && (cliques == nil || last > cliques[len(cliques)-1][1]) {
			cliques = append(cliques, [2]int{place, last})
		}
	}
	// The groups stand side by side beyond the worst rank.
	k := float64(len(levels))
	column := func(c int) float64 { return k + (k-1)*0.03*float64(c+1) }
	f.y.cover(1, column(len(cliques)-1))
	f.paint = func(p pen) {
		for place, rank := range ranks {
			p.segment(draw.LineStyle{Color: color.Gray{Y: 200}, Width: 0.5}, float64(place), 1, float64(place), f.y.max)
			p.mark(lookOf(0).glyph, float64(place), rank)
		}
		for c, clique := range cliques {
			p.segment(draw.LineStyle{Color: color.Black, Width: 2.5}, float64(clique[0])-0.25, column(c), float64(clique[1])+0.25, column(c))
		}
	}
	return f
}
