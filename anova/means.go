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
	if !(c.Alpha >= 1e-9 && c.Alpha <= 0.5) {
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
	// Approximate is set when the means differ in precision or are correlated.
	// Then the bars are only a guide, and the pairs decide.
	Approximate bool

	estimates
	mse, critical float64
	p             func(t float64) float64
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
	// for Tukey.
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
	d := r.design
	t, err := d.find(name)
	if err != nil {
		return nil, err
	}
	if len(t.counts)-1 > MaxMeans {
		return nil, fmt.Errorf("%s has %d cells, and means are estimated for at most %d", t.name, len(t.counts)-1, MaxMeans)
	}
	m := &Means{Term: t.name, Factors: d.names(t.factors), Comparison: c, mse: r.Residual.MeanSq}
	for _, f := range t.factors {
		m.Levels = append(m.Levels, d.factors[f].Levels)
	}
	var cells [][]int32
	for cell, count := range t.counts[:len(t.counts)-1] {
		if count == 0 {
			continue
		}
		mean, levels := Mean{Count: count}, d.levelsOf(t, cell)
		for i, level := range levels {
			mean.Levels = append(mean.Levels, m.Levels[i][level])
		}
		m.Cells, cells = append(m.Cells, mean), append(cells, levels)
	}
	m.estimates = r.fit.estimate(t, cells)
	m.compare(d.centre, float64(r.Residual.DF))
	return m, nil
}

// compare fills in the intervals, pairs and letters.
func (m *Means) compare(centre, df float64) {
	var known []int
	for i, x := range m.values {
		if !math.IsNaN(x) {
			known = append(known, i)
		}
	}
	m.p = m.pValue(len(known), df)
	m.critical = invertFalling(m.p, m.Alpha)
	for i, x := range m.values {
		cell := &m.Cells[i]
		if cell.Mean, cell.SE = centre+x, x; !math.IsNaN(x) {
			cell.SE = math.Sqrt(m.mse * m.covariance(i, i))
		}
		half := m.critical * cell.SE / math.Sqrt2
		cell.Lower, cell.Upper = cell.Mean-half, cell.Mean+half
	}
	for a, i := range known {
		for _, j := range known[a+1:] {
			if len(known) > MaxCompared && a > 0 {
				return
			}
			bars := (m.Cells[i].SE + m.Cells[j].SE) / math.Sqrt2
			m.Approximate = m.Approximate || math.Abs(m.sed(i, j)-bars) > 1e-9*bars
			if len(known) <= MaxCompared {
				m.Pairs = append(m.Pairs, m.Compare(i, j))
			}
		}
	}
	m.assignLetters(known)
}

// sed returns the standard error of the difference of two means.
func (m *Means) sed(a, b int) float64 {
	return math.Sqrt(m.mse * max(0, m.covariance(a, a)+m.covariance(b, b)-2*m.covariance(a, b)))
}

// Compare compares two cells, by their indices. The pair's numbers are NaN if
// either is no cell's index, or if the means did not come from [Result.Means].
func (m *Means) Compare(a, b int) Pair {
	if m == nil || min(a, b) < 0 || max(a, b) >= len(m.values) {
		none := math.NaN()
		return Pair{a, b, none, none, none, none}
	}
	difference, se := m.values[a]-m.values[b], m.sed(a, b)
	p := 1.0
	if math.Abs(difference) > 1e-12*math.Abs(m.values[a]) || math.IsNaN(difference) {
		p = m.p(math.Abs(difference) / se)
	}
	return Pair{a, b, difference, difference - m.critical*se, difference + m.critical*se, p}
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
