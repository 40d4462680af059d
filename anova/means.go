package anova

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/suggest"
)

// Intervals is a way to compare means.
type Intervals string

// The ways to compare means.
const (
	// LSD is Fisher's least significant difference: each pair has error rate α.
	LSD Intervals = "lsd"
	// Tukey is the honestly significant difference (Tukey-Kramer for unequal
	// counts): all the pairs of a term together have error rate α.
	Tukey Intervals = "tukey"
)

// Title returns the name used in plots and text. An unknown kind keeps its own.
func (i Intervals) Title() string {
	switch i {
	case Tukey:
		return "Tukey HSD"
	case LSD, "":
		return "LSD"
	}
	return string(i)
}

// defaultAlpha is what an α of 0 stands for.
const defaultAlpha = 0.05

// leastAlpha is the least α whose critical values are accurate.
const leastAlpha = 1e-9

// A Comparison says how means are compared. The zero value is LSD at α = 0.05.
type Comparison struct {
	Intervals Intervals
	Alpha     float64
}

// Resolve checks a comparison and fills in its defaults.
func (c Comparison) Resolve() (Comparison, error) {
	c = Comparison{cmp.Or(c.Intervals, LSD), cmp.Or(c.Alpha, defaultAlpha)}
	if c.Intervals != LSD && c.Intervals != Tukey {
		return c, suggest.Unknown("kind of intervals", string(c.Intervals), []string{string(LSD), string(Tukey)})
	}
	if !(c.Alpha >= leastAlpha && c.Alpha <= 0.5) {
		return c, fmt.Errorf("alpha is %v; use an error rate from 1e-9 to 0.5, such as 0.05", c.Alpha)
	}
	return c, nil
}

// The limits on the cells of a term.
const (
	// MaxMeans is the most cells whose means are estimated.
	MaxMeans = 2_000
	// MaxCompared is the most cells whose pairs and letters are listed.
	MaxCompared = 300
)

// Means are the least-squares means of one term.
type Means struct {
	Term    string
	Factors []string
	// Levels lists the levels of each factor.
	Levels [][]string
	Comparison
	// Cells leaves out the cells without observations.
	Cells []Mean
	// Pairs has every two cells that have a mean, for up to [MaxCompared] cells.
	Pairs []Pair
	// Approximate is set when the bars are only a guide, and the pairs decide. Pooled
	// bars are, when the means differ in precision or are correlated. Paired ones are
	// when no bars could be found that agree with every pair.
	Approximate bool
	// Paired is set when the means come from [Sample.Means].
	Paired bool
	// Within names the instance features of an interaction with a factor, if the means
	// are paired. The bars then compare only the cells that share their levels of those.
	Within []string

	values []float64 // less the centre of the response
	// scale is the size of the numbers that the values were computed from, where it is known.
	scale float64
	// precision returns the standard error of the difference of two means, with its
	// degrees of freedom. With b = noCell, it is that of mean a alone.
	precision func(a, b int) (se, df float64)
	// rule judges a pair on so many degrees of freedom.
	rule func(df float64) pairRule
}

// A Mean is the least-squares mean of one level or cell; NaN if it cannot be
// estimated.
type Mean struct {
	Levels   []string
	Count    int
	Mean, SE float64
	// Lower and Upper are a comparison interval, not a confidence interval: two
	// means differ exactly when theirs do not overlap. With r observations a mean,
	// the half-width is t(1−α/2, df)·√(2·MSE/r)/2 for LSD and q(1−α, k, df)·√(MSE/r)/2
	// for Tukey. Paired means have bars that are fitted to their pairs.
	Lower, Upper float64
	// Group has the mean's letters. Means that share one do not differ.
	Group string
}

// Label joins the levels with colons.
func (m Mean) Label() string { return strings.Join(m.Levels, ":") }

// A Pair compares two cells, by their indices.
type Pair struct {
	A, B int
	// Difference is A's mean less B's. Lower and Upper are its confidence interval.
	Difference, Lower, Upper, P float64
}

// Means estimates and compares the means of a term, such as "d" or "n:d".
func (r *Result) Means(name string, c Comparison) (*Means, error) {
	c, err := c.Resolve()
	if err != nil {
		return nil, err
	}
	if !r.fitted() {
		return nil, errNotFitted
	}
	t, err := r.design.find(name)
	if err != nil {
		return nil, err
	}
	m, cells, err := r.design.listCells(t, c)
	if err != nil {
		return nil, err
	}
	m.comparePooled(r.fit.estimate(t, cells), r.Residual)
	m.place(r.design.centre)
	m.drawPooledBars()
	m.listPairs()
	return m, nil
}

// noCell stands for the second mean where there is only one.
const noCell = -1

// A pairRule judges the absolute t statistic of a pair.
type pairRule struct {
	critical float64
	p        func(t float64) float64
}

// listCells returns the means of a term without their numbers, and the codes of
// each cell's levels. The term has been tallied.
func (d *design) listCells(t *term, c Comparison) (*Means, [][]int32, error) {
	if len(t.counts)-1 > MaxMeans {
		return nil, nil, fmt.Errorf("%s has %d cells, and means are estimated for at most %d", t.name, len(t.counts)-1, MaxMeans)
	}
	m := &Means{Term: t.name, Factors: d.names(t.factors), Comparison: c}
	for _, f := range t.factors {
		m.Levels = append(m.Levels, d.factors[f].Levels)
	}
	var cells [][]int32
	for cell, count := range t.counts[:len(t.counts)-1] {
		if count == 0 {
			continue
		}
		mean := Mean{Count: count}
		levels := d.levelsOf(t, cell)
		for i, level := range levels {
			mean.Levels = append(mean.Levels, m.Levels[i][level])
		}
		m.Cells = append(m.Cells, mean)
		cells = append(cells, levels)
	}
	return m, cells, nil
}

