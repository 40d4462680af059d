package fit

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// fitSample has an observation for each treatment on each instance, with the instance
// as the block. Any other block that matters becomes a factor without interactions.
func fitSample(d *observe.Data, l layout, pooled *anova.Result) (*anova.Sample, error) {
	obs := sampleObservations(d)
	response, err := d.Transform(obs.Response)
	if err != nil {
		return nil, err
	}
	m := l.model(d, obs, response, obs.Instance)
	if obs.Block != nil {
		m.Factors = append(slices.Clone(m.Factors), *obs.Block)
		m.Terms = []string{obs.Block.Name}
		for _, term := range Terms(pooled) {
			m.Terms = append(m.Terms, term.Source)
		}
	}
	return anova.FitSample(m)
}

// sampleObservations averages the replicates, unless the pooled model's observations are
// those averages already. Only a further block stays the block.
func sampleObservations(d *observe.Data) observe.Observations {
	instance := observe.Unit(d.Rows)
	further := observe.IsFurtherBlock(d.Rows.Block, instance)
	blockSplitsReplicates := d.Rows.Block != nil && !further && d.Rows.Block.Name != instance.Name
	averaged := d.Options.Average.IsOverReplicates() && !blockSplitsReplicates
	obs := d.Rows
	if averaged {
		obs = d.Observations
	}
	obs.Instance = observe.Unit(obs)
	obs.RunOrder = nil
	if !further {
		obs.Block = nil
	}
	if averaged {
		return obs
	}
	return observe.Average(obs, true)
}

// fewInstances is the number below which a sample shows only very large effects.
const fewInstances = 5

func warnOfThinSample(a ANOVA) (warnings []advice.Message) {
	if n := a.Sample.Instances; n < fewInstances {
		warnings = append(warnings, advice.New("%s show only very large effects; "+
			"add instances, or for an answer about these alone use %v",
			number.Count(n, "instance"), advice.Inference.To(option.Pooled)))
	}
	var untestable []string
	for _, row := range a.Pooled.Rows {
		if test, ok := a.Sample.Row(row.Source); ok && row.DF > 0 && math.IsNaN(test.DF1) {
			untestable = append(untestable, row.Source)
		}
	}
	if untestable != nil {
		warnings = append(warnings, advice.New("%s cannot be tested on new instances, having too few at each level, "+
			"so those means and bars are pooled; add instances of each kind",
			suggest.List(untestable)))
	}
	return warnings
}

// A Disagreement is where the two inferences part: what is significant by one of them
// and not by the other.
type Disagreement struct {
	// PooledOnly and InstancesOnly name terms, and where those agree, the best level
	// with its rivals, as in "d = 4 against 2, 6".
	PooledOnly, InstancesOnly []string
}

// Disagreement compares the tests of each term. Where a controllable factor passes
// both, it compares the pairs of its best level, on which a recommendation rests.
func (m *Model) Disagreement() (d Disagreement) {
	if m.Sample == nil {
		return d
	}
	alpha := m.Comparison.Alpha
	for _, pooled := range Terms(m.Pooled) {
		sampled, ok := m.Sample.Row(pooled.Source)
		if !ok {
			continue
		}
		d.note(pooled.Source, pooled.P, sampled.P, alpha)
		if pooled.P < alpha && sampled.P < alpha && slices.Contains(m.Options.Factors, pooled.Source) {
			d.noteBestPairs(m, pooled.Source)
		}
	}
	return d
}

func (d *Disagreement) note(subject string, pooledP, sampledP, alpha float64) {
	switch {
	case pooledP < alpha && sampledP >= alpha:
		d.PooledOnly = append(d.PooledOnly, subject)
	case sampledP < alpha && pooledP >= alpha:
		d.InstancesOnly = append(d.InstancesOnly, subject)
	}
}

func (d *Disagreement) noteBestPairs(m *Model, factor string) {
	pooled, pooledErr := m.Pooled.Means(factor, m.Comparison)
	sampled, sampledErr := m.Sample.Means(factor, m.Comparison)
	if pooledErr != nil || sampledErr != nil {
		return
	}
	best := 0
	for i, cell := range sampled.Cells {
		if m.Sign()*cell.Mean < m.Sign()*sampled.Cells[best].Mean || math.IsNaN(sampled.Cells[best].Mean) {
			best = i
		}
	}
	var others Disagreement
	for i, cell := range sampled.Cells {
		others.note(cell.Label(), pooled.Compare(best, i).P, sampled.Compare(best, i).P, m.Comparison.Alpha)
	}
	subject := factor + " = " + sampled.Cells[best].Label() + " against "
	if others.PooledOnly != nil {
		d.PooledOnly = append(d.PooledOnly, subject+suggest.List(others.PooledOnly))
	}
	if others.InstancesOnly != nil {
		d.InstancesOnly = append(d.InstancesOnly, subject+suggest.List(others.InstancesOnly))
	}
}
