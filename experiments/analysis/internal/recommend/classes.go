package recommend

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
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
	// Real is set when noise cannot explain the gain, and only then is it advice. P is the
	// greater of two p-values: that the feature interacts with no factor, and that the gain is
	// none. Both take the instances as a sample where they are known, and are corrected for
	// all the features and classes that were looked at.
	Real bool
	P    float64
}

// adviseClasses looks at each feature that interacts with a controllable factor.
func (c *field) adviseClasses(best *candidate) (classes []ClassAdvice) {
	for _, feature := range c.features() {
		term, p := c.strongestInteraction(c.m.ANOVA, feature.Name)
		if !(p < c.m.Comparison.Alpha) || slices.Contains(feature.Codes, anova.Inactive) {
			continue
		}
		if found, differs := c.adviseOn(feature, term, best); differs {
			classes = append(classes, found)
		}
	}
	return classes
}

func (c *field) features() []anova.Factor { return c.obs.Factors[:len(c.m.Options.By)] }

// adviseOn also reports whether any class has a best treatment of its own.
func (c *field) adviseOn(feature anova.Factor, term string, best *candidate) (found ClassAdvice, differs bool) {
	found = ClassAdvice{Feature: feature.Name, Term: term}
	test, _ := c.m.TestOf(term)
	leads := make([]predict.Difference, len(feature.Levels))
	for code, class := range feature.Levels {
		data := c.data.Where(inClass(feature, code))
		model := data.Fit(c.options)
		own := c.bestBy(model, c.candidates)
		gain := c.m.Sign() * (estimateBy(model, best).Predicted - estimateBy(model, own).Predicted)
		if own == nil || !(gain > 0) || model.Flat() {
			found.Classes = append(found.Classes, ClassBest{Class: class, Levels: best.Levels, P: 1})
			continue
		}
		differs = true
		leads[code] = c.lead(data, own, best)
		found.Classes = append(found.Classes, ClassBest{Class: class, Levels: own.Levels, Gain: gain * max(0, 1-1/test.F), P: 1})
	}
	if !differs {
		return found, false
	}
	gains := c.crossValidate(feature, c.standIns(best, term))
	found.CrossValidated = gains != nil
	dependence := c.dependenceOn(feature)
	for code, lead := range leads {
		class := &found.Classes[code]
		if !(class.Gain > 0) {
			continue
		}
		// Without instances to hold out, the winner's luck is allowed for by counting every
		// pair of treatments that could have been the class's and the overall one.
		looks := len(c.candidates) * (len(c.candidates) - 1)
		if found.CrossValidated {
			class.Gain = gains[code]
			lead.Value = min(lead.Value, class.Gain)
			looks = 1
		}
		if lead.Value > 0 {
			class.P = min(1, max(dependence, lead.P()/2*float64(looks*c.countClasses())))
		}
		class.Real = class.P < c.m.Comparison.Alpha
	}
	return found, true
}

// lead returns how much better one treatment did than another in a class. Its error is how
// that varies among the class's instances, if they are known, whatever the inference in use.
func (c *field) lead(class *predict.Data, own, overall *candidate) predict.Difference {
	o := c.options
	o.Paired = !o.FixedBlocks
	if o.Paired && class.Blocks() < 2 {
		return predict.Difference{} // one instance cannot speak for its class
	}
	model := class.Fit(o)
	d := model.Compare([]predict.Estimate{estimateBy(model, overall)}, estimateBy(model, own))[0]
	d.Value *= c.m.Sign()
	return d
}

// dependenceOn returns the p of a feature's interactions with the controllable factors,
// corrected for the number of features. The instances are the sample, if they are known.
func (c *field) dependenceOn(feature anova.Factor) float64 {
	tests := c.m.ANOVA
	if tests.Sample != nil {
		tests.Inference = option.Instances
	}
	_, p := c.strongestInteraction(tests, feature.Name)
	return p * float64(len(c.features()))
}

// countClasses counts the classes of all features.
func (c *field) countClasses() (count int) {
	for _, feature := range c.features() {
		count += len(feature.Levels)
	}
	return count
}

// standIns returns the treatments that agree with the recommended one in the factors of a term.
// Where two classes pull equally hard, the overall best changes sides from fold to fold, and
// a gain that was measured against it would not be the gain over the recommended one.
func (c *field) standIns(best *candidate, term string) []*candidate {
	row, _ := c.m.Pooled.Row(term)
	return slices.DeleteFunc(slices.Clone(c.candidates), func(t *candidate) bool {
		for f, name := range c.m.Options.Factors {
			if t.Levels[f] != best.Levels[f] && slices.Contains(row.Factors, name) {
				return true
			}
		}
		return false
	})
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
func (c *field) bestBy(m *predict.Model, among []*candidate) *candidate {
	var best *candidate
	least := math.Inf(1)
	for _, t := range among {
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
// the overall one, among its stand-ins, are chosen without some of the instances, and then
// compared on those. It returns nil if the instances are too few.
func (c *field) crossValidate(feature anova.Factor, standIns []*candidate) []float64 {
	foldOf, folds := c.dealFolds(feature)
	if folds < 2 {
		return nil
	}
	// The field is in the order of all the data, which must not settle a fold's ties.
	byCodes := func(a, b *candidate) int { return slices.Compare(a.codes, b.codes) }
	all := slices.SortedFunc(slices.Values(c.candidates), byCodes)
	standIns = slices.SortedFunc(slices.Values(standIns), byCodes)
	quick := c.options
	quick.Paired = false
	gains := make([]float64, len(feature.Levels))
	for fold := range folds {
		training := c.data.Where(func(row int32) bool { return foldOf[row] != fold })
		heldOut := c.data.Where(func(row int32) bool { return foldOf[row] == fold })
		overall := c.bestBy(training.Fit(quick), standIns)
		for code := range gains {
			own := c.bestBy(training.Where(inClass(feature, code)).Fit(quick), all)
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
