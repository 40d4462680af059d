package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/transform"
	"github.com/doelab/doelab/results"
)

// A response is what a strategy judges runs by.
type response struct {
	name string
	// read gives a run's value before any reference.
	read     func(run int) float64
	from     reference.Reference
	maximise bool
}

// chooseResponse settles what is read of each run. A response that runs do not record
// cannot be raced, and the objective's deviation stands in for it.
func chooseResponse(records *store.Store, o analysis.Options) response {
	read := func(run int) float64 { return records.Outcome(run).Objective }
	recorded := append(records.Recorded(), spec.CPUColumn, spec.ObjectiveColumn)
	k, err := results.FindColumn(recorded, o.Response)
	switch {
	case err != nil:
		from := reference.Parse(o.Reference)
		if from.Kind == reference.None {
			from.Kind = reference.Index
		}
		return response{name: from.Response(), read: read, from: from}
	case k < len(records.Recorded()):
		read = func(run int) float64 { return records.Response(k)[run] }
	case recorded[k] == spec.CPUColumn:
		read = func(run int) float64 { return records.Outcome(run).CPUSeconds }
	}
	return response{name: recorded[k], read: read, from: reference.Reference{Kind: reference.None}, maximise: o.Maximise}
}

// A responseScorer scores a race as the analysis would: it measures the response,
// charges the failures, averages the replicates, and transforms.
type responseScorer struct {
	response
	records   *store.Store
	transform transform.Kind
	rule      penalty.Policy
	limitOf   func(doe.Run) float64

	// These have the runs so far, stage after stage. values is NaN for the failures.
	values   []float64
	stageOf  []int32
	failures []penalty.Failure
	// entrants has the treatments that ran in each stage.
	entrants [][]int
}

func newResponseScorer(records *store.Store, o analysis.Options) (*responseScorer, error) {
	rule, badRule := penalty.Parse(o.Failures)
	scale, badScale := transform.Parse(o.Transform)
	limitOf, badLimit := records.Limits(o)
	c := &responseScorer{response: chooseResponse(records, o), records: records, transform: scale, rule: rule, limitOf: limitOf}
	return c, cmp.Or(badRule, badScale, badLimit)
}

func (c *responseScorer) addStage(s *Standing, instance int, runs []int) {
	values, convert := c.measure(instance, runs)
	for k, i := range runs {
		c.stageOf = append(c.stageOf, int32(s.Stages))
		if c.records.Outcome(i).Status.IsFailure() && c.rule.Kind != penalty.Drop {
			price := c.rule.Price(c.limitOf(c.records.Runs.Run(i)))
			c.failures = append(c.failures, penalty.Failure{Run: len(c.values) + k, Price: convert(k, price)})
		}
	}
	c.values = append(c.values, values...)
	c.entrants = append(c.entrants, slices.Clone(s.Alive))
	if !c.score(s) {
		c.transform = transform.None
		c.score(s)
	}
	s.Transform = c.transform
}

// measure returns the response of a stage's runs, and the converter of a price to it.
func (c *responseScorer) measure(instance int, runs []int) ([]float64, reference.Converter) {
	values := make([]float64, len(runs))
	for k, i := range runs {
		values[k] = c.read(i)
		if c.records.Outcome(i).Status.IsFailure() {
			values[k] = math.NaN()
		}
	}
	if c.from.Kind == reference.None {
		return values, func(_ int, price float64) float64 { return price }
	}
	return deviations(c.records, instance, values, c.from)
}

// deviations measures the objectives of one instance from a reference. Where that is 0,
// the relative deviation index stands in for RPD.
func deviations(
	records *store.Store, instance int, objectives []float64, from reference.Reference,
) ([]float64, reference.Converter) {
	in := records.Instances[instance]
	column := &results.Column{Levels: []string{in.Name}, Codes: make([]int32, len(objectives))}
	fixed := []float64{in.References[from.Name]}
	maximise := records.Spec.Solver.Maximise
	measured, err := from.Deviations(objectives, column, fixed, maximise)
	if err != nil || from.Kind == reference.None {
		from = reference.Reference{Kind: reference.Index}
		measured = results.RDI(objectives, column, maximise)
	}
	return measured, from.Converter(objectives, column, fixed, maximise)
}

// score scores every stage anew, since the margin of a failure depends on them all. It
// reports false if the transform is undefined for some value.
func (c *responseScorer) score(s *Standing) bool {
	values := c.charged()
	replicates := c.records.Runs.Replicates
	for t := range s.Scores {
		s.Scores[t] = s.Scores[t][:0]
	}
	for _, entrants := range c.entrants {
		scores := make([]float64, len(entrants))
		for k := range scores {
			scores[k] = meanOfKnown(values[:replicates])
			values = values[replicates:]
		}
		scores, err := c.transform.Apply(scores, c.name) // ranks are taken within the stage
		if err != nil {
			return false
		}
		for k, t := range entrants {
			if c.maximise {
				scores[k] = -scores[k]
			}
			s.Scores[t] = append(s.Scores[t], scores[k])
		}
	}
	return true
}

// charged returns the values with the failures filled in.
func (c *responseScorer) charged() []float64 {
	if c.failures == nil {
		return c.values
	}
	runs := penalty.Runs{
		Values:    slices.Clone(c.values),
		Instance:  c.stageOf,
		Instances: len(c.entrants),
		Maximise:  c.maximise,
		Transform: c.transform,
	}
	runs.Charge(c.failures)
	return runs.Values
}
