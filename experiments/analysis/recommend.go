package analysis

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/predict"
)

// The ways to choose a treatment.
const (
	// ChooseModel predicts every allowed treatment from shrunken terms, and takes the best.
	ChooseModel = "model"
	// ChooseStepwise fixes levels in falling order of F, as [anova.Result.Choose] does.
	ChooseStepwise = "stepwise"
)

// Choosers returns the valid values of [Options.Choose].
func Choosers() []string { return []string{ChooseModel, ChooseStepwise} }

// A Recommendation is the treatment to use, with what speaks for it.
type Recommendation struct {
	// Levels has the level of each factor that applies. It is empty if no treatment is
	// both allowed and ever successful.
	Levels map[string]string
	// Treatments has the recommended one first, and then the others from best to worst.
	// It is nil if the levels were chosen in another way, as by a race or among
	// over [MaxTreatments].
	Treatments []Treatment
	// Factors has the evidence on each factor that applies, in the order of [Result.Choices].
	Factors []FactorEvidence
	// Classes has the best treatments by each feature on which the best depends.
	Classes []ClassAdvice
	// NoEvidence is set when every term shrank to nothing, so that the best mean was taken.
	NoEvidence bool
	// Searched is set when there were over [MaxCandidates] combinations of levels, so that
	// those which did not run were searched from the best that did, a factor at a time.
	Searched bool
	// Overruled is set when the stepwise procedure led to a treatment that may not be
	// recommended, and the nearest one that may was taken.
	Overruled bool
}

// A Treatment is a combination of levels, and how it did.
type Treatment struct {
	// Levels has one for each of [Options.Factors], or "" where that does not apply.
	Levels []string
	// Runs counts the failures too.
	Runs, Failures int
	// Mean is the plain mean of its runs, and NaN if none has a value.
	Mean float64
	// Predicted is the shrunken mean over all instances, on the scale of [Result.FitLabel].
	Predicted float64
	// Lower and Upper bound the treatment's mean less the recommended one's, on that scale
	// too, by Hsu's comparisons with the best. They are NaN if there was no comparison.
	Lower, Upper float64
	// Tied is set for the recommended treatment, and for each other that could be
	// recommended and is not shown to be worse.
	Tied bool
	// Failing is set when its failures keep the treatment from being recommended.
	Failing bool
}

// Recommended returns the chosen level of each controllable factor, or its only one.
func (r *Result) Recommended() map[string]string {
	levels := map[string]string{}
	if r == nil {
		return levels
	}
	for _, f := range r.Controllable() {
		if len(f.Levels) == 1 && !slices.Contains(f.Codes, anova.Inactive) {
			levels[f.Name] = f.Levels[0]
		}
	}
	if r.Recommendation != nil {
		maps.Copy(levels, r.Recommendation.Levels)
	}
	for _, c := range r.Choices {
		levels[c.Factor] = c.Level
	}
	return levels
}

// A chooser works out a recommendation.
type chooser struct {
	*Result
	factors []anova.Factor
	// obs are what data tabulates.
	obs     Observations
	data    *predict.Data
	options predict.Options
	model   *predict.Model
	// field has the candidates, and byKey finds one by its codes.
	field []*candidate
	byKey map[string]*candidate
	// lost are the treatments that were tried, and left no value.
	lost []Treatment
	// seen has the keys of the table's treatments, whether or not they are candidates.
	seen map[string]bool
	// anyFailed is set when some treatment failed where another succeeded.
	anyFailed bool
}

// A candidate is a treatment that is allowed.
type candidate struct {
	Treatment
	codes []int32
	// observed is its number among the data's treatments, or -1.
	observed int
	estimate predict.Estimate
	// fails is set when it failed on an instance that some run solved.
	fails bool
	// eligible is set when it may be recommended.
	eligible bool
	// difference is from the recommended treatment.
	difference predict.Difference
}

func (r *Result) recommend() error {
	if !slices.ContainsFunc(r.Controllable(), func(f anova.Factor) bool { return len(f.Levels) > 0 }) || r.OneTreatment() {
		return nil
	}
	if r.layout.joint && r.Options.Choose == ChooseStepwise {
		return fault("choose", errNoSteps)
	}
	c := &chooser{Result: r, factors: r.Controllable()}
	if treatments, tooMany := c.tooManyTreatments(); tooMany {
		c.recommendAmongMany(treatments)
		return nil
	}
	if err := c.fit(); err != nil {
		return err
	}
	var steps []anova.Choice
	if r.Options.Choose == ChooseStepwise {
		var err error
		steps, err = r.Fit.Choose(r.Options.Factors, r.Comparison, r.Options.Maximise)
		if err != nil {
			return err
		}
	}
	r.Recommendation = &Recommendation{NoEvidence: c.model.Flat()}
	c.gather(steps)
	best := c.pick(steps)
	if best == nil {
		r.warn("no treatment is both allowed and ever successful, so none is recommended; look at the failures")
		return nil
	}
	r.Recommendation.Levels = c.named(best.Levels)
	r.Recommendation.Treatments = c.list(best)
	c.weighFactors(best, steps)
	c.adviseClasses(best)
	return nil
}

