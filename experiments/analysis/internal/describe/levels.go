package describe

import (
	"math"

	"github.com/montanaflynn/stats"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/statistics"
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

// Levels describes each controllable factor of few levels.
func Levels(data *observe.Data) []Description {
	var failed []int
	for row := range data.Rows.Response {
		if data.Failed(row) {
			failed = append(failed, row)
		}
	}
	var descriptions []Description
	room := make([]float64, len(data.Rows.Response))
	for _, f := range data.Controllable() {
		if len(f.Levels) == 0 || len(f.Levels) > maxSummaryLevels {
			continue
		}
		d := Description{Factor: f.Name}
		counts := observe.CountLevels(f)
		for level, sample := range splitInto(room, data.Rows.Response, f, counts, failed) {
			s := describe(sample)
			s.Level = f.Levels[level]
			s.Failed = counts[level] - s.N
			d.Levels = append(d.Levels, s)
		}
		descriptions = append(descriptions, d)
	}
	return descriptions
}

// splitInto returns the values at each level, less some rows in rising ordedata. The samples
// are parts of room, so that millions of rows are not copied anew for each factodata.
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
	s.Q1, s.Median, s.Q3 = statistics.Quartiles(values)
	return s
}

func standardDeviation(values []float64) float64 {
	if len(values) < 2 {
		return math.NaN()
	}
	sd, _ := stats.StandardDeviationSample(values) // there are enough
	return sd
}
