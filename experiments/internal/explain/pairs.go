package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/report"
)

const (
	// Pairs are made of the pairedParameters strongest ranges, and maxPairs are kept.
	pairedParameters = 4
	maxPairs         = 3
	pairSteps        = 24
)

// pairs returns the loss over those pairs of the strongest ranges that interact most.
func (e *explainer) pairs(curves []curve) []report.Pair {
	var strongest []int
	for _, c := range curves {
		if c.decides() && c.Range && len(strongest) < pairedParameters {
			strongest = append(strongest, c.parameter)
		}
	}
	var all []ratedPair
	for k, x := range strongest {
		for _, y := range strongest[k+1:] {
			all = append(all, e.pairOf(x, y))
		}
	}
	slices.SortStableFunc(all, func(a, b ratedPair) int { return cmp.Compare(b.interaction, a.interaction) })
	var pairs []report.Pair
	for _, p := range all[:min(len(all), maxPairs)] {
		pairs = append(pairs, p.Pair)
	}
	return pairs
}

// A ratedPair has the mean square by which its scores depart from the sum of two effects.
type ratedPair struct {
	report.Pair
	interaction float64
}

func (e *explainer) pairOf(x, y int) ratedPair {
	pair := ratedPair{Pair: report.Pair{X: e.axisOf(x, y), Y: e.axisOf(y, x)}}
	bestScore := e.model.Mean(e.best)
	behind := make([][]float64, len(pair.Y.Values))
	for row, valueY := range pair.Y.Values {
		base := slices.Clone(e.best)
		base[y] = valueY
		var losses []float64
		for _, valueX := range pair.X.Values {
			score := math.NaN()
			if p := e.with(base, x, valueX); p != nil && !math.IsNaN(p[y]) {
				score = e.model.Mean(p) - bestScore
			}
			behind[row] = append(behind[row], score)
			losses = append(losses, e.loss(score))
		}
		pair.Loss = append(pair.Loss, losses)
	}

	bestRow := slices.Index(pair.Y.Values, e.best[y])
	bestColumn := slices.Index(pair.X.Values, e.best[x])
	var squares, count float64
	for _, scores := range behind {
		for column, score := range scores {
			if rest := score - scores[bestColumn] - behind[bestRow][column]; !math.IsNaN(rest) {
				squares += rest * rest
				count++
			}
		}
	}
	pair.interaction = squares / max(count, 1)
	return pair
}

func (e *explainer) axisOf(i, other int) report.PairAxis {
	parameter := e.Space.Parameters[i]
	a := report.PairAxis{Parameter: parameter.Name, Log: parameter.Log, Best: e.best[i]}
	a.Values = valuesOf(parameter, pairSteps, e.best[i])
	for _, t := range e.tried {
		if !math.IsNaN(t.point[i]) && !math.IsNaN(t.point[other]) {
			a.Tried = append(a.Tried, t.point[i])
		}
	}
	return a
}
