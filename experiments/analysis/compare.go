package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/montanaflynn/stats"
	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// The values of [Options.Tests].
const (
	friedman    = "friedman"
	pairedT     = "paired-t"
	wilcoxon    = "wilcoxon"
	mannWhitney = "mann-whitney"
)

// A Ranking is Friedman's test of one factor.
type Ranking struct {
	*anova.Ranking
	// Group names a combination of [Options.Within], as in "n=20 m=5", or is empty.
	Group, Factor string
	Levels        []string
	Blocks        int
}

// A PairTest compares two levels of a factor, A and B.
type PairTest struct {
	anova.Test
	Group, Factor, A, B string
	// N counts the pairs, or for Mann-Whitney the rows of both levels.
	N int
	// Difference is A less B: the mean for the paired t-test, and otherwise the
	// median difference, or the difference of the medians. SD, Lower and Upper are
	// for the t-test alone.
	Difference, SD, Lower, Upper float64
	// Holm is P adjusted for all pairs of the factor's levels in the group.
	Holm float64
}

// A Group is the rows with one combination of [Options.Within].
type Group struct {
	Name string
	Rows Observations
	// Best is the observed treatment with the best mean, a level for each
	// controllable factor ("" for those of Within), and Mean that mean.
	Best []string
	Mean float64
}

// maxGroups bounds the combinations of [Options.Within].
const maxGroups = 1000

func (r *Result) compareLevels() error {
	all := []Group{{Rows: r.Rows}}
	if r.Options.Within != nil {
		if err := r.splitRows(); err != nil {
			return fault("within", err)
		}
		all = r.Groups
	}
	for _, g := range all {
		for f := len(r.Options.By); f < len(g.Rows.Factors) && r.Options.Tests != nil; f++ {
			if err := r.test(g, f); err != nil {
				return fault("tests", err)
			}
		}
	}
	return nil
}

// columns returns some columns of the table as factors, on the kept rows.
func (r *Result) columns(names []string) (factors []anova.Factor) {
	for _, name := range names {
		c, _ := r.table.Column(name) // checked with the options
		factors = append(factors, *asFactor(c, r.kept))
	}
	return factors
}

// combinations groups rows by some factors, and returns the groups' numbers in
// the order of the levels.
func combinations(rows int, factors []anova.Factor) (g groups.Grouping, order []int32) {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = key(f)
	}
	g = groups.Of(rows, keys...)
	for id := range g.First {
		order = append(order, int32(id))
	}
	slices.SortFunc(order, func(a, b int32) int {
		for _, f := range factors {
			if d := f.Codes[g.First[a]] - f.Codes[g.First[b]]; d != 0 {
				return int(d)
			}
		}
		return 0
	})
	return g, order
}

func levelAt(f anova.Factor, row int32) string {
	if f.Codes[row] == anova.Inactive {
		return ""
	}
	return f.Levels[f.Codes[row]]
}

func (r *Result) splitRows() error {
	within := r.columns(r.Options.Within)
	g, order := combinations(len(r.Rows.Response), within)
	if len(order) > maxGroups {
		return fmt.Errorf("this makes %d groups, and the limit is %d", len(order), maxGroups)
	}
	rows := make([][]int32, len(order))
	for row, id := range g.ID {
		rows[id] = append(rows[id], int32(row))
	}
	for _, id := range order {
		var parts []string
		for _, f := range within {
			parts = append(parts, f.Name+"="+levelAt(f, g.First[id]))
		}
		group := Group{Name: strings.Join(parts, " "), Rows: r.Rows.pick(rows[id])}
		treatment := group.Rows.Factors[len(r.Options.By):]
		cells, ordered := combinations(len(rows[id]), treatment)
		means := cells.Means(group.Rows.Response)
		best := slices.MinFunc(ordered, func(a, b int32) int { return cmp.Compare(r.sign()*means[a], r.sign()*means[b]) })
		group.Mean = means[best]
		for _, f := range treatment {
			group.Best = append(group.Best, levelAt(f, cells.First[best]))
		}
		r.Groups = append(r.Groups, group)
	}
	return nil
}

// sign turns the response into one of which less is better.
func (r *Result) sign() float64 {
	if r.Options.Maximise {
		return -1
	}
	return 1
}

// pick returns some of the observations, with only the levels that they have.
func (obs Observations) pick(rows []int32) Observations {
	factor := func(f *anova.Factor) *anova.Factor {
		if f == nil {
			return nil
		}
		return asFactor(&results.Column{Name: f.Name, Levels: f.Levels, Codes: f.Codes}, rows)
	}
	out := Observations{Response: results.Pick(obs.Response, rows), Block: factor(obs.Block), Instance: factor(obs.Instance)}
	for _, f := range obs.Factors {
		out.Factors = append(out.Factors, *factor(&f))
	}
	return out
}

