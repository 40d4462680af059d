package analysis

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// What tests, bars, pairs and planning rest on.
const (
	// Instances takes the instances as a sample, so that a finding is about others like them.
	Instances = "instances"
	// Pooled takes the ANOVA's residual, so that a finding is about these very instances.
	Pooled = "pooled"
)

// Inferences returns the valid values of [Options.Inference].
func Inferences() []string { return []string{Instances, Pooled} }

// inference returns the one that is asked for, or its default.
func (o Options) inference() string {
	if o.Inference == "" && o.Instance != "" {
		return Instances
	}
	return cmp.Or(o.Inference, Pooled)
}

// A TermTest is the test of a term by the inference in use.
type TermTest struct {
	F, DF1, DF2, P float64
}

// TestOf returns the test of a term by [Result.Inference]. Its numbers are NaN if that
// cannot test the term.
func (r *Result) TestOf(term string) (TermTest, bool) {
	if r == nil || r.Fit == nil {
		return TermTest{}, false
	}
	if r.Inference == Instances {
		row, ok := r.Sample.Row(term)
		return TermTest{row.F, row.DF1, row.DF2, row.P}, ok
	}
	row, ok := r.Fit.Row(term)
	return TermTest{row.F, float64(row.DF), float64(r.Fit.Residual.DF), row.P}, ok
}

// MeansOf returns the means of a term, compared by [Result.Inference]. A term that the
// instances cannot test gets its pooled means, which are not [anova.Means.Paired].
func (r *Result) MeansOf(term string) (*anova.Means, error) {
	if r == nil {
		return nil, errors.New("there is no analysis")
	}
	if r.Inference == Instances {
		m, err := r.Sample.Means(term, r.Comparison)
		if !errors.Is(err, anova.ErrUntestable) {
			return m, err
		}
	}
	return r.Fit.Means(term, r.Comparison)
}

// Under returns a result with the same models and another inference, or nil if there is
// no sample for that. It has what [Fit] gives, and no more.
func (r *Result) Under(inference string) *Result {
	if r == nil || inference == Instances && r.Sample == nil {
		return nil
	}
	other := &Result{
		Options:      r.Options,
		Label:        r.Label,
		Rows:         r.Rows,
		Observations: r.Observations,
		Transformed:  r.Transformed,
		FitLabel:     r.FitLabel,
		Fit:          r.Fit,
		Comparison:   r.Comparison,
		Sample:       r.Sample,
		Inference:    inference,
		layout:       r.layout,
		table:        r.table,
		kept:         r.kept,
	}
	other.Options.Inference = inference
	return other
}

// unit returns the factor whose levels are the sample: the instance, or else the block.
func (obs Observations) unit() *anova.Factor { return cmp.Or(obs.Instance, obs.Block) }

// fitSample fits the model again with the instances as a sample, if they are known, and
// settles the inference.
func (r *Result) fitSample() {
	r.Inference = Pooled
	wanted := r.Options.Inference == Instances
	unit := r.Rows.unit()
	if unit == nil && wanted {
		r.warn("no column names the instances, so the tests are pooled; name it as the block")
	}
	if unit == nil || len(unit.Levels) < 2 || r.Fit == nil {
		return
	}
	model, err := r.sampleModel()
	if err == nil {
		r.Sample, err = anova.FitSample(model)
	}
	switch {
	case !wanted:
		return
	case err != nil:
		r.warn("the instances cannot be taken as a sample (%v), so the tests are pooled, "+
			"and say nothing of other instances", err)
	default:
		r.Inference = Instances
		r.warnOfThinSample()
	}
}

// sampleModel has an observation for each treatment on each instance, with the instance
// as the block. Any other block that matters becomes a factor without interactions.
func (r *Result) sampleModel() (anova.Model, error) {
	obs := r.sampleObservations()
	response, _, err := transformed(obs.Response, r.Options.Transform, r.Label)
	m := r.model(obs, response, obs.Instance)
	if obs.Block != nil {
		m.Factors = append(slices.Clone(m.Factors), *obs.Block)
		m.Terms = []string{obs.Block.Name}
		for _, row := range r.Fit.Rows {
			if row.Factors != nil {
				m.Terms = append(m.Terms, row.Source)
			}
		}
	}
	return m, err
}

