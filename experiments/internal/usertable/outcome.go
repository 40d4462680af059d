package usertable

import (
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/internal/reference"
)

// An outcome is what is analysed: a long table's response, or the columns of a wide
// table that hold the same measure for each algorithm.
type outcome []*column

// quantity returns the most that the columns' names tell.
func (o outcome) quantity() quantity {
	q := spread
	for _, c := range o {
		q = min(q, c.name.quantity())
	}
	return q
}

// numbers returns all the values in ascending order.
func (o outcome) numbers() []float64 {
	var all []float64
	for _, c := range o {
		all = append(all, c.values...)
	}
	all = slices.DeleteFunc(all, math.IsNaN)
	slices.Sort(all)
	return all
}

// isTime recognises times by their name, or by a limit that some runs reached.
func (o outcome) isTime() bool {
	censored := slices.ContainsFunc(o, func(c *column) bool { return c.censored })
	return o.quantity() == duration || o.quantity() == unknown && censored
}

// mayBeObjective reports whether the outcome may be a raw objective, of which RPD makes sense.
func (o outcome) mayBeObjective() bool {
	return slices.Contains([]quantity{cost, gain, value, score, unknown}, o.quantity())
}

// rank orders measures, the likeliest response first.
func rank(c *column) int {
	q := c.name.quantity()
	if c.name.has(startNames) {
		q = spread
	}
	if q == unknown && c.name.has(vocabulary{"nodes"}) { // of a search
		q = effort
	}
	if q == unknown && c.name.isMeasure() { // a bare Best or Average
		q = value
	}
	return 3*int(q) + c.name.statistic()
}

// responses returns the measures that are equally likely to be a long table's response.
func (l *layout) responses() []*column {
	measures := those(l.with(measureRole), func(c *column) bool { return len(c.Levels) > 1 })
	if instance := l.with(instanceRole); len(instance) > 0 {
		measures = those(measures, func(c *column) bool { return !c.follows(instance...) })
	}
	if len(measures) == 0 {
		return nil
	}
	first := slices.MinFunc(measures, func(a, b *column) int { return rank(a) - rank(b) })
	return those(measures, func(c *column) bool {
		// A name that says nothing does not outrank a time.
		rivalsUnknown := first.name.quantity() == unknown && !first.name.isMeasure() && c.name.quantity() == duration
		return rank(c) == rank(first) || rivalsUnknown
	})
}

// sides counts the values of an outcome that are below and above those of a column.
func (o outcome) sides(other *column) (below, above int) {
	for _, c := range o {
		for row, x := range c.values {
			if x < other.values[row] {
				below++
			} else if x > other.values[row] {
				above++
			}
		}
	}
	return below, above
}

// isNear reports whether a column is on the outcome's scale. Gaps beside a best known value are not.
func (o outcome) isNear(other *column) bool {
	ratio := median(o.numbers()) / other.median()
	return ratio > 1.0/3 && ratio < 3
}

// reference returns the best column to measure RPD from, or nil. It has a positive value in each row.
func (l *layout) reference(o outcome) *column {
	usable := those(l.with(referenceRole), func(c *column) bool {
		numbers := c.numbers()
		return len(numbers) == l.rows && numbers[0] > 0 && o.isNear(c)
	})
	if len(usable) == 0 || !o.mayBeObjective() {
		return nil
	}
	place := func(c *column) int { return slices.Index(referenceNames, c.name.joined()) }
	return slices.MinFunc(usable, func(a, b *column) int { return place(a) - place(b) })
}

// A direction says which values are better.
type direction int

const (
	lower direction = iota
	higher
	// presumablyLower is the field's custom, which nothing in the table confirms.
	presumablyLower
	eitherWay
)

func (l *layout) direction(o outcome) direction {
	q := o.quantity()
	switch {
	case l.given.Maximise || q == share || q == gain:
		return higher
	case !o.mayBeObjective() || q == cost:
		return lower
	}
	if d, ok := l.shownDirection(o); ok {
		return d
	}
	if o.isTime() {
		return lower
	}
	numbers := o.numbers()
	within := func(most float64) bool { return len(numbers) > 0 && numbers[0] >= 0 && slices.Max(numbers) <= most }
	ofDatasets := slices.ContainsFunc(l.with(instanceRole), func(c *column) bool {
		return c.name.has(vocabulary{"dataset", "datasets", "data", "task"})
	})
	unnamedResponse := len(o) == 1 && q == unknown && !o[0].name.isMeasure()
	if q == score || unnamedResponse || within(1) || within(100) && ofDatasets {
		return eitherWay
	}
	return presumablyLower
}

// shownDirection reads the direction from the data: results fall short of a best known
// value, improve on a starting value, and are better at best than on average.
func (l *layout) shownDirection(o outcome) (direction, bool) {
	for _, c := range l.columns {
		if !c.numeric || slices.Contains(o, c) || !o.isNear(c) {
			continue
		}
		below, above := o.sides(c)
		switch {
		case c.role == referenceRole && !c.name.has(vocabulary{"lb", "ub", "bound"}):
		case c.name.has(startNames):
			below, above = above, below
		case c.name.has(vocabulary{"best"}) && o[0].name.has(meanWords) && c.name.subject() == o[0].name.subject():
			below, above = o[:1].sides(c)
		default:
			continue
		}
		if above > 4*below {
			return lower, true
		}
		if below > 4*above {
			return higher, true
		}
	}
	return eitherWay, false
}

// relativeTo returns the reference that puts instances of differing sizes on one scale, or
// none. unit has each row's instance.
func (o outcome) relativeTo(unit []int32) reference.Kind {
	least, most := map[int32]float64{}, map[int32]float64{}
	for _, c := range o {
		for row, x := range c.values {
			if math.IsNaN(x) {
				continue
			}
			if _, seen := least[unit[row]]; !seen {
				least[unit[row]], most[unit[row]] = x, x
			}
			least[unit[row]] = min(least[unit[row]], x)
			most[unit[row]] = max(most[unit[row]], x)
		}
	}
	if len(least) < 2 || o.isTime() || !o.mayBeObjective() && o.quantity() != residual {
		return reference.None
	}
	var sizes, ranges []float64
	for instance, x := range most {
		sizes = append(sizes, max(math.Abs(x), math.Abs(least[instance])))
		ranges = append(ranges, x/least[instance])
	}
	slices.Sort(ranges)
	differ := slices.Max(sizes) / slices.Min(sizes)
	switch {
	case o.quantity() == residual && differ > 100:
		return reference.Index
	case o.quantity() == residual || differ < 1.2 || slices.Max(sizes) <= 1:
		return reference.None
	case o.quantity() == unknown && (median(ranges) > 2 || slices.Max(sizes) <= 100):
		return reference.None // these may be gaps or percentages already
	case o.numbers()[0] > 0:
		return reference.BestFound
	case o.quantity() == cost || o.quantity() == gain || differ > 10:
		return reference.Index
	}
	return reference.None
}

// explained returns the share of a measure's variance that lies between the levels of a column.
func explained(measure, by *column) float64 {
	sums, counts := map[int32]float64{}, map[int32]float64{}
	var sum, squares, count float64
	for row, x := range measure.values {
		if !math.IsNaN(x) {
			sums[by.Codes[row]] += x
			counts[by.Codes[row]]++
			sum += x
			squares += x * x
			count++
		}
	}
	between := -sum * sum / count
	for level, s := range sums {
		between += s * s / counts[level]
	}
	return between / (squares - sum*sum/count)
}
