package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/terminal"
	"github.com/doelab/doelab/plots"
)

// comparisonsSection has the factors' shares, the profiles, the wins and the descriptive statistics.
func comparisonsSection(r *analysis.Result, raced bool) document.Section {
	if r.Rivalry == nil {
		return document.Section{}
	}
	s := document.Section{Title: "Comparisons: The levels against each other, instance by instance", Lead: comparisonsLead(r, raced)}
	if line := sharesLine(r); line != "" {
		s.Text = terminal.Prose("", line)
	}
	if r.Rivalry.Shares != nil {
		s.Grids = append(s.Grids, sharesGrid(r))
	}
	contests := matchedContests(r)
	for _, c := range contests {
		s.Grids = append(s.Grids, winsGrid(r, c))
	}
	for _, d := range r.Rivalry.Descriptions {
		s.Grids = append(s.Grids, descriptionGrid(r, d))
	}
	if contests != nil {
		s.Draw = func(gallery *document.Gallery) { drawProfiles(gallery, r) }
		s.Files = []document.File{document.CSV("profiles.csv", profilesTable, contests)}
	}
	return s
}

func matchedContests(r *analysis.Result) []analysis.Contest {
	var matched []analysis.Contest
	for _, c := range r.Rivalry.Contests {
		if !c.Unmatched && len(c.Gaps) > 0 {
			matched = append(matched, c)
		}
	}
	return matched
}

func comparisonsLead(r *analysis.Result, raced bool) string {
	var sentences, unmatched []string
	if raced {
		sentences = append(sentences, "These are from the opening of the race alone.")
	}
	if matchedContests(r) != nil {
		sentences = append(sentences, "A performance profile shows on how many instances a level is within τ of "+
			"the best level: higher is better, and the left end is how often it is best or tied.")
	}
	for _, c := range r.Rivalry.Contests {
		if c.Unmatched {
			unmatched = append(unmatched, c.Factor)
		}
	}
	if unmatched != nil {
		sentences = append(sentences, "There are no profiles or wins for "+suggest.List(unmatched)+
			", whose levels do not have results on each instance under the same settings of the other factors.")
	}
	if r.Rivalry.OnlyNoise {
		sentences = append(sentences, sharesLine(r))
	}
	return strings.Join(sentences, " ")
}

// maxSharesInLine is the most factors that the terminal gives the share of.
const maxSharesInLine = 5

func sharesLine(r *analysis.Result) string {
	if r.Rivalry.OnlyNoise {
		return "Shares of the controllable variation: not given, since noise could explain it all."
	}
	shares := sortedShares(r)
	shares = slices.DeleteFunc(shares, func(s analysis.Share) bool { return math.IsNaN(s.Alone) })
	if len(shares) == 0 {
		return ""
	}
	var parts []string
	legend := ""
	for _, s := range shares[:min(len(shares), maxSharesInLine)] {
		alone := fixed(100*s.Alone, 0)
		together := fixed(100*s.WithInteractions, 0)
		part := s.Factor + " " + alone + "%"
		if together != alone {
			part += " (" + together + "%)"
			legend = " (with interactions)"
		}
		parts = append(parts, part)
	}
	if len(shares) > maxSharesInLine {
		parts = append(parts, fmt.Sprintf("and %d more", len(shares)-maxSharesInLine))
	}
	return "Shares of the controllable variation" + legend + ": " + strings.Join(parts, ", ") + "."
}

func sortedShares(r *analysis.Result) []analysis.Share {
	return slices.SortedStableFunc(slices.Values(r.Rivalry.Shares), func(a, b analysis.Share) int {
		return cmp.Compare(b.WithInteractions, a.WithInteractions)
	})
}

func sharesGrid(r *analysis.Result) document.Grid {
	g := document.Grid{
		Name: "shares", Labels: 1,
		Header: []string{"Factor", "Main effect (%)", "With its interactions (%)"},
		Caption: "Each factor's share of the variation in " + r.FitLabel + " that can be controlled, net of noise. " +
			"An interaction counts for each of its factors",
	}
	if r.Fit != nil && !r.Fit.Balanced {
		g.Caption += ". The design is not balanced, so the shares are approximate"
	}
	for _, s := range sortedShares(r) {
		g.Rows = append(g.Rows, []string{s.Factor, fixed(100*s.Alone, 1), fixed(100*s.WithInteractions, 1)})
		g.Exact = append(g.Exact, []float64{100 * s.Alone, 100 * s.WithInteractions})
	}
	return g
}