// sampleObservations averages the replicates, unless the pooled model's observations are
// those averages already. Only a further block stays the block.
func (r *Result) sampleObservations() Observations {
	instance := r.Rows.unit()
	further := isFurtherBlock(r.Rows.Block, instance)
	blockSplitsReplicates := r.Rows.Block != nil && !further && r.Rows.Block.Name != instance.Name
	averaged := r.Options.Average == AverageReplicates && !blockSplitsReplicates
	obs := r.Rows
	if averaged {
		obs = r.Observations
	}
	obs.Instance = obs.unit()
	obs.RunOrder = nil
	if !further {
		obs.Block = nil
	}
	if averaged {
		return obs
	}
	return obs.averaged(true)
}

// isFurtherBlock reports whether a block has levels that several instances share. One that
// has not, such as a table's row, only tells an instance's replicates apart.
func isFurtherBlock(block, instance *anova.Factor) bool {
	if block == nil || block.Name == instance.Name || len(block.Levels) > anova.MaxLevels {
		return false
	}
	pairs, _ := combinations(len(block.Codes), []anova.Factor{*block, *instance})
	return len(pairs.First) > len(block.Levels)
}

// fewInstances is the number below which a sample shows only very large effects.
const fewInstances = 5

func (r *Result) warnOfThinSample() {
	if n := r.Sample.Instances; n < fewInstances {
		r.warn("%s show little of how the levels do on others, so only very large effects are significant; "+
			"add instances rather than replicates, or take the inference pooled for an answer about these alone",
			number.Count(n, "instance"))
	}
	var untestable []string
	for _, row := range r.Fit.Rows {
		if test, ok := r.Sample.Row(row.Source); ok && row.DF > 0 && math.IsNaN(test.DF1) {
			untestable = append(untestable, row.Source)
		}
	}
	if untestable != nil {
		r.warn("%s cannot be tested on new instances, having too few at each level; "+
			"those means and bars are pooled, and describe these instances alone; add instances of each kind",
			suggest.List(untestable))
	}
}

// A Disagreement is where the two inferences part: what is significant by one of them
// and not by the other.
type Disagreement struct {
	// PooledOnly and InstancesOnly name terms, and where those agree, the best level
	// with its rivals, as in "d = 4 against 2, 6".
	PooledOnly, InstancesOnly []string
}

// findDisagreement compares the tests of each term. Where a controllable factor passes
// both, it compares the pairs of its best level, on which a recommendation rests.
func (r *Result) findDisagreement() {
	if r.Sample == nil {
		return
	}
	alpha := r.Comparison.Alpha
	for _, pooled := range r.Fit.Rows {
		sampled, ok := r.Sample.Row(pooled.Source)
		if !ok || pooled.Factors == nil {
			continue
		}
		r.Disagreement.note(pooled.Source, pooled.P, sampled.P, alpha)
		if pooled.P < alpha && sampled.P < alpha && slices.Contains(r.Options.Factors, pooled.Source) {
			r.compareBestPairs(pooled.Source)
		}
	}
}

func (d *Disagreement) note(subject string, pooledP, sampledP, alpha float64) {
	switch {
	case pooledP < alpha && sampledP >= alpha:
		d.PooledOnly = append(d.PooledOnly, subject)
	case sampledP < alpha && pooledP >= alpha:
		d.InstancesOnly = append(d.InstancesOnly, subject)
	}
}

func (r *Result) compareBestPairs(factor string) {
	pooled, pooledErr := r.Fit.Means(factor, r.Comparison)
	sampled, sampledErr := r.Sample.Means(factor, r.Comparison)
	if pooledErr != nil || sampledErr != nil {
		return
	}
	best := 0
	for i, cell := range sampled.Cells {
		if r.sign()*cell.Mean < r.sign()*sampled.Cells[best].Mean || math.IsNaN(sampled.Cells[best].Mean) {
			best = i
		}
	}
	var rivals Disagreement
	for i, cell := range sampled.Cells {
		rivals.note(cell.Label(), pooled.Compare(best, i).P, sampled.Compare(best, i).P, r.Comparison.Alpha)
	}
	subject := factor + " = " + sampled.Cells[best].Label() + " against "
	if rivals.PooledOnly != nil {
		r.Disagreement.PooledOnly = append(r.Disagreement.PooledOnly, subject+suggest.List(rivals.PooledOnly))
	}
	if rivals.InstancesOnly != nil {
		r.Disagreement.InstancesOnly = append(r.Disagreement.InstancesOnly, subject+suggest.List(rivals.InstancesOnly))
	}
}
