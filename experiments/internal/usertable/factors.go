package usertable

import "slices"

// findFactors picks the columns that were set rather than measured. Words go first, so
// that numbers are judged by whether the design has room for them.
func (l *layout) findFactors() {
	instance := l.with(instanceRole)
	open := l.with(undecided)
	words := those(open, func(c *column) bool { return !c.numeric })
	for _, c := range slices.Concat(words, those(open, func(c *column) bool { return c.numeric })) {
		factors := l.with(factorRole)
		switch {
		case len(instance) > 0 && c.follows(instance...):
			continue
		case isBudget(c, factors):
			c.role = conditionRole
		case len(instance) == 0 && c.name.isSize() && c.repeats():
			c.role = featureRole
		case !l.seemsSet(c):
			continue
		case isAlias(c, factors):
			c.role = aliasRole
		case c.numeric && c.name.quantity() == duration && len(factors) > 0:
			c.role = conditionRole
		default:
			c.role = factorRole
		}
	}
	// Reruns of things with a vague name, and nothing else to compare: they are the treatments.
	isVague := len(instance) == 1 && instance[0].name.is(vagueInstanceNames) && instance[0].repeats()
	if isVague && len(l.with(factorRole)) == 0 && len(those(l.with(undecided), isPlainNumber)) < 2 {
		instance[0].role = factorRole
	}
}

// isBudget recognises a time limit. The papers' t is one, and their T a temperature.
func isBudget(c *column, factors []*column) bool {
	isNamed := c.name.is(budgetNames) || c.Name == "t" && len(factors) > 0 && c.evenness() > 0.5
	return isNamed && c.repeats() && len(c.Levels) <= maxFactorLevels && !c.follows(factors...)
}

// isAlias reports whether a column repeats what one factor says, or numbers the treatments.
// The last factor of a fraction follows the others too, but only all of them together.
func isAlias(c *column, factors []*column) bool {
	followsOne := slices.ContainsFunc(factors, func(f *column) bool { return c.follows(f) })
	return followsOne || len(factors) > 0 && c.follows(factors...) && len(c.Levels) == combinations(factors...)
}

func isPlainNumber(c *column) bool { return c.numeric && !c.name.isMeasure() }

// seemsSet reports whether a column's values look chosen by the experimenter.
func (l *layout) seemsSet(c *column) bool {
	if len(c.Levels) < 2 {
		return false
	}
	if !c.numeric {
		return c.name.has(factorWords) || c.repeats() && len(c.Levels) <= 10*maxFactorLevels
	}
	instance := l.with(instanceRole)
	if c.censored || !c.repeats() {
		return false
	}
	if c.name.isMeasure() {
		return l.isSetDespiteName(c)
	}
	if c.name.has(factorWords) || c.name.is(progressNames) && c.evenness() == 1 {
		return true
	}
	if len(c.Levels) > maxFactorLevels || !c.crosses(instance...) {
		return false
	}
	design := slices.Concat(instance, l.with(factorRole))
	return c.evenness() == 1 || c.evenness() >= 0.3 && slices.Min(c.counts) > 1 && combinations(design...) < l.rows
}

// isSetDespiteName recognises a setting that is called like a measure, such as tabu_length or y:
// it has a few balanced levels, which occur with every instance and factor, beside a true measure.
func (l *layout) isSetDespiteName(c *column) bool {
	balanced := c.evenness() == 1 || len(c.Name) == 1 && c.evenness() >= 0.3
	if !balanced || len(c.Levels) > maxFactorLevels || slices.Min(c.counts) < 3 || c.name.quantity() == gap {
		return false
	}
	isFiner := func(o *column) bool { return o.numeric && len(o.Levels) > 2*len(c.Levels) }
	avoids := func(f *column) bool { return !c.crosses(f) }
	return c.crosses(l.with(instanceRole)...) && slices.ContainsFunc(l.with(undecided), isFiner) &&
		!slices.ContainsFunc(l.with(factorRole), avoids)
}
