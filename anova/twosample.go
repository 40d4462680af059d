package anova

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/statistics"
)

// A PairedDifference is a paired t-test with its estimate.
type PairedDifference struct {
	Test
	// Mean and SD are those of the differences. Lower and Upper are the
	// confidence interval of the mean.
	Mean, SD, Lower, Upper float64
}

// PairedT tests, on both sides, whether paired differences have a mean of zero.
// The interval has confidence 1 − alpha. An alpha of 0 means 0.05, and any other
// outside (0, 1) makes Lower and Upper NaN; the test itself does not depend on it.
func PairedT(differences []float64, alpha float64) PairedDifference {
	none, n := math.NaN(), float64(len(differences))
	d := PairedDifference{undefined("paired t"), floats.Sum(differences) / n, none, none, none}
	if n < 2 || anyUnusable(differences) {
		return d
	}
	mean := statistics.MeanOf(differences)
	d.SD = mean.SE * math.Sqrt(n)
	d.Statistic = mean.Value / mean.SE
	if !math.IsNaN(d.Statistic) {
		d.P = mean.P()
	}
	if alpha < 1 {
		d.Lower, d.Upper = mean.Interval(cmp.Or(alpha, defaultAlpha))
	}
	return d
}

// Ranks returns the ranks of values, from 1. Ties share their mean rank.
// NaN stays NaN and does not count.
func Ranks(values []float64) []float64 {
	ranks, _ := rank(values)
	return ranks
}

// rank also returns the sum of t³ − t over the runs of t equal values.
func rank(values []float64) (ranks []float64, ties float64) {
	order := ascending(values)
	ranks = slices.Repeat([]float64{math.NaN()}, len(values))
	for start, end := 0, 0; start < len(order); start = end {
		for end++; end < len(order) && values[order[end]] == values[order[start]]; {
			end++
		}
		for _, i := range order[start:end] {
			ranks[i] = float64(start+end+1) / 2
		}
		t := float64(end - start)
		ties += t*t*t - t
	}
	return ranks, ties
}

// ascending returns the indices of values, least value first, without those of NaN.
func ascending(values []float64) []int {
	order := make([]int, 0, len(values))
	for i, x := range values {
		if !math.IsNaN(x) {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(values[a], values[b]) })
	return order
}

func rankable(sample []float64) bool {
	return len(sample) > 0 && !slices.ContainsFunc(sample, math.IsNaN)
}

// exactBelow is the sample size from which rank tests use the normal
// approximation, as in R. Ties force it at any size.
const exactBelow = 50

// Wilcoxon tests, on both sides, whether paired differences are symmetric about
// zero. The statistic is the sum of the ranks of the positive ones; zeros are
// left out.
func Wilcoxon(differences []float64) Test {
	const name = "Wilcoxon"
	if !rankable(differences) {
		return undefined(name)
	}
	kept := slices.DeleteFunc(slices.Clone(differences), func(d float64) bool { return d == 0 })
	sizes := make([]float64, len(kept))
	for i, d := range kept {
		sizes[i] = math.Abs(d)
	}
	ranks, ties := rank(sizes)
	v, n := 0.0, float64(len(kept))
	for i, d := range kept {
		if d > 0 {
			v += ranks[i]
		}
	}
	if n >= exactBelow || ties > 0 || len(kept) < len(differences) {
		return Test{name, v, normalBothSides(v-n*(n+1)/4, n*(n+1)*(2*n+1)/24-ties/48)}
	}
	ways := make([]float64, len(kept)*(len(kept)+1)/2+1)
	ways[0] = 1
	for r := 1; r <= len(kept); r++ {
		for sum := len(ways) - 1; sum >= r; sum-- {
			ways[sum] += ways[sum-r]
		}
	}
	return Test{name, v, exactBothSides(ways, int(v))}
}

// MannWhitney tests, on both sides, whether two independent samples tend to the
// same values. The statistic counts the pairs in which a's value is the greater.
func MannWhitney(a, b []float64) Test {
	const name = "Mann-Whitney"
	if !rankable(a) || !rankable(b) {
		return undefined(name)
	}
	ranks, ties := rank(slices.Concat(a, b))
	m, n := float64(len(a)), float64(len(b))
	u := floats.Sum(ranks[:len(a)]) - m*(m+1)/2
	if m >= exactBelow || n >= exactBelow || ties > 0 {
		return Test{name, u, normalBothSides(u-m*n/2, m*n/12*(m+n+1-ties/((m+n)*(m+n-1))))}
	}
	// ways[i][u] counts the orders of i values of a among those of b so far.
	ways := make([][]float64, len(a)+1)
	for i := range ways {
		ways[i] = make([]float64, len(a)*len(b)+1)
		ways[i][0] = 1
	}
	for j := 1; j <= len(b); j++ {
		for i := 1; i <= len(a); i++ {
			floats.Add(ways[i][j:], ways[i-1][:len(ways[i])-j])
		}
	}
	return Test{name, u, exactBothSides(ways[len(a)], int(u))}
}

// normalBothSides applies the continuity correction.
func normalBothSides(deviation, variance float64) float64 {
	if deviation == 0 {
		return 1
	}
	return 2 * statistics.NormalSurvival((math.Abs(deviation)-0.5)/math.Sqrt(variance))
}

// exactBothSides takes the counts of a symmetric distribution.
func exactBothSides(ways []float64, observed int) float64 {
	return min(1, 2*floats.Sum(ways[:min(observed, len(ways)-1-observed)+1])/floats.Sum(ways))
}

// Holm adjusts p-values so that the whole family has the error rate of one.
// NaN, or anything else outside [0, 1], becomes NaN and does not count.
func Holm(p []float64) []float64 {
	adjusted := slices.Clone(p)
	for i, x := range p {
		if x < 0 || x > 1 {
			adjusted[i] = math.NaN()
		}
	}
	order := ascending(adjusted)
	floor := 0.0
	for place, i := range order {
		floor = max(floor, min(1, p[i]*float64(len(order)-place)))
		adjusted[i] = floor
	}
	return adjusted
}
