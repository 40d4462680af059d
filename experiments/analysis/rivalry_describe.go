package analysis

import (
	"math"
	"slices"

	"github.com/montanaflynn/stats"

	"github.com/doelab/doelab/anova"
)

// A Description has the descriptive statistics of each level of a factor.
type Description struct {
	Factor string
	Levels []Statistics
}

// Statistics describe the rows of a level as they are, before averaging or a transform.
// Runs that did not succeed are counted apart. What too few rows leave undefined is NaN.
type Statistics struct {
	Level     string
	N, Failed int
	// SD divides by N − 1.
	Mean, SD float64
	// The quartiles interpolate between ranks: type 7 of Hyndman and Fan, R's default.
	Min, Q1, Median, Q3, Max float64
}

func (r *Result) descriptions() []Description {
	var failed []int
	for row := range r.Rows.Response {
		if r.RowFailed(row) {
			failed = append(failed, row)
		}
	}
	var descriptions []Description
	room := make([]float64, len(r.Rows.Response))
	for _, f := range r.Controllable() {
		if len(f.Levels) == 0 || len(f.Levels) > maxSummaryLevels {
			continue
		}
		d := Description{Factor: f.Name}
		counts := countLevels(f)
		for level, sample := range splitInto(room, r.Rows.Response, f, counts, failed) {
			s := describe(sample)
			s.Level = f.Levels[level]
			s.Failed = counts[level] - s.N
			d.Levels = append(d.Levels, s)
		}
		descriptions = append(descriptions, d)
	}
	return descriptions
}

// splitInto returns the values at each level, less some rows in rising order. The samples
// are parts of room, so that millions of rows are not copied anew for each factor.
func splitInto(room, values []float64, f anova.Factor, counts, leaveOut []int) [][]float64 {
	samples := make([][]float64, len(counts))
	for level, count := range counts {
		samples[level] = room[:0]
		room = room[count:]
	}
	for row, code := range f.Codes {
		if len(leaveOut) > 0 && leaveOut[0] == row {
			leaveOut = leaveOut[1:]
		} else if code != anova.Inactive {
			samples[code] = append(samples[code], values[row])
		}
	}
	return samples
}

func describe(values []float64) Statistics {
	s := Statistics{N: len(values), SD: standardDeviation(values)}
	// The only error is that there are no values, and it comes with NaN.
	s.Mean, _ = stats.Mean(values)
	s.Min, _ = stats.Min(values)
	s.Max, _ = stats.Max(values)
	bins := newBins(values, s.Min, s.Max)
	s.Q1 = bins.percentile(25)
	s.Median = bins.percentile(50)
	s.Q3 = bins.percentile(75)
	return s
}

func standardDeviation(values []float64) float64 {
	if len(values) < 2 {
		return math.NaN()
	}
	sd, _ := stats.StandardDeviationSample(values) // there are enough
	return sd
}

// bins are a histogram of many values. It shows which few lie around a percentile, so
// that only those need sorting.
type bins struct {
	values     []float64
	low, scale float64
	// upTo counts the values in each bin and those below it. It is nil if sorting all is as good.
	upTo []int
}

const binCount = 4096

func newBins(values []float64, low, high float64) bins {
	b := bins{values: values, low: low, scale: (binCount - 1) / (high - low)}
	if len(values) < binCount || b.scale == 0 || math.IsInf(b.scale, 0) {
		return b
	}
	b.upTo = make([]int, binCount)
	for _, x := range values {
		b.upTo[b.of(x)]++
	}
	for bin := 1; bin < binCount; bin++ {
		b.upTo[bin] += b.upTo[bin-1]
	}
	return b
}

func (b *bins) of(x float64) int { return int((x - b.low) * b.scale) }

// percentile takes a percentage above 0 and below 100.
func (b *bins) percentile(percent float64) float64 {
	if b.upTo == nil {
		p, _ := stats.Percentile(b.values, percent) // NaN for none
		return p
	}
	// The bins from first to last hold a value on each side of the rank, which counts from 0.
	rank := percent / 100 * float64(len(b.values)-1)
	first, _ := slices.BinarySearch(b.upTo, int(rank))
	last, _ := slices.BinarySearch(b.upTo, int(rank)+2)
	var near []float64
	for _, x := range b.values {
		if uint(b.of(x)-first) <= uint(last-first) { // one test for both ends, which is seldom true
			near = append(near, x)
		}
	}
	below := b.upTo[last] - len(near)
	p, _ := stats.Percentile(near, 100*(rank-float64(below))/float64(len(near)-1)) // in bounds, as said
	return p
}
