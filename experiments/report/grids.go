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
	"github.com/doelab/doelab/internal/number"
)

// grids returns every table for people.
func (r *Report) grids() []grid {
	return slices.Concat(
		r.anovaGrids(), r.meansGrids(), r.summaryGrids(r.Summaries), r.testGrids(), r.checkGrids(), r.claimGrids())
}

func (r *Report) anovaGrids() []grid {
	if r.Fit == nil {
		return nil
	}
	return []grid{r.anovaGrid()}
}

func (r *Report) claimGrids() []grid {
	if r.Claims == nil {
		return nil
	}
	grids := []grid{claimsGrid(r.Claims)}
	if causes := causesGrid(r.Claims); causes.Rows != nil {
		grids = append(grids, causes)
	}
	return grids
}

func (r *Report) anovaGrid() grid {
	g := grid{
		name: "anova", Labels: 1,
		Caption: "ANOVA of " + r.FitLabel + ", " + r.Fit.Type.String() + " sums of squares, " + number.Count(len(r.Fit.Residuals), "observation"),
		Header:  []string{"Source", "df", "Sum of squares", "Mean square", "F", "p", "Partial η²"},
	}
	if r.Race != nil {
		g.Caption += ", from the opening of the race alone"
	}
	if r.Sample != nil {
		g.Header = append(g.Header, "F, instances", "p, instances")
	}
	for _, row := range allRows(r.Fit) {
		cells := []string{
			row.Source, strconv.Itoa(row.DF), rounded(row.SumSq, 5), rounded(row.MeanSq, 5),
			fixed(row.F, 2), pValue(row.P), fixed(row.PartialEtaSq, 3),
		}
		if r.Sample != nil {
			test := sampleRow(r.Sample, row)
			cells = append(cells, fixed(test.F, 2), pValue(test.P))
		}
		g.Rows = append(g.Rows, cells)
	}
	return g
}

// decimalsFor returns the decimals that show a spread to three digits.
func decimalsFor(spread float64) int {
	if !(spread > 0) || math.IsInf(spread, 0) {
		return 3
	}
	return min(max(0, 2-int(math.Floor(math.Log10(spread)))), 12)
}

func (r *Report) meansGrids() (grids []grid) {
	for _, m := range r.Means {
		if len(m.Factors) == 1 && len(m.Cells) <= anova.MaxCompared {
			grids = append(grids, r.meansGrid(m))
		}
	}
	return grids
}

