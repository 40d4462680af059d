package recommend

import (
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/fit"
	"github.com/doelab/doelab/experiments/analysis/internal/observe"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/predict"
)

// FactorEvidence is what is known of one factor of the recommended treatment.
type FactorEvidence struct {
	// Choice has a shrunken Gain, which is 0 unless the factor Matters.
	anova.Choice
	// Matters is set when there is evidence that the factor has an effect.
	Matters bool
	// Spread is the range of the levels' means, and Lead the chosen level's distance from
	// the worst. Neither is shrunken.
	Spread, Lead float64
	// Local is set when the levels are compared with the other factors as recommended,
	// because they interact or constrain each other. Otherwise it is on average over those.
	Local bool
	// Compared counts the other levels that were compared with the chosen one. Better has
	// those that are shown to be better, as the stepwise procedure can leave.
	Compared int
	Better   []string
	// Forbidden, Failing and Untried are the levels that cannot be had with the other
	// factors as recommended, by the reason.
	Forbidden, Failing, Untried []string
}

// weighFactors returns the evidence on each factor, in the order of the steps, if any.
func (c *field) weighFactors(best *candidate, steps []anova.Choice, means []*anova.Means) (evidence []FactorEvidence) {
	var order []int
	for _, step := range steps {
		order = append(order, slices.Index(c.m.Options.Factors, step.Factor))
	}
	for f := range c.factors {
		if !slices.Contains(order, f) {
			order = append(order, f)
		}
	}
	for _, f := range order {
		if best.codes[f] != anova.Inactive && observe.Varies(c.factors[f]) {
			evidence = append(evidence, c.weighFactor(f, best, means))
		}
	}
	return evidence
}

func (c *field) weighFactor(f int, best *candidate, means []*anova.Means) FactorEvidence {
	factor := c.factors[f]
	level := best.Levels[f]
	choice := anova.Choice{Factor: factor.Name, Level: level, Worst: level, Term: factor.Name, P: math.NaN()}
	e := FactorEvidence{Choice: choice}
	test, tested := c.m.TestOf(factor.Name)
	if tested {
		e.P = test.P
	}
	e.Matters = e.P < c.m.Comparison.Alpha
	interaction, p := c.strongestInteraction(c.m.ANOVA, factor.Name)
	interacts := p < c.m.Comparison.Alpha
	if interacts && !e.Matters {
		e.Term = interaction
		e.P = p
		e.Matters = true
	}
	alternatives := c.alternatives(f, best, &e)
	// An alternative that is shown to be worse is evidence too. Any of the field could have been
	// the best by luck, so the test allows for each of them against each alternative.
	pairs := float64(len(c.candidates) * len(alternatives))
	refuted := slices.ContainsFunc(alternatives, func(t *candidate) bool {
		return !t.Tied && !math.IsNaN(t.Lower) && t.difference.P()/2*pairs < c.m.Comparison.Alpha
	})
	constrained := len(alternatives) < len(factor.Levels)-1 || c.anyInactive() || c.anyFailed
	e.Local = interacts || constrained || refuted && !e.Matters
	e.Matters = e.Matters || refuted
	if e.Local || !c.compareOnAverage(&e, test.F, means) {
		e.Local = true
		c.compareLocally(&e, f, best, alternatives)
	}
	if !e.Matters {
		e.Gain = 0
		e.Worst = level
	}
	if values, numeric := number.ParseAll(factor.Levels); numeric && len(values) > 2 {
		x := values[best.codes[f]]
		e.Edge = e.Gain > 0 && len(e.Ties) < e.Compared && (x == slices.Min(values) || x == slices.Max(values))
	}
	return e
}

// strongestInteraction returns the most significant interaction of a factor with a
// controllable one. Its p-value is corrected for their number, and is 1 if there is none.
func (c *field) strongestInteraction(tests fit.ANOVA, factor string) (term string, p float64) {
	isOther := func(name string) bool { return name != factor && slices.Contains(c.m.Options.Factors, name) }
	p = 1
	count := 0.0
	for _, row := range c.m.Pooled.Rows {
		if !slices.Contains(row.Factors, factor) || !slices.ContainsFunc(row.Factors, isOther) {
			continue
		}
		count++
		if test, ok := tests.TestOf(row.Source); ok && test.P < p {
			term = row.Source
			p = test.P
		}
	}
	return term, min(1, max(1, count)*p)
}