// matched returns a row for each unit on which the levels of factor f can be
// paired, with the mean of each level there or NaN. The unit is the instance or
// the block, so that no instance counts twice; failing both, it is a combination
// of the other factors.
func (obs Observations) matched(f int) [][]float64 {
	var units []anova.Factor
	for _, unit := range []*anova.Factor{obs.Block, obs.Instance} {
		if unit != nil {
			units = append(units, *unit)
		}
	}
	if unit, _ := combinations(len(obs.Response), units); len(unit.First) == 1 {
		units = slices.Delete(slices.Clone(obs.Factors), f, f+1)
	}
	factor := obs.Factors[f]
	unit, _ := combinations(len(obs.Response), units)
	cells, _ := combinations(len(obs.Response), append(units, factor))
	matrix := make([][]float64, len(unit.First))
	for i := range matrix {
		matrix[i] = slices.Repeat([]float64{math.NaN()}, len(factor.Levels))
	}
	for id, mean := range cells.Means(obs.Response) {
		if row := cells.First[id]; factor.Codes[row] != anova.Inactive {
			matrix[unit.ID[row]][factor.Codes[row]] = number.Round(mean, 13) // so that rounding breaks no tie
		}
	}
	return matrix
}

// test makes the tests of factor f in a group.
func (r *Result) test(g Group, f int) error {
	factor := g.Rows.Factors[f]
	if len(factor.Levels) < 2 {
		return nil
	}
	if len(factor.Levels) > anova.MaxCompared {
		return fmt.Errorf("%s has %d levels, and tests compare at most %d", factor.Name, len(factor.Levels), anova.MaxCompared)
	}
	matrix, samples := g.Rows.matched(f), factor.Split(g.Rows.Response)
	for _, name := range r.Options.Tests {
		if name != mannWhitney && len(matrix) < 2 {
			return fmt.Errorf("%s pairs the levels of %s on two or more instances; name their column as the block, or use mann-whitney", name, factor.Name)
		}
		if name == friedman {
			if err := r.rank(g.Name, factor, matrix); err != nil {
				return err
			}
			continue
		}
		var tests []PairTest
		var p []float64
		for a := range factor.Levels {
			for b := a + 1; b < len(factor.Levels); b++ {
				t := r.testPair(name, matrix, samples, a, b)
				t.Group, t.Factor, t.A, t.B = g.Name, factor.Name, factor.Levels[a], factor.Levels[b]
				tests, p = append(tests, t), append(p, t.P)
			}
		}
		for i, adjusted := range anova.Holm(p) {
			tests[i].Holm = adjusted
		}
		r.PairTests = append(r.PairTests, tests...)
	}
	return nil
}

func median(values []float64) float64 {
	m, _ := stats.Median(values) // NaN for none
	return m
}

// difference returns a − b to the 12 digits that the larger of them is good for. Plain
// subtraction leaves an error that breaks ties: 0.85 − 0.8 is not 0.35 − 0.3.
func difference(a, b float64) float64 {
	d := a - b
	if d == 0 || math.IsNaN(d) || math.IsInf(d, 0) {
		return d
	}
	magnitude := func(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)))) }
	digits := 12 - (magnitude(max(math.Abs(a), math.Abs(b))) - magnitude(d))
	if digits < 1 {
		return 0
	}
	return number.Round(d, digits)
}

func (r *Result) testPair(name string, matrix, samples [][]float64, a, b int) PairTest {
	t := PairTest{SD: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	if name == mannWhitney {
		t.Test, t.N, t.Difference = anova.MannWhitney(samples[a], samples[b]), len(samples[a])+len(samples[b]), median(samples[a])-median(samples[b])
		return t
	}
	var differences []float64
	for _, unit := range matrix {
		if d := difference(unit[a], unit[b]); !math.IsNaN(d) {
			differences = append(differences, d)
		}
	}
	t.N = len(differences)
	if name == wilcoxon {
		t.Test, t.Difference = anova.Wilcoxon(differences), median(differences)
		return t
	}
	d := anova.PairedT(differences, r.Comparison.Alpha)
	t.Test, t.Difference, t.SD, t.Lower, t.Upper = d.Test, d.Mean, d.SD, d.Lower, d.Upper
	return t
}

func (r *Result) rank(group string, factor anova.Factor, matrix [][]float64) error {
	var complete [][]float64
	for _, unit := range matrix {
		if !slices.ContainsFunc(unit, math.IsNaN) {
			signed := slices.Clone(unit)
			floats.Scale(r.sign(), signed)
			complete = append(complete, signed)
		}
	}
	if len(complete) < len(matrix) {
		r.warn("the Friedman test of %s leaves out %s without every level", factor.Name, number.Count(len(matrix)-len(complete), "block"))
	}
	ranking, err := anova.Friedman(complete, r.Comparison.Alpha)
	if err == nil {
		r.Rankings = append(r.Rankings, Ranking{ranking, group, factor.Name, factor.Levels, len(complete)})
	}
	return err
}