// known returns the cells whose means could be estimated.
func (m *Means) known() []int {
	var known []int
	for i, x := range m.values {
		if !math.IsNaN(x) {
			known = append(known, i)
		}
	}
	return known
}

// comparePooled has every pair judged by the residual variance.
func (m *Means) comparePooled(e estimates, residual Row) {
	df := float64(residual.DF)
	m.values = e.values
	m.precision = func(a, b int) (float64, float64) {
		variance := e.covariance(a, a)
		if b != noCell {
			variance = variance + e.covariance(b, b) - 2*e.covariance(a, b)
		}
		return math.Sqrt(residual.MeanSq * max(0, variance)), df
	}
	p := m.pValue(len(m.known()), df)
	rule := pairRule{invertFalling(p, m.Alpha), p}
	m.rule = func(float64) pairRule { return rule }
}

// place fills in the means and their standard errors. The bars have no length yet.
func (m *Means) place(centre float64) {
	for i, x := range m.values {
		cell := &m.Cells[i]
		cell.Mean = centre + x
		cell.SE, _ = m.Precision(i)
		cell.Lower, cell.Upper = cell.Mean, cell.Mean
	}
}

// drawPooledBars gives each mean half of the margin that two like it would have.
func (m *Means) drawPooledBars() {
	known := m.known()
	for k, a := range known {
		cell := &m.Cells[a]
		_, df := m.precision(a, noCell)
		half := m.rule(df).critical * cell.SE / math.Sqrt2
		cell.Lower, cell.Upper = cell.Mean-half, cell.Mean+half
		if k > 0 && len(known) > MaxCompared {
			continue // the first cell's pairs stand for all
		}
		for _, b := range known[k+1:] {
			bars := (cell.SE + m.Cells[b].SE) / math.Sqrt2
			se, _ := m.precision(a, b)
			m.Approximate = m.Approximate || math.Abs(se-bars) > 1e-9*bars
		}
	}
}

// listPairs fills in the pairs and the letters, unless there are too many.
func (m *Means) listPairs() {
	known := m.known()
	if len(known) > MaxCompared {
		return
	}
	for k, a := range known {
		for _, b := range known[k+1:] {
			m.Pairs = append(m.Pairs, m.Compare(a, b))
		}
	}
	m.assignLetters(known)
}

func (m *Means) isKnown(cell int) bool {
	return m != nil && cell >= 0 && cell < len(m.values) && !math.IsNaN(m.values[cell])
}

// Precision returns the standard error of a cell's mean, and its degrees of freedom.
// Both are NaN if the cell has no mean.
func (m *Means) Precision(cell int) (se, df float64) {
	if !m.isKnown(cell) {
		return math.NaN(), math.NaN()
	}
	return m.precision(cell, noCell)
}

// PairPrecision is [Means.Precision] for the difference of two cells' means.
func (m *Means) PairPrecision(a, b int) (se, df float64) {
	if !m.isKnown(a) || !m.isKnown(b) {
		return math.NaN(), math.NaN()
	}
	return m.precision(a, b)
}

// Compare compares two cells, by their indices. The pair's numbers are NaN if
// either is no cell's index, or if the means did not come from [Result.Means].
func (m *Means) Compare(a, b int) Pair {
	if !m.isKnown(a) || !m.isKnown(b) {
		none := math.NaN()
		return Pair{a, b, none, none, none, none}
	}
	difference := m.values[a] - m.values[b]
	se, df := m.precision(a, b)
	rule := m.rule(df)
	p := 1.0
	if rounding := 1e-12 * max(math.Abs(m.values[a]), m.scale); math.Abs(difference) > rounding {
		p = rule.p(math.Abs(difference) / se)
	}
	return Pair{a, b, difference, difference - rule.critical*se, difference + rule.critical*se, p}
}

// assignLetters covers the pairs that do not differ with groups in which no pair
// does. The least mean gets "a".
func (m *Means) assignLetters(known []int) {
	n := len(m.Cells)
	differ, covered := make([]bool, n*n), make([]bool, n*n)
	for _, p := range m.Pairs {
		differ[p.A*n+p.B], differ[p.B*n+p.A] = p.P < m.Alpha, p.P < m.Alpha
	}
	slices.SortStableFunc(known, func(a, b int) int { return cmp.Compare(m.values[a], m.values[b]) })
	var sets [][]int
	for a, i := range known {
		for _, j := range known[a:] {
			if differ[i*n+j] || covered[i*n+j] {
				continue
			}
			set := slices.Compact([]int{i, j})
			for _, k := range known {
				if !slices.ContainsFunc(set, func(member int) bool { return member == k || differ[k*n+member] }) {
					set = append(set, k)
				}
			}
			for _, x := range set {
				for _, y := range set {
					covered[x*n+y] = true
				}
			}
			sets = append(sets, set)
		}
	}
	for s, set := range sets {
		for _, i := range set {
			if len(sets) > 26 && m.Cells[i].Group != "" {
				m.Cells[i].Group += " " // "a aa" is two letters
			}
			m.Cells[i].Group += letter(s)
		}
	}
}

// letter counts a, b, … z, aa, ab, ….
func letter(i int) string {
	if i < 26 {
		return string(rune('a' + i))
	}
	return letter(i/26-1) + letter(i%26)
}