func (r *Report) meansGrid(m *anova.Means) grid {
	g := grid{
		name: "means-" + m.Term, Labels: 2, Header: []string{m.Term, "Group", "Count", "Mean", "Lower", "Upper"},
		Caption: fmt.Sprintf("Means of %s by %s, with %s intervals at α = %v. Levels that share a letter do not differ", r.FitLabel, m.Term, m.Intervals.Title(), m.Alpha),
	}
	if m.Paired {
		g.Caption = strings.Replace(g.Caption, " intervals at", " intervals, instances as a sample, at", 1)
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

func (r *Report) summaryGrids(summaries []analysis.Summary) (grids []grid) {
	for _, s := range summaries {
		grids = append(grids, r.summaryGrid(s))
	}
	if r.Groups == nil {
		return grids
	}
	g := grid{name: "best-by-group", Caption: "The treatment with the best mean " + r.Label + " in each group", Header: []string{"Group"}}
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
	return append(grids, g)
}

func (r *Report) summaryGrid(s analysis.Summary) grid {
	g := grid{name: "summary", Caption: "Mean " + s.Response, Header: slices.Clone(s.RowNames), Bold: map[[2]int]bool{}}
	by := slices.Clone(s.RowNames)
	if s.Factor != "" {
		g.name += "-" + s.Factor
		by = append(by, s.Factor)
	}
	if len(by) > 0 {
		g.Caption += " by " + strings.Join(by, ", ")
	}
	if s.Response != r.Label {
		g.name += "-" + s.Response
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
			g.Bold[[2]int{i, g.Labels + column}] = hasDirection && r.isBest(row.Values, column, len(s.Stats))
		}
		g.Rows, g.exact = append(g.Rows, cells), append(g.exact, row.Values)
	}
	return g
}

// isBest reports whether no value of the same statistic beats that in a column.
func (r *Report) isBest(values []float64, column, stats int) bool {
	for other := column % stats; other < len(values); other += stats {
		if values[other] < values[column] && !r.Options.Maximise || values[other] > values[column] && r.Options.Maximise {
			return false
		}
	}
	return !math.IsNaN(values[column]) && len(values) > stats
}

// testGrids has the further tests and the planning, if any were asked for.
func (r *Report) testGrids() (grids []grid) {
	for _, k := range r.Rankings {
		g := grid{name: strings.Trim("friedman-"+k.Factor+"-"+k.Group, "-"), Header: []string{k.Factor, "Mean rank"}, Labels: 1}
		g.Caption = fmt.Sprintf("Friedman test of %s on %s: statistic %s, p %s. Nemenyi's critical difference is %.2f",
			strings.TrimSpace(k.Factor+" "+k.Group), number.Count(k.Blocks, "block"), fixed(k.Statistic, 2), pValue(k.P), k.CriticalDifference)
		for i, level := range k.Levels {
			g.Rows = append(g.Rows, []string{level, fixed(k.MeanRanks[i], 2)})
		}
		grids = append(grids, g)
	}
	for _, name := range []string{"paired t", "Wilcoxon", "Mann-Whitney"} {
		if g := r.pairGrid(name); g.Rows != nil {
			grids = append(grids, g)
		}
	}
	if len(r.Plans) > 0 {
		grids = append(grids, r.planGrid())
	}
	return grids
}

func (r *Report) pairGrid(test string) grid {
	g := grid{
		name: strings.ToLower(strings.ReplaceAll(test, " ", "-")), Labels: 3,
		Caption: "Two-sided " + test + " tests of " + r.Label + ", with Holm's correction within each factor and group",
		Header:  []string{"Factor", "A", "B", "n", "A − B", "Statistic", "p", "Holm's p"},
	}
	for _, t := range r.PairTests {
		if t.Name == test {
			g.Rows = append(g.Rows, []string{strings.TrimSpace(t.Factor + " " + t.Group), t.A, t.B, strconv.Itoa(t.N), rounded(t.Difference, 4), fixed(t.Statistic, 2), pValue(t.P), pValue(t.Holm)})
		}
	}
	return g
}

func (r *Report) planGrid() grid {
	g := grid{
		name: "planning", Labels: 1, Header: []string{"Factor", "Power now", "Instances needed", "or replicates needed"},
		Caption: fmt.Sprintf("To detect a difference of %v in %s with power %v", r.Options.Detect, r.FitLabel, r.Plans[0].Target),
	}
	paired := slices.ContainsFunc(r.Plans, func(p analysis.SampleSize) bool { return p.Paired })
	if paired {
		g.Caption += ", between two levels whose paired difference has the mean variance"
		g.Header = append(g.Header, "Instances for the noisiest pair")
	}
	for _, p := range r.Plans {
		instances, replicates := "", "none suffice"
		if p.Instances > 0 {
			instances = number.Grouped(p.Instances)
		}
		if p.Replicates > 0 {
			replicates = number.Grouped(p.Replicates)
			if p.Optimistic {
				replicates = "at least " + replicates
			}
		}
		row := []string{p.Factor, fixed(p.Power, 2), instances, replicates}
		switch {
		case p.InstancesForNoisiest > 0:
			row = append(row, number.Grouped(p.InstancesForNoisiest))
		case paired:
			row = append(row, "")
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

func (r *Report) checkGrids() []grid {
	if r.Checks == nil {
		return nil
	}
	g := grid{name: "assumptions", Caption: "Checks of the residuals", Labels: 4, Header: []string{"Assumption", "Verdict", "Evidence", "Test", "Statistic", "p"}}
	if r.Inference == analysis.Instances {
		g.Caption = "Checks of what the tests assume, with the instances as a sample"
	}
	for _, c := range r.Checks {
		assumption := c.Assumption
		if c.Factor != "" && c.Assumption == analysis.Normality {
			assumption += " of the effect of " + c.Factor
		} else if c.Factor != "" {
			assumption += " across " + c.Factor
		}
		g.Rows = append(g.Rows, []string{assumption, string(c.Verdict), c.Evidence, c.Name, rounded(c.Statistic, 4), pValue(c.P)})
	}
	return []grid{g}
}
