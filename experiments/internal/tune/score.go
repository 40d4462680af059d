package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/internal/statistics"
)

// Costs differ in size between instances, and a bad configuration can cost a hundred times a
// good one. So the model does not see costs but scores:
//
//	score = asinh((log cost − centre) / width).
//
// The centre is about what the best configuration would cost on the run's block, and the
// width a few times the noise. Near the best, a score is the relative difference in cost. Far
// from it, a score grows only slowly, and very bad runs do not rule the fit.

// A scale turns costs into scores.
type scale struct {
	// floor is the size of cost below which differences count and not ratios.
	floor float64
	width float64
	// stretch, if above 1, is the number of widths up to which scores grow in proportion.
	stretch float64
}

// scoreOf returns the score of a logarithm that is some way above the centre.
func (s scale) scoreOf(gap float64) float64 {
	stretch := max(1, s.stretch)
	return stretch * math.Asinh(gap/s.width/stretch)
}

// gapOf is the inverse of scoreOf.
func (s scale) gapOf(score float64) float64 {
	stretch := max(1, s.stretch)
	return s.width * stretch * math.Sinh(score/stretch)
}

// logarithm is log cost for costs of one sign, and passes smoothly through 0 for others.
func (s scale) logarithm(cost float64) float64 { return math.Asinh(cost / s.floor) }

func newScale(history []Result) scale {
	var sizes []float64
	signs := map[int]bool{}
	for _, r := range history {
		for _, cost := range slices.Concat(r.Costs...) {
			if math.IsNaN(cost) {
				continue
			}
			signs[cmp.Compare(cost, 0)] = true
			if cost != 0 {
				sizes = append(sizes, math.Abs(cost))
			}
		}
	}
	s := scale{floor: 1}
	if len(sizes) > 0 && len(signs) > 1 {
		s.floor = statistics.Quantile(sizes, 0.5)
	} else if len(sizes) > 0 {
		s.floor = floats.Min(sizes) / 100
	}
	s.width = s.findWidth(history)
	return s
}

const (
	// widthBlocks is the number of recent blocks that set the width.
	widthBlocks = 15
	// widthFactor turns the gap between a block's best tenth and its median into the width.
	widthFactor = 1.5
)

// findWidth looks at the better half of the latest blocks. As the search closes in, that is
// ever more noise alone.
func (s scale) findWidth(history []Result) float64 {
	var gaps, ranges []float64
	for _, r := range slices.Backward(history) {
		if r.Phase == Racing || len(gaps) >= widthBlocks {
			continue
		}
		for _, costs := range r.Costs {
			logs := s.logarithms(costs)
			if len(logs) < 2 {
				continue
			}
			if gap := statistics.Quantile(logs, 0.5) - statistics.Quantile(logs, 0.1); gap > 0 {
				gaps = append(gaps, gap)
			}
			if spread := floats.Max(logs) - floats.Min(logs); spread > 0 {
				ranges = append(ranges, spread)
			}
		}
	}
	switch {
	case len(gaps) > 0:
		return widthFactor * statistics.Quantile(gaps, 0.5)
	case len(ranges) > 0: // most runs tie
		return statistics.Quantile(ranges, 0.5)
	}
	return 1
}

// logarithms returns those of the runs that succeeded.
func (s scale) logarithms(costs []float64) []float64 {
	var logs []float64
	for _, cost := range costs {
		if !math.IsNaN(cost) {
			logs = append(logs, s.logarithm(cost))
		}
	}
	return logs
}

// scores returns each point's mean score in a batch. shift moves the centres, which are
// otherwise the blocks' lower quartiles.
func (s scale) scores(r Result, shift float64) []float64 {
	means := make([]float64, len(r.Points))
	for _, costs := range r.Costs {
		centre := statistics.Quantile(s.logarithms(costs), 0.25) + shift
		scores := make([]float64, len(costs))
		for i, cost := range costs {
			scores[i] = s.scoreOf(s.logarithm(cost) - centre)
		}
		penalty.OnScores.Charge(scores)
		floats.Add(means, scores)
	}
	floats.Scale(1/float64(len(r.Costs)), means)
	return means
}

// shiftFor returns how far below its lower quartile a batch's centre should lie, given how
// far the model puts each of its points behind the best.
func (s scale) shiftFor(r Result, behind []float64) float64 {
	// The model's gap is believed only as far as the batch's own spread bears it out.
	var spreads []float64
	for _, costs := range r.Costs {
		if logs := s.logarithms(costs); len(logs) > 1 {
			spreads = append(spreads, statistics.Quantile(logs, 0.75)-statistics.Quantile(logs, 0.25))
		}
	}
	if spreads == nil {
		return 0
	}
	return -min(s.gapOf(statistics.Quantile(behind, 0.25)), 2*stat.Mean(spreads, nil))
}
