package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/plots"
)

// leastOpening is the number of figures up to which a page opens with factors that are not
// shown to matter too, and maxOpening the most that it opens with.
const (
	leastOpening = 4
	maxOpening   = 6
)

// meansSection has the means that open the page, and the files with those of every term.
func meansSection(r *analysis.Result, raced bool) document.Section {
	if r.Fit == nil {
		return document.Section{}
	}
	opening, _ := splitMeans(r)
	s := factorsSection(r, opening, raced)
	s.Rank = document.Picture
	s.Title = "Means"
	s.Lead = direction(r.Label, r.Options.Maximise) + " Two means differ significantly when their bars do not overlap."
	s.MainFiles = []document.File{
		document.CSV("means.csv", meansTable, r.Means),
		document.CSV("pairs.csv", pairsTable, r.Means),
	}
	return s
}

// otherMeansSection has the means of the remaining factors.
func otherMeansSection(r *analysis.Result, raced bool) document.Section {
	_, others := splitMeans(r)
	if len(others) == 0 {
		return document.Section{}
	}
	var names []string
	for _, m := range others {
		names = append(names, m.Term)
	}
	s := factorsSection(r, others, raced)
	s.Title = "Other means"
	s.Lead = "The means by " + suggest.List(names) + "."
	return s
}

// splitMeans returns the means of the factors that can be chosen, those that matter first, as
// far as they fit at the top of a page; and the means of the others. If no factor can be
// chosen, the others take that place.
func splitMeans(r *analysis.Result) (opening, others []*anova.Means) {
	for _, m := range r.Means {
		switch {
		case len(m.Factors) > 1:
		case slices.Contains(r.Options.Factors, m.Factors[0]):
			opening = append(opening, m)
		default:
			others = append(others, m)
		}
	}
	if opening == nil {
		opening, others = others, nil
	}
	var matter, idle []*anova.Means
	for _, m := range strongestFirst(r, opening) {
		if test, ok := r.TestOf(m.Term); ok && test.P < r.Comparison.Alpha {
			matter = append(matter, m)
		} else {
			idle = append(idle, m)
		}
	}
	opening = slices.Concat(matter, idle)
	shown := min(len(opening), max(len(matter), leastOpening), maxOpening)
	return opening[:shown], slices.Concat(opening[shown:], others)
}

// strongestFirst sorts terms in falling order of F.
func strongestFirst(r *analysis.Result, terms []*anova.Means) []*anova.Means {
	ratio := func(m *anova.Means) float64 {
		test, _ := r.TestOf(m.Term)
		return test.F
	}
	return slices.SortedStableFunc(slices.Values(terms), func(a, b *anova.Means) int { return cmp.Compare(ratio(b), ratio(a)) })
}

// factorsSection has a plot and a table for each of some factors.
func factorsSection(r *analysis.Result, factors []*anova.Means, raced bool) document.Section {
	s := document.Section{Whole: true}
	for _, m := range factors {
		if len(m.Cells) <= anova.MaxCompared {
			s.Grids = append(s.Grids, meansGrid(r, m))
		}
	}
	s.Draw = func(gallery *document.Gallery) {
		for _, m := range factors {
			f := meansFigure(gallery, r, m)
			ringRecommended(f, r, m, raced)
			gallery.Add(f, "means", m.Factors[0])
		}
	}
	return s
}

// ringRecommended marks the recommended level of a factor, if it has one. Where another
// level has a better mean, the note says why that is no contradiction.
func ringRecommended(f *plots.Figure, r *analysis.Result, m *anova.Means, raced bool) {
	level, ok := r.Recommended()[m.Factors[0]]
	i := slices.IndexFunc(m.Cells, func(c anova.Mean) bool { return c.Levels[0] == level })
	if !ok || i < 0 || math.IsNaN(m.Cells[i].Mean) {
		return
	}
	isBetter := func(c anova.Mean) bool {
		if r.Options.Maximise {
			return c.Mean > m.Cells[i].Mean
		}
		return c.Mean < m.Cells[i].Mean
	}
	note := "Ringed: the recommended level."
	switch {
	case raced:
		note = "Ringed: the level chosen by the race. The means are of its first instances alone."
	case slices.ContainsFunc(m.Cells, isBetter):
		note = "Ringed: the recommended level, which is not chosen by these means alone."
	}
	f.Ringed = level
	f.Note = strings.TrimSpace(note + " " + f.Note)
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
	interactions = strongestFirst(r, interactions)[:min(len(interactions), maxOfAKind)]
	return document.Section{
		Title: "Interactions",
		Lead: "Whether the best level of one factor depends on another. " +
			"Lines that are not parallel show that it may. The strongest come first.",
		Draw: func(gallery *document.Gallery) {
			for _, m := range interactions {
				gallery.Add(meansFigure(gallery, r, m), append([]string{"interaction"}, m.Factors...)...)
			}
		},
	}
}

func meansFigure(gallery *document.Gallery, r *analysis.Result, m *anova.Means) *plots.Figure {
	f := plots.Means(m, gallery.Response(r.FitLabel))
	f.Title = cmp.Or(gallery.Title, f.Title)
	f.XLabel = cmp.Or(gallery.XLabel, f.XLabel)
	if r.Inference == analysis.Instances && !m.Paired {
		f.Note = strings.TrimSpace("The bars are pooled, and describe these instances alone. " + f.Note)
	}
	return f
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
