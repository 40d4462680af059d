package anova

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Ranking is Friedman's test of treatments that were each run on every block,
// with Nemenyi's comparisons of their mean ranks.
type Ranking struct {
	Test
	Alpha float64
	// MeanRanks has one for each treatment. The least value in a block has rank 1.
	MeanRanks []float64
	// CriticalDifference is the least difference of mean ranks that is significant.
	CriticalDifference float64
	// Pairs hold differences of mean ranks.
	Pairs []Pair
}

// Friedman ranks the treatments within each block; blocks[b][t] is the value of
// treatment t. The statistic is corrected for ties. An alpha of 0 means 0.05.
// Blocks of unequal length, a NaN, or an alpha that [Comparison.Resolve] refuses are errors.
func Friedman(blocks [][]float64, alpha float64) (*Ranking, error) {
	if len(blocks) < 2 || len(blocks[0]) < 2 || slices.ContainsFunc(blocks, func(b []float64) bool { return len(b) != len(blocks[0]) }) {
		return nil, errors.New("the Friedman test needs two or more treatments, each run on the same two or more blocks")
	}
	for b, block := range blocks {
		if t := slices.IndexFunc(block, math.IsNaN); t >= 0 {
			return nil, fmt.Errorf("treatment %d has no value in block %d; leave that block out", t+1, b+1)
		}
	}
	c, err := Comparison{Alpha: alpha}.Resolve()
	if err != nil {
		return nil, err
	}
	n, k := float64(len(blocks)), float64(len(blocks[0]))
	r := &Ranking{Alpha: c.Alpha, MeanRanks: make([]float64, len(blocks[0]))}
	allTies, spread := 0.0, 0.0
	for _, block := range blocks {
		ranks, ties := rank(block)
		floats.Add(r.MeanRanks, ranks)
		allTies += ties
	}
	for t, sum := range r.MeanRanks {
		spread += (sum - n*(k+1)/2) * (sum - n*(k+1)/2)
		r.MeanRanks[t] /= n
	}
	statistic := 12 * spread / (n*k*(k+1) - allTies/(k-1))
	r.Test = Test{"Friedman", statistic, chiSquaredSurvival(statistic, k-1)}

	q, se := newStudentizedRange(len(r.MeanRanks)), math.Sqrt(k*(k+1)/(12*n))
	p := func(difference float64) float64 { return q.survival(math.Abs(difference)/se, math.Inf(1)) }
	r.CriticalDifference = invertFalling(p, c.Alpha)
	for a, first := range r.MeanRanks {
		for b := a + 1; b < len(r.MeanRanks); b++ {
			d := first - r.MeanRanks[b]
			r.Pairs = append(r.Pairs, Pair{a, b, d, d - r.CriticalDifference, d + r.CriticalDifference, p(d)})
		}
	}
	return r, nil
}
