package usertable

import (
	"regexp"
	"slices"
)

// findInstance looks for the instance by its name, and then by its data.
func (l *layout) findInstance() {
	if len(l.with(instanceRole)) > 0 {
		return
	}
	tests := []func(*column) bool{
		func(c *column) bool { return c.name.has(instanceWords) && !c.name.isSize() && !isOutcome(c) },
		func(c *column) bool { return c.name.is(vagueInstanceNames) && c.Name != "file" && !isOutcome(c) },
		l.seemsInstance,
		func(c *column) bool { return c.Name == "file" },
	}
	for _, test := range tests {
		if found := those(l.with(undecided), test); len(found) > 0 {
			l.completeInstance(found)
			return
		}
	}
}

// isOutcome recognises numbers that are named as a measure, or that have fractions.
func isOutcome(c *column) bool {
	hasFraction := slices.ContainsFunc(c.numbers(), func(x float64) bool { return x != float64(int64(x)) })
	return c.numeric && (c.name.isMeasure() || hasFraction)
}

// serial is a name with a number in it, such as ta001 or berlin52.
var serial = regexp.MustCompile(`\pL.*\d`)

// seemsInstance recognises a column of words that has a reference or a size of its own, or
// many numbered names, or whose levels set the scale of the measures.
func (l *layout) seemsInstance(c *column) bool {
	if c.numeric || c.name.has(factorWords) || c.name.isSize() || c.Name == "file" {
		return false
	}
	describes := func(o *column) bool {
		return o != c && len(o.Levels) > 1 && (o.role == referenceRole || o.name.isSize()) && o.follows(c)
	}
	if len(c.Levels) == l.rows || slices.ContainsFunc(l.columns, describes) {
		return true
	}
	rivals := those(l.with(undecided), func(o *column) bool { return o != c && o.repeats() && o.crosses(c) })
	if len(rivals) == 0 || len(c.Levels) < 4 {
		return false
	}
	numbered := !slices.ContainsFunc(c.Levels, func(level string) bool { return !serial.MatchString(level) })
	setsScale := func(o *column) bool { return o.numeric && !o.repeats() && explained(o, c) > 0.9 }
	return numbered || slices.ContainsFunc(l.with(undecided), setsScale)
}

// completeInstance takes the finest candidate, and adds the columns within whose levels
// its names start again, as with instance 1 to 10 of each n and m.
func (l *layout) completeInstance(candidates []*column) {
	finest := slices.MaxFunc(candidates, func(a, b *column) int { return len(a.Levels) - len(b.Levels) })
	finest.role = instanceRole
	for _, c := range l.with(undecided) {
		isGroup := c.name.has(vocabulary{"class", "family", "group", "set"})
		isSize := c.name.isSize() && (finest.numeric || len(c.Name) > 1)
		isPart := isSize || isGroup || slices.Contains(candidates, c) && c.name.has(instanceWords)
		if isPart && c.repeats() && c.evenness() > 0.2 && !c.follows(finest) {
			c.role = instanceRole
		}
	}
}