func winsGrid(r *analysis.Result, c analysis.Contest) document.Grid {
	g := document.Grid{
		Name: "wins-" + c.Factor, Labels: 2,
		Header: []string{"A", "B", "Wins", "Ties", "Losses", "Not compared", "Sign test p", "Holm's p"},
		Caption: fmt.Sprintf("Wins, ties and losses of level A against level B of %s, by mean %s on %s",
			c.Factor, r.Label, number.Count(len(c.Gaps[0]), "instance")),
	}
	g.Caption = strings.Join(append([]string{g.Caption}, contestCaveats(c)...), ". ")
	for _, d := range c.Duels {
		cells := []string{d.A, d.B}
		var exact []float64
		for _, count := range []int{d.Wins, d.Ties, d.Losses, d.Missing} {
			cells = append(cells, strconv.Itoa(count))
			exact = append(exact, float64(count))
		}
		g.Rows = append(g.Rows, append(cells, spell.P(d.P), spell.P(d.Holm)))
		g.Exact = append(g.Exact, append(exact, d.P, d.Holm))
	}
	return g
}

// contestCaveats say what a level's mean is over, where that is not simply all its runs.
func contestCaveats(c analysis.Contest) []string {
	var caveats []string
	if c.Partial {
		caveats = append(caveats, "Only the settings that were run with every level count")
	}
	if c.Nested != nil {
		caveats = append(caveats, "A level is averaged over its own settings of "+suggest.List(c.Nested)+", good and bad")
	}
	return caveats
}

func descriptionGrid(r *analysis.Result, d analysis.Description) document.Grid {
	g := document.Grid{
		Name: "descriptives-" + d.Factor, Labels: 1,
		Header:  []string{d.Factor, "n", "Mean", "SD", "Min", "Q1", "Median", "Q3", "Max"},
		Caption: "Descriptive statistics of " + r.Label + " by " + d.Factor,
	}
	hasFailures := slices.ContainsFunc(d.Levels, func(s analysis.Statistics) bool { return s.Failed > 0 })
	if hasFailures {
		g.Header = append(g.Header, "Failed")
		g.Caption += ", for the runs that succeeded"
	}
	spread := 0.0
	for _, s := range d.Levels {
		if s.SD > 0 && (spread == 0 || s.SD < spread) {
			spread = s.SD
		}
	}
	for _, s := range d.Levels {
		cells := []string{s.Level, strconv.Itoa(s.N)}
		exact := []float64{float64(s.N), s.Mean, s.SD, s.Min, s.Q1, s.Median, s.Q3, s.Max}
		for _, x := range exact[1:] {
			cells = append(cells, fixed(x, decimalsFor(spread)))
		}
		if hasFailures {
			cells = append(cells, strconv.Itoa(s.Failed))
			exact = append(exact, float64(s.Failed))
		}
		g.Rows = append(g.Rows, cells)
		g.Exact = append(g.Exact, exact)
	}
	return g
}

// profilesTable has a row for each step of each profile. A level that solved nothing has one, at 0.
func profilesTable(contests []analysis.Contest) document.Sheet {
	s := document.NewSheet("factor,level,measure,tau,share")
	for _, c := range contests {
		measure := "difference"
		best := 0.0
		if c.Ratios {
			measure = "ratio"
			best = 1
		}
		for level, name := range c.Levels {
			labels := []string{c.Factor, name, measure}
			gaps, shares := c.Profile(level)
			if gaps == nil {
				s.Add(labels, []float64{best, 0})
			}
			for k, gap := range gaps {
				s.Add(labels, []float64{gap, shares[k]})
			}
		}
	}
	return s
}

func drawProfiles(gallery *document.Gallery, r *analysis.Result) {
	for _, c := range matchedContests(r) {
		curves := make([]plots.Curve, len(c.Levels))
		for level, name := range c.Levels {
			gaps, shares := c.Profile(level)
			curves[level] = plots.Curve{Name: name, X: gaps, Y: shares}
		}
		f := plots.Profile(curves, gallery.Label(c.Factor), gapLabel(c, gallery.Response(r.Label), r.Options.Maximise), c.Ratios)
		f.Title += ", " + number.Count(len(c.Gaps[0]), "instance")
		notes := contestCaveats(c)
		if slices.Contains(slices.Concat(c.Gaps...), math.Inf(1)) {
			notes = append(notes, "A level does not solve an instance on which a run failed or is missing")
		}
		if notes != nil {
			f.Note = strings.Join(notes, ". ") + "."
		}
		gallery.Add(f, "profile", c.Factor)
	}
}

func gapLabel(c analysis.Contest, label string, maximise bool) string {
	switch {
	case !c.Ratios:
		return "τ: difference in " + label + " from the best level"
	case maximise:
		return "τ: ratio of the best level's " + label + " to this level's"
	}
	return "τ: ratio of " + label + " to the best level's"
}
