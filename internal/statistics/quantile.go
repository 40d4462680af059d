package statistics

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"
)

// Quantile interpolates between the two nearest values, as R does by default. p is above
// 0 and at most 1. The result is NaN if there are no values, or if one is NaN.
func Quantile(values []float64, p float64) float64 {
	q, _ := stats.Percentile(values, 100*p) // an error comes with NaN
	return q
}

// Median is the [Quantile] of one half.
func Median(values []float64) float64 {
	median, _ := stats.Median(values) // an error comes with NaN
	return median
}

// Quartiles returns the [Quantile] of one, two and three quarters. Of many values it
// sorts only a few: those in the bins of a histogram that the quartiles fall in.
func Quartiles(values []float64) (lower, median, upper float64) {
	quantile := func(p float64) float64 { return Quantile(values, p) }
	if h, ok := newHistogram(values); ok {
		quantile = h.quantile
	}
	return quantile(0.25), quantile(0.5), quantile(0.75)
}

const binCount = 4096

type histogram struct {
	values     []float64
	low, scale float64
	// upTo counts the values in each bin and those below it.
	upTo []int
}

// newHistogram fails if the values are few, all equal or not all finite.
func newHistogram(values []float64) (h histogram, ok bool) {
	if len(values) < binCount {
		return h, false
	}
	low, high := slices.Min(values), slices.Max(values)
	h = histogram{values, low, (binCount - 1) / (high - low), make([]int, binCount)}
	if !(h.scale > 0) || math.IsInf(h.scale, 0) {
		return h, false
	}
	for _, x := range values {
		h.upTo[h.binOf(x)]++
	}
	for bin := 1; bin < binCount; bin++ {
		h.upTo[bin] += h.upTo[bin-1]
	}
	return h, true
}

func (h *histogram) binOf(x float64) int { return int((x - h.low) * h.scale) }

func (h *histogram) quantile(p float64) float64 {
	// The bins from first to last hold a value on each side of the rank, which counts from 0.
	rank := p * float64(len(h.values)-1)
	first, _ := slices.BinarySearch(h.upTo, int(rank))
	last, _ := slices.BinarySearch(h.upTo, int(rank)+2)
	var isNear [binCount]bool
	for bin := first; bin <= last; bin++ {
		isNear[bin] = true
	}
	var near []float64
	for _, x := range h.values {
		if isNear[h.binOf(x)] {
			near = append(near, x)
		}
	}
	below := h.upTo[last] - len(near)
	return Quantile(near, (rank-float64(below))/float64(len(near)-1))
}
