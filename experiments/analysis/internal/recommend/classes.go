package recommend

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/predict"
)

// ClassAdvice gives the best treatment at each level of an instance feature.
type ClassAdvice struct {
	// Feature is one of [option.Options.By]. Term is its interaction with a controllable factor,
	// which is the evidence that the best depends on it.
	Feature, Term string
	Classes       []ClassBest
	// CrossValidated is set when the gains were measured on instances that had no part in
	// the choice. Otherwise they are shrunken predictions.
	CrossValidated bool
}

// A ClassBest is the best treatment for one class of instances.
type ClassBest struct {
	Class string
	// Levels is as in [Treatment].
	Levels []string
	// Gain is how much better it does there than the overall recommendation, on the scale
	// of analysis.Result.FitLabel. A cross-validated one may be negative.
	Gain float64
}

// adviseClasses looks at each feature that interacts with a controllable factor.
func (c *field) adviseClasses(best *candidate) (classes []ClassAdvice) {
	for _, feature := range c.obs.Factors[:len(c.m.Options.By)] {
		term, p := c.strongestInteraction(feature.Name)
		if !(p < c.m.Comparison.Alpha) || slices.Contains(feature.Codes, anova.Inactive) {
			continue
		}
		if found, differs := c.adviseOn(feature, term, best); differs {
			classes = append(classes, found)
		}
	}
	return classes
}

// adviseOn also reports whether any class has a best treatment of its own.
func (c *field) adviseOn(feature anova.Factor, term string, best *candidate) (found ClassAdvice, differs bool) {
	found = ClassAdvice{Feature: feature.Name, Term: term}
	test, _ := c.m.TestOf(term)
	for code, class := range feature.Levels {
		model := c.data.Where(inClass(feature, code)).Fit(c.options)
		own := c.bestBy(model)
		gain := c.m.Sign() * (estimateBy(model, best).Predicted - estimateBy(model, own).Predicted)
		if own == nil || !(gain > 0) || model.Flat() {
			own = best
			gain = 0
		}
		found.Classes = append(found.Classes, ClassBest{class, own.Levels, gain * max(0, 1-1/test.F)})
		differs = differs || own != best
	}
	if !differs {
		return found, false
	}
	gains := c.crossValidate(feature)
	found.CrossValidated = gains != nil
	for code, gain := range gains {
		if found.Classes[code].Gain > 0 {
			found.Classes[code].Gain = gain
		}
	}
	return found, true
}

func inClass(feature anova.Factor, code int) func(row int32) bool {
	return func(row int32) bool { return int(feature.Codes[row]) == code }
}

func estimateBy(m *predict.Model, t *candidate) predict.Estimate {
	switch {
	case t == nil:
		return predict.Estimate{Mean: math.NaN(), Predicted: math.NaN()}
	case t.observed >= 0:
		return m.Observed(t.observed)
	}
	return m.Unobserved(t.codes)
}

// bestBy returns the eligible treatment with the best prediction by a model, or nil.
func (c *field) bestBy(m *predict.Model) *candidate {
	var best *candidate
	least := math.Inf(1)
	for _, t := range c.candidates {
		if !t.eligible {
			continue
		}
		if cost := c.m.Sign() * c.promise(t, estimateBy(m, t)); cost < least {
			best = t
			least = cost
		}
	}
	return best
}

// crossValidate returns what each class gains from a treatment of its own. Both that and
// the overall one are chosen without some of the instances, and then compared on those.
// It returns nil if the instances are too few.
func (c *field) crossValidate(feature anova.Factor) []float64 {
	foldOf, folds := c.dealFolds(feature)
	if folds < 2 {
		return nil
	}
	quick := c.options
	quick.Paired = false
	gains := make([]float64, len(feature.Levels))
	for fold := range folds {
		training := c.data.Where(func(row int32) bool { return foldOf[row] != fold })
		heldOut := c.data.Where(func(row int32) bool { return foldOf[row] == fold })
		overall := c.bestBy(training.Fit(quick))
		for code := range gains {
			own := c.bestBy(training.Where(inClass(feature, code)).Fit(quick))
			if own == overall {
				continue
			}
			judge := heldOut.Where(inClass(feature, code)).Fit(quick)
			gains[code] += c.m.Sign() * (valueBy(judge, overall) - valueBy(judge, own)) / float64(folds)
		}
	}
	if slices.ContainsFunc(gains, math.IsNaN) {
		return nil
	}
	return gains
}

// valueBy returns a treatment's mean in a model's data, or failing that its prediction.
func valueBy(m *predict.Model, t *candidate) float64 {
	e := estimateBy(m, t)
	if math.IsNaN(e.Mean) {
		return e.Predicted
	}
	return e.Mean
}

// dealFolds deals each class's instances into folds, by their rows in [predict.Data.Rows].
func (c *field) dealFolds(feature anova.Factor) (foldOf map[int32]int, folds int) {
	if c.options.FixedBlocks {
		return nil, 0
	}
	const many = 200_000
	folds = 5
	// A fraction needs several instances to judge by, and a large table is slow to refit.
	if !c.data.Complete() || len(c.obs.Response) > many {
		folds = 2
	}
	foldOf = map[int32]int{}
	dealt := make([]int, len(feature.Levels))
	for _, row := range c.data.Rows() {
		foldOf[row] = dealt[feature.Codes[row]]
		dealt[feature.Codes[row]]++
	}
	folds = min(folds, slices.Min(dealt))
	for row := range foldOf {
		foldOf[row] %= folds
	}
	return foldOf, folds
}
