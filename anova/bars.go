package anova

import (
	"math"
	"slices"
	"sync"

	"github.com/doelab/doelab/internal/statistics"
)

// ownVarianceRules returns the rules for pairs that each have their own variance and
// degrees of freedom, among a number of means.
//
// Tukey's distribution assumes one variance for all pairs, and with many levels on few
// instances it errs too often. So each t is turned into the normal deviate with the same
// tail, and that is judged by the range of normal deviates.
func (c Comparison) ownVarianceRules(means int) func(df float64) pairRule {
	adjusted := func(p float64) float64 { return p }
	pairAlpha := c.pairAlpha(means)
	if c.Intervals == Tukey && means > 2 {
		inRange := c.pValue(means, math.Inf(1))
		adjusted = func(p float64) float64 {
			return min(inRange(statistics.NormalDeviate(p)), p*float64(means*(means-1)/2))
		}
	}
	var criticals sync.Map // by df, which few pairs differ in
	return func(df float64) pairRule {
		df = math.Round(df*1e9) / 1e9
		critical, known := criticals.Load(df)
		if !known {
			critical = statistics.TCritical(pairAlpha/2, df)
			criticals.Store(df, critical)
		}
		return pairRule{critical.(float64), func(t float64) float64 { return adjusted(2 * statistics.TSurvival(t, df)) }}
	}
}

// pairAlpha returns the error rate of each pair's own t-test, among a number of means.
func (c Comparison) pairAlpha(means int) float64 {
	if c.Intervals != Tukey || means <= 2 {
		return c.Alpha
	}
	return 2 * statistics.NormalSurvival(invertFalling(c.pValue(means, math.Inf(1)), c.Alpha))
}

// PerPair returns the LSD comparison by which [Sample.Means] judges each pair, among a
// number of means. Its [Comparison.Power] is that of a paired comparison. A comparison
// that does not resolve is returned as it is.
func (c Comparison) PerPair(means int) Comparison {
	resolved, err := c.Resolve()
	if err != nil {
		return c
	}
	return Comparison{LSD, max(resolved.pairAlpha(min(means, MaxCells)), leastAlpha)}
}

// A gap is what the bars of two means should add up to.
type gap struct {
	a, b int
	// margin is the least difference that is significant, and distance the one found.
	margin, distance float64
}

// excess returns how much longer two bars are than lets them agree with their pair,
// or less than 0 how much shorter. It is 0 if they agree.
func (g gap) excess(halves []float64) float64 {
	overlap := halves[g.a] + halves[g.b] - g.distance
	if differ := g.distance > g.margin; differ == (overlap < 0) {
		return 0
	}
	// Aiming a little past the boundary lets the next correction leave this one alone.
	return overlap + (g.distance-g.margin)/20
}

// fitBars finds bars such that two comparable means differ exactly when theirs do not
// overlap. With a variance for each pair no formula gives those, and there may be none.
// So the bars are fitted to the pairs' margins, and then nudged until all agree.
func (m *Means) fitBars(compared func(a, b int) bool) {
	gaps := m.gaps(compared)
	halves := leastSquaresHalves(gaps, len(m.Cells))
	if nudged, agree := nudge(halves, gaps); agree {
		halves = nudged
	} else {
		m.Approximate = true
	}
	m.Approximate = m.Approximate || len(m.known()) > MaxCompared
	for i, half := range halves {
		m.Cells[i].Lower -= half
		m.Cells[i].Upper += half
	}
}

// gaps lists the comparable pairs or, where pairs are not listed, each cell with the next.
func (m *Means) gaps(compared func(a, b int) bool) []gap {
	pairs := m.Pairs
	if known := m.known(); len(known) > MaxCompared {
		for k, a := range known {
			if next := slices.IndexFunc(known[k+1:], func(b int) bool { return compared(a, b) }); next >= 0 {
				pairs = append(pairs, m.Compare(a, known[k+1+next]))
			}
		}
	}
	var gaps []gap
	for _, p := range pairs {
		if compared(p.A, p.B) {
			gaps = append(gaps, gap{p.A, p.B, p.Upper - p.Difference, math.Abs(p.Difference)})
		}
	}
	return gaps
}

// fittingSweeps bounds the passes over the pairs, in fitting and in nudging.
const fittingSweeps = 200

// leastSquaresHalves makes each two half-widths add up to their margin, as nearly as can
// be. A pair counts the more, the closer it is to being significant.
func leastSquaresHalves(gaps []gap, cells int) []float64 {
	longest := 0.0
	for _, g := range gaps {
		longest = max(longest, g.margin)
	}
	halves := make([]float64, cells)
	if longest == 0 {
		return halves
	}
	gapWeights := make([]float64, len(gaps))
	cellWeights := make([]float64, cells)
	for i, g := range gaps {
		closeness := longest / math.Hypot(g.distance-g.margin, g.margin/4+longest/1e6)
		gapWeights[i] = closeness * closeness
		cellWeights[g.a] += gapWeights[i]
		cellWeights[g.b] += gapWeights[i]
	}
	wanted := make([]float64, cells)
	for range fittingSweeps {
		clear(wanted)
		for i, g := range gaps {
			share := gapWeights[i] * (g.margin - halves[g.a] - halves[g.b]) / 2
			wanted[g.a] += share
			wanted[g.b] += share
		}
		for cell, weight := range cellWeights {
			if weight > 0 {
				halves[cell] = max(0, halves[cell]+wanted[cell]/weight)
			}
		}
	}
	return halves
}

// nudge corrects one disagreeing pair after another, and reports whether none is left.
func nudge(start []float64, gaps []gap) (halves []float64, agree bool) {
	halves = slices.Clone(start)
	for range fittingSweeps {
		agree = true
		for _, g := range gaps {
			if excess := g.excess(halves); excess != 0 {
				halves[g.a] = max(0, halves[g.a]-excess/2)
				halves[g.b] = max(0, halves[g.b]-excess/2)
				agree = false
			}
		}
		if agree {
			break
		}
	}
	return halves, agree
}
