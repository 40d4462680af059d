package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/plots"
)

// meansSection has the means of each factor, and the files with those of every term.
func meansSection(r *analysis.Result) document.Section {
	if r.Fit == nil {
		return document.Section{}
	}
	s := document.Section{
		Rank:  document.Picture,
		Title: "Means",
		Lead:  "Two means differ significantly when their bars do not overlap.",
		Whole: true,
		MainFiles: []document.File{
			document.CSV("means.csv", meansTable, r.Means),
			document.CSV("pairs.csv", pairsTable, r.Means),
		},
	}
	factors := slices.DeleteFunc(slices.Clone(r.Means), func(m *anova.Means) bool { return len(m.Factors) > 1 })
	for _, m := range factors {
		if len(m.Cells) <= anova.MaxCompared {
			s.Grids = append(s.Grids, meansGrid(r, m))
		}
	}
	s.Draw = func(gallery *document.Gallery) { drawMeans(gallery, r, "means", factors) }
	return s
}

// interactionsSection draws the strongest of those that a plot can show.
func interactionsSection(r *analysis.Result) document.Section {
	var interactions []*anova.Means
	for _, m := range r.Means {
		longest := slices.MaxFunc(m.Levels, func(a, b []string) int { return len(a) - len(b) })
		if len(m.Factors) > 1 && len(m.Cells) <= maxLines*len(longest) {
			interactions = append(interactions, m)
		}
	}
	if interactions == nil {
		return document.Section{}
	}
	ratio := func(m *anova.Means) float64 {
		test, _ := r.TestOf(m.Term)
		return test.F
	}
	slices.SortStableFunc(interactions, func(a, b *anova.Means) int { return cmp.Compare(ratio(b), ratio(a)) })
	interactions = interactions[:min(len(interactions), maxOfAKind)]
	return document.Section{
		Title: "Interactions",
		Lead:  "Lines that are not parallel show that the best level of one factor depends on the other.",
		Draw:  func(gallery *document.Gallery) { drawMeans(gallery, r, "interaction", interactions) },
	}
}

func drawMeans(gallery *document.Gallery, r *analysis.Result, kind string, terms []*anova.Means) {
	for _, m := range terms {
		f := plots.Means(m, gallery.Response(r.FitLabel))
		f.Title = cmp.Or(gallery.Title, f.Title)
		f.XLabel = cmp.Or(gallery.XLabel, f.XLabel)
		if r.Inference == analysis.Instances && !m.Paired {
			f.Note = strings.TrimSpace("The bars are pooled, and describe these instances alone. " + f.Note)
		}
		gallery.Add(f, append([]string{kind}, m.Factors...)...)
	}
}

func meansGrid(r *analysis.Result, m *anova.Means) document.Grid {
	intervals := m.Intervals.Title() + " intervals"
	if m.Paired {
		intervals += ", instances as a sample,"
	}
	g := document.Grid{
		Name: "means-" + m.Term, Labels: 2, Header: []string{m.Term, "Group", "Count", "Mean", "Lower", "Upper"},
		Caption: fmt.Sprintf("Means of %s by %s, with %s at α = %v. Levels that share a letter do not differ",
			r.FitLabel, m.Term, intervals, m.Alpha),
	}
	first := m.Cells[0]
	decimals := decimalsFor(10 * first.SE)
	if half := first.Upper - first.Mean; m.Paired && half > 0 { // a paired difference is more precise than a mean
		decimals = decimalsFor(10 * half)
	}
	for _, c := range m.Cells {
		g.Rows = append(g.Rows, []string{c.Label(), c.Group, strconv.Itoa(c.Count), fixed(c.Mean, decimals), fixed(c.Lower, decimals), fixed(c.Upper, decimals)})
	}
	return g
}

func meansTable(all []*anova.Means) document.Sheet {
	s := document.NewSheet("term,level,count,mean,se,lower,upper,group")
	for _, m := range all {
		for _, c := range m.Cells {
			s.Add([]string{m.Term, c.Label()}, []float64{float64(c.Count), c.Mean, c.SE, c.Lower, c.Upper}, c.Group)
		}
	}
	return s
}

func pairsTable(all []*anova.Means) document.Sheet {
	s := document.NewSheet("term,level_a,level_b,difference,lower,upper,p")
	for _, m := range all {
		for _, p := range m.Pairs {
			s.Add([]string{m.Term, m.Cells[p.A].Label(), m.Cells[p.B].Label()}, []float64{p.Difference, p.Lower, p.Upper, p.P})
		}
	}
	return s
}
