package usertable

import (
	"cmp"
	"slices"
)

// families returns the sets of columns of a wide table that hold one measure for several
// algorithms, the likeliest to be wanted first.
func (l *layout) families() []outcome {
	byKind := map[quantity][]*column{}
	for _, c := range l.with(measureRole) {
		if l.algorithmOf(c) != "" {
			byKind[kindOf(c)] = append(byKind[kindOf(c)], c)
		}
	}
	var all []outcome
	for _, kind := range []quantity{gap, share, value, residual, duration, effort} {
		if o := l.onePerAlgorithm(byKind[kind]); len(o) > 1 {
			all = append(all, o)
		}
	}
	// A measure of quality that more algorithms have goes first.
	reach := func(o outcome) int {
		if o.quantity() >= duration {
			return 0
		}
		return len(o)
	}
	slices.SortStableFunc(all, func(a, b outcome) int { return cmp.Compare(reach(b), reach(a)) })
	return all
}

// kindOf returns a column's quantity, with all the words for an objective as one.
func kindOf(c *column) quantity {
	if (outcome{c}).mayBeObjective() {
		return value
	}
	return c.name.quantity()
}

// algorithmOf returns whose measure a column is, or "" if it is nobody's, as a bare Time is.
// A bare Best is an algorithm unless it is the least or the greatest in every row.
func (l *layout) algorithmOf(c *column) string {
	if subject := c.name.subject(); subject != "" {
		return subject
	}
	if len(c.Name) == 1 || len(c.name) == 0 {
		return c.Name
	}
	others := those(l.with(measureRole), func(o *column) bool { return o != c && kindOf(o) == value })
	below, above := outcome(others).sides(c)
	if c.name.quantity() == unknown && !c.name.has(meanWords) && below > 0 && above > 0 {
		return c.Name
	}
	return ""
}

// onePerAlgorithm picks a statistic that all the algorithms have, or else the soundest of each.
func (l *layout) onePerAlgorithm(columns []*column) outcome {
	pick := func(from []*column) outcome {
		var o outcome
		for _, c := range from {
			i := slices.IndexFunc(o, func(kept *column) bool { return l.algorithmOf(kept) == l.algorithmOf(c) })
			switch {
			case i < 0 || rank(o[i]) == rank(c):
				o = append(o, c)
			case rank(c) < rank(o[i]):
				o[i] = c
			}
		}
		return o
	}
	soundest := pick(columns)
	for statistic := range 3 {
		shared := pick(those(columns, func(c *column) bool { return c.name.statistic() == statistic }))
		if len(shared) == len(soundest) {
			return shared
		}
	}
	return soundest
}
