package recommend

import (
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/predict"
)

// A predictor gives a shrunken mean for any treatment.
type predictor struct {
	// obs are what data tabulates.
	obs     observe.Observations
	data    *predict.Data
	options predict.Options
	model   *predict.Model
}

// fitPredictor blocks by the instance, or failing that by the kind of instance.
func fitPredictor(m *fit.Model) (p predictor, err error) {
	p.obs = m.Observations
	p.obs.Response = m.Transformed
	if m.Inference.IsSampled() && m.Options.Average.IsOverInstances() {
		p.obs = observe.Average(m.Rows, true)
		if p.obs.Response, err = m.Transform(p.obs.Response); err != nil {
			return p, err
		}
	}
	features := p.obs.Factors[:len(m.Options.By)]
	factors := p.obs.Factors[len(m.Options.By):]
	tabulate := func(classes []anova.Factor, units ...anova.Factor) *predict.Data {
		blocks := slices.Concat(classes, units)
		return predict.New(p.obs.Response, observe.Keys(factors), observe.Keys(blocks), observe.Keys(classes))
	}
	for _, row := range m.Pooled.Rows {
		p.options.Order = max(p.options.Order, len(row.Factors))
	}
	unit := observe.Unit(p.obs)
	// Blocks would swallow a factor that is the same throughout each.
	swallowed := func(f anova.Factor) bool { return observe.Varies(f) && observe.FixedWithin(f, *unit) }
	if unit == nil || slices.ContainsFunc(factors, swallowed) {
		p.options.FixedBlocks = true
		p.data = tabulate(features)
		p.model = p.data.Fit(p.options)
		return p, nil
	}
	p.options.Paired = m.Inference.IsSampled()
	p.data = tabulate(features, *unit)
	whole := p.data
	// An instance is one piece of evidence, even if it ran at several levels of a feature.
	own := slices.DeleteFunc(slices.Clone(features), func(f anova.Factor) bool { return !observe.FixedWithin(f, *unit) })
	if len(own) < len(features) && p.options.Paired && p.data.Complete() {
		whole = tabulate(own, *unit)
	}
	p.model = whole.Fit(p.options)
	return p, nil
}
