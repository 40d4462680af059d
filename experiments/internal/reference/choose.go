package reference

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
	"github.com/doelab/doelab/results"
)

// A Sample is what is to be measured.
type Sample struct {
	Values    []float64
	Instances *results.Column
	// Fixed has a value for each level of Instances, if the reference is fixed.
	Fixed    []float64
	Maximise bool
	// Kept marks the rows that will be analysed, or is nil for all. The others count
	// towards an instance's best and worst, and have no say in the choice.
	Kept []bool
}

// A Choice is the measure that suits a sample.
type Choice struct {
	Reference
	// Replaced says why the index stands in for RPD. It is nil if it does not.
	Replaced *advice.Message
	// Doubts are for a reader of the deviations' means.
	Doubts []advice.Message
}

// Warnings are all that a reader of the deviations must know of the choice.
func (c Choice) Warnings() []advice.Message {
	if c.Replaced == nil {
		return c.Doubts
	}
	return []advice.Message{advice.New("%v; for the raw values, use %v", *c.Replaced, advice.Reference.To(None.Keyword()))}
}

// Choose settles the measure. It is the reference, unless that is 0 for the instance of a kept
// row, so that RPD is undefined. The default then gives way to the index, and one that the
// user named is an error. Values of either sign keep RPD, which divides by |reference|.
func (r Reference) Choose(s Sample) (Choice, error) {
	if r.Kind == Index || r.Kind == None {
		return Choice{Reference: r}, nil
	}
	origins := r.origins(s.Values, s.Instances, s.Fixed, s.Maximise)
	kept := s.keptValues()
	for row, code := range s.Instances.Codes {
		if r.Name == "" && code != results.Missing && origins[code] == 0 && !math.IsNaN(kept[row]) {
			why := advice.New("instance %s has a best value of 0, where RPD is undefined, "+
				"so the relative deviation index (RDI) is used", s.Instances.Levels[code])
			return Choice{Reference: Reference{Kind: Index}, Replaced: &why}, nil
		}
	}
	deviations, err := results.RPD(kept, s.Instances, origins, s.Maximise)
	if err != nil {
		return Choice{}, err
	}
	return Choice{Reference: r.WhereDefined(), Doubts: r.warnOfDominance(meansOf(deviations, s.Instances, origins))}, nil
}

// keptValues returns the values with NaN in the other rows.
func (s Sample) keptValues() []float64 {
	if !slices.Contains(s.Kept, false) {
		return s.Values
	}
	values := slices.Clone(s.Values)
	for row, keep := range s.Kept {
		if !keep {
			values[row] = math.NaN()
		}
	}
	return values
}

// An instanceMean is an instance's reference, and the mean size of its RPDs.
type instanceMean struct {
	name        string
	origin, rpd float64
}

// meansOf returns the greatest mean first. An instance whose runs all tie says nothing
// of the scale, and is left out.
func meansOf(deviations []float64, instances *results.Column, origins []float64) []instanceMean {
	sums, counts := make([]float64, len(origins)), make([]float64, len(origins))
	for row, x := range deviations {
		if !math.IsNaN(x) && !math.IsInf(x, 0) {
			sums[instances.Codes[row]] += math.Abs(x)
			counts[instances.Codes[row]]++
		}
	}
	var means []instanceMean
	for i, sum := range sums {
		if sum > 0 {
			means = append(means, instanceMean{instances.Levels[i], origins[i], sum / counts[i]})
		}
	}
	slices.SortStableFunc(means, func(a, b instanceMean) int { return cmp.Compare(b.rpd, a.rpd) })
	return means
}

const (
	// At most one instance in fewOf is a few.
	fewOf = 5
	// dominance is how many times the others' mean RPD those few must have.
	dominance = 5
	// A reference is near 0 if it is smallerBy times less than the median one.
	smallerBy = 10
)

// warnOfDominance warns if a few instances whose references are near 0 make up most of the mean
// RPD. Below the median, a reference is near 0 also if the mean value is over twice as large.
func (r Reference) warnOfDominance(means []instanceMean) []advice.Message {
	if len(means) < 2 {
		return nil
	}
	total := 0.0
	sizes := make([]float64, len(means))
	for i, m := range means {
		total += m.rpd
		sizes[i] = math.Abs(m.origin)
	}
	median := statistics.Median(sizes)
	nearZero := slices.DeleteFunc(slices.Clone(means), func(m instanceMean) bool {
		size := math.Abs(m.origin)
		return size > median || size*smallerBy > median && m.rpd <= 100
	})
	sum := 0.0
	for i, m := range nearZero[:min(len(nearZero), max(len(means)/fewOf, 1))] {
		sum += m.rpd
		few, others := float64(i+1), float64(len(means)-i-1)
		if sum > total/2 && sum/few >= dominance*(total-sum)/others {
			return []advice.Message{r.describeDominance(nearZero[0], i, sum/total)}
		}
	}
	return nil
}

func (r Reference) describeDominance(first instanceMean, more int, share float64) advice.Message {
	noun := "a best value"
	if r.IsFixed() {
		noun = "a reference"
	}
	who := "it makes"
	if more > 0 {
		who = "it and " + number.Grouped(more) + " more like it make"
	}
	return advice.New("instance %s has %s near 0 (%.3g), so %s up %.0f%% of the mean RPD; to weigh the instances alike, use %v",
		first.name, noun, first.origin, who, math.Floor(100*share), advice.Reference.To(Index.Keyword()))
}