// promise is the prediction by which treatments are ranked. The terms would share out a
// treatment's own failures among its neighbours, so it gets no better than its mean.
func (c *chooser) promise(t *candidate, e predict.Estimate) float64 {
	if t.fails && c.sign()*e.Mean > c.sign()*e.Predicted {
		return e.Mean
	}
	return e.Predicted
}

// better orders two values of the response, the better first and NaN last.
func (c *chooser) better(a, b float64) int { return cmp.Compare(-c.sign()*b, -c.sign()*a) }

// pick sorts the field from best to worst, and returns the treatment to use, if any.
func (c *chooser) pick(steps []anova.Choice) *candidate {
	slices.SortStableFunc(c.field, func(a, b *candidate) int { return c.better(a.Predicted, b.Predicted) })
	eligible := slices.DeleteFunc(slices.Clone(c.field), func(t *candidate) bool { return !t.eligible })
	if len(eligible) == 0 {
		return nil
	}
	if steps != nil {
		best := c.follow(steps, eligible)
		c.compareWith(best)
		return best
	}
	best := eligible[0]
	if c.model.Flat() {
		best = slices.MinFunc(eligible, func(a, b *candidate) int { return c.better(a.estimate.Mean, b.estimate.Mean) })
	}
	// One outstanding treatment among very many is shrunk along with their noise. Its own
	// runs then show it to be better than the pick, and have the last word.
	const maxChanges = 5
	for changes := 0; ; changes++ {
		c.compareWith(best)
		i := slices.IndexFunc(eligible, func(t *candidate) bool { return t.Runs > 0 && c.isBetter(t.Treatment) })
		if i < 0 || changes == maxChanges {
			return best
		}
		best = eligible[i]
	}
}

// follow keeps each step's level, unless no eligible treatment is left with it.
func (c *chooser) follow(steps []anova.Choice, eligible []*candidate) *candidate {
	for _, step := range steps {
		f := slices.Index(c.Options.Factors, step.Factor)
		kept := slices.DeleteFunc(slices.Clone(eligible), func(t *candidate) bool { return t.Levels[f] != step.Level })
		if len(kept) == 0 {
			c.Recommendation.Overruled = true
			continue
		}
		eligible = kept
	}
	return eligible[0]
}

// isBetter reports whether a treatment is shown to be better than the recommended one.
func (r *Result) isBetter(t Treatment) bool { return max(r.sign()*t.Lower, r.sign()*t.Upper) < 0 }

// compareWith compares the field with one of its treatments.
func (c *chooser) compareWith(best *candidate) {
	estimates := make([]predict.Estimate, len(c.field))
	for i, t := range c.field {
		estimates[i] = t.estimate
	}
	yardstick := predict.NewYardstick(max(1, len(c.field)-1), c.Comparison.Alpha)
	for i, d := range c.model.Compare(estimates, best.estimate) {
		t := c.field[i]
		margin := yardstick.Margin(d)
		t.difference = d
		t.Lower = d.Value - margin
		t.Upper = d.Value + margin
		worse := c.sign()*d.Value > margin
		beyondLimit := math.IsNaN(margin) && i >= predict.MaxByModel
		t.Tied = !t.Failing && !worse && !beyondLimit
	}
	best.Lower = 0
	best.Upper = 0
	best.Tied = true
}

// list returns the best treatment, the others, and last those whose failures rule them out.
func (c *chooser) list(best *candidate) []Treatment {
	treatments := []Treatment{best.Treatment}
	var failing []Treatment
	for _, t := range c.field {
		switch {
		case t.Failing:
			failing = append(failing, t.Treatment)
		case t != best:
			treatments = append(treatments, t.Treatment)
		}
	}
	return slices.Concat(treatments, failing, c.lost)
}

// named returns the levels of the factors that apply, by their names.
func (c *chooser) named(levels []string) map[string]string {
	named := make(map[string]string, len(levels))
	for f, level := range levels {
		if level != "" {
			named[c.factors[f].Name] = level
		}
	}
	return named
}