// alternatives returns, for each other level of a factor, the best treatment that has it and
// otherwise agrees with the recommended one. It notes the levels that have none.
func (c *field) alternatives(f int, best *candidate, e *FactorEvidence) []*candidate {
	agrees := func(levels []string) bool {
		for g, level := range levels {
			if g != f && level != "" && best.Levels[g] != "" && level != best.Levels[g] {
				return false
			}
		}
		return true
	}
	found := map[string]*candidate{}
	failing := map[string]bool{}
	for _, t := range c.candidates {
		switch level := t.Levels[f]; {
		case found[level] != nil || !agrees(t.Levels):
		case t.Failing:
			failing[level] = true
		default:
			found[level] = t
		}
	}
	for _, t := range c.lost {
		failing[t.Levels[f]] = failing[t.Levels[f]] || agrees(t.Levels)
	}
	var alternatives []*candidate
	for code, level := range c.factors[f].Levels {
		switch {
		case level == best.Levels[f]:
		case found[level] != nil:
			alternatives = append(alternatives, found[level])
		case failing[level]:
			e.Failing = append(e.Failing, level)
		case c.isForbidden(best.codes, f, code):
			e.Forbidden = append(e.Forbidden, level)
		default:
			e.Untried = append(e.Untried, level)
		}
	}
	return alternatives
}

// compareOnAverage compares the factor's own means. It reports false if there are none, or
// if they speak against the chosen level, which then owes its place to the other factors.
func (c *field) compareOnAverage(e *FactorEvidence, f float64, all []*anova.Means) bool {
	i := slices.IndexFunc(all, func(m *anova.Means) bool { return m.Term == e.Factor })
	if i < 0 || slices.ContainsFunc(all[i].Cells, func(m anova.Mean) bool { return math.IsNaN(m.Mean) }) {
		return false
	}
	means := all[i]
	chosen := slices.IndexFunc(means.Cells, func(m anova.Mean) bool { return m.Levels[0] == e.Level })
	weighed := *e
	var least, most float64
	for other, cell := range means.Cells {
		if other == chosen {
			continue
		}
		pair := means.Compare(other, chosen)
		loss := c.m.Sign() * pair.Difference
		differs := e.Matters && pair.P < means.Alpha
		if differs && loss < 0 {
			return false
		}
		if !differs {
			weighed.Ties = append(weighed.Ties, cell.Levels[0])
		}
		if loss > most {
			most = loss
			weighed.Worst = cell.Levels[0]
		}
		least = min(least, loss)
		weighed.Compared++
	}
	weighed.Spread = most - least
	weighed.Lead = most
	if f > 1 {
		weighed.Gain = most * (1 - 1/f)
	}
	*e = weighed
	return true
}

// compareLocally compares the recommended treatment with its alternatives in one factor.
func (c *field) compareLocally(e *FactorEvidence, f int, best *candidate, alternatives []*candidate) {
	yardstick := predict.NewYardstick(max(1, len(alternatives)), c.m.Comparison.Alpha)
	var least, most float64
	for _, t := range alternatives {
		d := t.difference
		if math.IsNaN(d.SE) { // it was beyond the limit for the whole field
			d = c.model.Compare([]predict.Estimate{t.estimate}, best.estimate)[0]
		}
		loss := c.m.Sign() * d.Value
		switch margin := yardstick.Margin(d); {
		case e.Matters && loss < -margin:
			e.Better = append(e.Better, t.Levels[f])
		case !e.Matters || !(loss > margin):
			e.Ties = append(e.Ties, t.Levels[f])
		}
		if gain := c.m.Sign() * (t.Predicted - best.Predicted); gain > e.Gain && loss > 0 {
			e.Gain = gain
			e.Worst = t.Levels[f]
		}
		if !math.IsNaN(loss) {
			least = min(least, loss)
			most = max(most, loss)
		}
	}
	e.Compared = len(alternatives)
	e.Spread = most - least
	e.Lead = most
}
