// Package compare sets the levels of each controllable factor against each other, apart
// from the ANOVA's means: by the [Tests] that the options ask for, by the instances that
// each level wins ([ByInstance]), and by each factor's [Shares] of the variation.
package compare

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/statistics"
)

// A Ranking is Friedman's test of one factor.
type Ranking struct {
	*anova.Ranking
	// Group names a combination of [option.Options.Within], as in "n=20 m=5", or is empty.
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

// A Group is the rows with one combination of [option.Options.Within].
type Group struct {
	Name string
	Rows observe.Observations
	// Best is the observed treatment with the best mean, a level for each
	// controllable factor ("" for those of Within), and Mean that mean.
	Best []string
	Mean float64
}

// maxGroups bounds the combinations of [option.Options.Within].
const maxGroups = 1000

// Findings are the outcomes of the further tests.
type Findings struct {
	Groups    []Group
	Rankings  []Ranking
	PairTests []PairTest
	Warnings  []advice.Message
}

// Tests makes the tests that the options ask for, in each group of rows.
func Tests(d *observe.Data) (found Findings, err error) {
	all := []Group{{Rows: d.Rows}}
	if d.Options.Within != nil {
		if all, err = splitRows(d); err != nil {
			return found, option.Fault("within", err)
		}
		found.Groups = all
	}
	for _, g := range all {
		for f := len(d.Options.By); f < len(g.Rows.Factors) && d.Options.Tests != nil; f++ {
			if err := found.test(d, g, f); err != nil {
				return found, option.Fault("tests", err)
			}
		}
	}
	return found, nil
}

func splitRows(d *observe.Data) (split []Group, err error) {
	within := d.Columns(d.Options.Within, d.Kept)
	g, order := observe.Combinations(len(d.Rows.Response), within)
	if len(order) > maxGroups {
		return nil, fmt.Errorf("this makes %d groups, and the limit is %d", len(order), maxGroups)
	}
	rows := make([][]int32, len(order))
	for row, id := range g.ID {
		rows[id] = append(rows[id], int32(row))
	}
	for _, id := range order {
		var levels spell.Treatment
		for _, f := range within {
			levels.Add(f.Name, observe.LevelAt(f, g.First[id]))
		}
		group := Group{Name: levels.Label(), Rows: observe.Pick(d.Rows, rows[id])}
		treatment := group.Rows.Factors[len(d.Options.By):]
		cells, ordered := observe.Combinations(len(rows[id]), treatment)
		means := cells.Means(group.Rows.Response)
		best := slices.MinFunc(ordered, func(a, b int32) int { return d.Better(means[a], means[b]) })
		group.Mean = means[best]
		group.Best = observe.LevelsAt(treatment, cells.First[best])
		split = append(split, group)
	}
	return split, nil
}

// meansByUnit returns a row for each unit on which the levels of factor f can be
// paired, with the mean of each level there or NaN. The unit is the instance or
// the block, so that no instance counts twice; failing both, it is a combination
// of the other factors.
func meansByUnit(obs observe.Observations, f int) [][]float64 {
	units := observe.Units(obs)
	if unit := observe.Group(len(obs.Response), units); len(unit.First) == 1 {
		units = slices.Delete(slices.Clone(obs.Factors), f, f+1)
	}
	factor := obs.Factors[f]
	unit := observe.Group(len(obs.Response), units)
	cells := observe.Group(len(obs.Response), append(units, factor))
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
func (found *Findings) test(d *observe.Data, g Group, f int) error {
	factor := g.Rows.Factors[f]
	if len(factor.Levels) < 2 {
		return nil
	}
	if len(factor.Levels) > anova.MaxCompared {
		return fmt.Errorf("%s has %d levels, and tests compare at most %d", factor.Name, len(factor.Levels), anova.MaxCompared)
	}
	matrix, samples := meansByUnit(g.Rows, f), factor.Split(g.Rows.Response)
	for _, test := range d.Options.Tests {
		if test.IsPaired() && len(matrix) < 2 {
			return fmt.Errorf("%s pairs the levels of %s on two or more instances; "+
				"name their column as the block, or use mann-whitney", test, factor.Name)
		}
		if test == option.Friedman {
			if err := found.rank(d, g.Name, factor, matrix); err != nil {
				return err
			}
			continue
		}
		var tests []PairTest
		var p []float64
		for a := range factor.Levels {
			for b := a + 1; b < len(factor.Levels); b++ {
				t := testPair(test, d.Options.Comparison.Alpha, matrix, samples, a, b)
				t.Group, t.Factor, t.A, t.B = g.Name, factor.Name, factor.Levels[a], factor.Levels[b]
				tests, p = append(tests, t), append(p, t.P)
			}
		}
		for i, adjusted := range anova.Holm(p) {
			tests[i].Holm = adjusted
		}
		found.PairTests = append(found.PairTests, tests...)
	}
	return nil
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

func testPair(test option.Test, alpha float64, matrix, samples [][]float64, a, b int) PairTest {
	t := PairTest{SD: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}
	if !test.IsPaired() {
		t.Test = anova.MannWhitney(samples[a], samples[b])
		t.N = len(samples[a]) + len(samples[b])
		t.Difference = statistics.Median(samples[a]) - statistics.Median(samples[b])
		return t
	}
	var differences []float64
	for _, unit := range matrix {
		if d := difference(unit[a], unit[b]); !math.IsNaN(d) {
			differences = append(differences, d)
		}
	}
	t.N = len(differences)
	if test == option.Wilcoxon {
		t.Test, t.Difference = anova.Wilcoxon(differences), statistics.Median(differences)
		return t
	}
	d := anova.PairedT(differences, alpha)
	t.Test, t.Difference, t.SD, t.Lower, t.Upper = d.Test, d.Mean, d.SD, d.Lower, d.Upper
	return t
}

func (found *Findings) rank(d *observe.Data, group string, factor anova.Factor, matrix [][]float64) error {
	var complete [][]float64
	for _, unit := range matrix {
		if !slices.ContainsFunc(unit, math.IsNaN) {
			signed := slices.Clone(unit)
			floats.Scale(d.Sign(), signed)
			complete = append(complete, signed)
		}
	}
	if len(complete) < len(matrix) {
		found.Warnings = append(found.Warnings, advice.Notef("the Friedman test of %s leaves out %s without every level",
			factor.Name, number.Count(len(matrix)-len(complete), "block")))
	}
	ranking, err := anova.Friedman(complete, d.Options.Comparison.Alpha)
	if err == nil {
		found.Rankings = append(found.Rankings, Ranking{ranking, group, factor.Name, factor.Levels, len(complete)})
	}
	return err
}
