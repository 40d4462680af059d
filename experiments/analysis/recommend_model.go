package analysis

import (
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/predict"
)

// fit blocks by the instance, or failing that by the kind of instance.
func (c *chooser) fit() error {
	c.obs = c.Observations
	c.obs.Response = c.Transformed
	if c.Inference == Instances && c.Options.Average == AverageInstances {
		obs := c.Rows.averaged(true)
		response, _, err := transformed(obs.Response, c.Options.Transform, c.Label)
		if err != nil {
			return err
		}
		c.obs = obs
		c.obs.Response = response
	}
	features := c.obs.Factors[:len(c.Options.By)]
	factors := c.obs.Factors[len(c.Options.By):]
	tabulate := func(classes []anova.Factor, units ...anova.Factor) *predict.Data {
		return predict.New(c.obs.Response, keysOf(factors), keysOf(slices.Concat(classes, units)), keysOf(classes))
	}
	for _, row := range c.Fit.Rows {
		c.options.Order = max(c.options.Order, len(row.Factors))
	}
	unit := c.obs.unit()
	// Blocks would swallow a factor that is the same throughout each.
	swallowed := func(f anova.Factor) bool { return varies(f) && fixedWithin(f, *unit) }
	if unit == nil || slices.ContainsFunc(factors, swallowed) {
		c.options.FixedBlocks = true
		c.data = tabulate(features)
		c.model = c.data.Fit(c.options)
		return nil
	}
	c.options.Paired = c.Inference == Instances
	c.data = tabulate(features, *unit)
	whole := c.data
	// An instance is one piece of evidence, even if it ran at several levels of a feature.
	own := slices.DeleteFunc(slices.Clone(features), func(f anova.Factor) bool { return !fixedWithin(f, *unit) })
	if len(own) < len(features) && c.options.Paired && c.data.Complete() {
		whole = tabulate(own, *unit)
	}
	c.model = whole.Fit(c.options)
	return nil
}

func keysOf(factors []anova.Factor) []groups.Key {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = key(f)
	}
	return keys
}

// fixedWithin reports whether a factor has one level in each level of a unit.
func fixedWithin(f, unit anova.Factor) bool {
	first := make([]int32, len(unit.Levels)+1) // rows, counted from 1
	for row, code := range unit.Codes {
		if first[code+1] == 0 {
			first[code+1] = int32(row) + 1
		}
		if f.Codes[first[code+1]-1] != f.Codes[row] {
			return false
		}
	}
	return true
}
