package usertable

import (
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/results"
)

// A role is what a column is to an analysis, in the words of the listing.
type role string

const (
	undecided       role = ""
	instanceRole    role = "instance"
	featureRole     role = "instance feature"
	replicateRole   role = "replicate"
	factorRole      role = "factor"
	conditionRole   role = "condition"
	aliasRole       role = "follows the factors"
	responseRole    role = "response"
	comparedRole    role = "compared"
	measureRole     role = "further measure"
	referenceRole   role = "reference"
	indexRole       role = "row index"
	statusRole      role = "status"
	emptyRole       role = "empty"
	constantRole    role = "constant"
	bookkeepingRole role = "label"
)

// maxFactorLevels is the most values that a column of numbers has, to pass for a factor.
const maxFactorLevels = 20

// A layout is a table's columns, each with its role.
type layout struct {
	columns []*column
	rows    int
	// given is what the user has said already.
	given analysis.Options
}

// newLayout finds the roles in the given rows of a table, or in all for nil. Outcomes
// are all left as further measures: which of them to analyse is a later choice.
func (f File) newLayout(t *results.Table, rows []int32, given analysis.Options) *layout {
	l := &layout{given: given}
	for _, c := range t.Columns {
		l.columns = append(l.columns, newColumn(c, rows, f.FailureWords))
		l.rows = l.columns[0].rows()
	}
	l.takeGiven()
	for i, c := range l.columns {
		if c.role == undecided {
			c.role = evidentRole(c, i == 0)
		}
	}
	l.findInstance()
	if !f.Wide {
		l.findFactors()
	}
	l.settleRest()
	return l
}

func (l *layout) with(r role) []*column {
	return those(l.columns, func(c *column) bool { return c.role == r })
}

// named returns the column of a name, or nil.
func (l *layout) named(name string) *column {
	i, err := results.FindColumn(namesOf(l.columns), name)
	if err != nil || name == "" {
		return nil
	}
	return l.columns[i]
}

// assign gives a role to those of the named columns that the table has.
func (l *layout) assign(r role, names ...string) {
	for _, name := range names {
		if c := l.named(name); c != nil {
			c.role = r
		}
	}
}

// takeGiven gives their roles to the columns that the user has named.
func (l *layout) takeGiven() {
	l.assign(conditionRole, l.given.By...)
	l.assign(factorRole, l.given.Conditional...)
	l.assign(bookkeepingRole, l.given.RunOrder)
	l.assign(referenceRole, l.given.Reference)
	if l.given.Instance == "" {
		l.assign(instanceRole, l.given.Block)
		return
	}
	l.assign(bookkeepingRole, l.given.Block)
	l.assign(instanceRole, l.given.Instance)
	l.assign(instanceRole, strings.Split(l.given.Instance, ",")...)
}

// evidentRole returns the role that a column shows without regard to the others.
func evidentRole(c *column, first bool) role {
	n := c.name
	mayBeResult := c.numeric && !n.isSize() && !n.has(instanceWords, factorWords, replicateWords)
	switch {
	case len(c.Levels) == 0:
		return emptyRole
	case isIndex(c, first):
		return indexRole
	case n.is(referenceNames) && c.numeric && !isFlag(c):
		return referenceRole
	case isStatus(c):
		return statusRole
	case len(c.Levels) == 1 && !c.hasBlanks() && c.rows() > 1 && !mayBeResult:
		return constantRole
	case n.is(replicateNames) || n.has(replicateWords) && !n.isMeasure() && !n.has(instanceWords):
		return replicateRole
	case n.has(bookkeepingWords):
		return bookkeepingRole
	}
	return undecided
}

// isIndex recognises the row numbers that pandas and R write.
func isIndex(c *column, first bool) bool {
	if !c.numeric {
		return false
	}
	if c.name.is(indexNames) || len(c.name) == 0 || c.name[0] == "unnamed" {
		return first || c.countsRows() || c.name.has(vocabulary{"unnamed"})
	}
	telling := c.name.isMeasure() || c.name.has(instanceWords, factorWords, replicateWords)
	return first && c.rows() >= 4 && c.countsRows() && !telling
}

func isFlag(c *column) bool {
	return !slices.ContainsFunc(c.Levels, func(level string) bool { return level != "0" && level != "1" })
}

func isStatus(c *column) bool {
	if c.numeric && len(c.numbers()) > 0 {
		isCode := c.name.is(statusNames) && c.name.quantity() == unknown
		return isCode || isFlag(c) && (c.name.is(statusNames) || c.name.is(referenceNames) || c.name.is(limitWords))
	}
	otherWord := func(level string) bool { return !nameOf(level).has(successWords, limitWords, crashWords) }
	isNamed := c.name.is(statusNames) || c.name.is(limitWords) || c.name.is(successWords)
	return isNamed || !c.numeric && !c.name.has(factorWords) && !slices.ContainsFunc(c.Levels, otherWord)
}

// isRival reports whether a constant column of a wide table may be an algorithm's: one that
// always reaches a gap of 0, or a value near those of another column.
func (l *layout) isRival(c *column) bool {
	x := c.median()
	return x == 0 || c.name.isMeasure() || slices.ContainsFunc(l.columns, func(o *column) bool {
		isOpen := o.role == undecided || o.role == measureRole
		return o != c && isOpen && !o.name.isSize() && outcome{o}.isNear(c)
	})
}

// settleRest gives a role to the columns that are neither instance nor factor.
func (l *layout) settleRest() {
	instance := l.with(instanceRole)
	isLong := len(l.with(factorRole)) > 0
	rerun := len(instance) > 0 && combinations(instance...) < l.rows
	for _, c := range l.columns {
		fixed := rerun && c.follows(instance...)
		if c.role == referenceRole && rerun && !fixed && c != l.named(l.given.Reference) {
			c.role = measureRole // a bound that each run found for itself
		}
		if c.role != undecided {
			continue
		}
		switch {
		case len(c.Levels) == 1 && !c.censored && (isLong || !l.isRival(c)):
			c.role = constantRole
		case isLong && fixed && (!c.numeric || !c.name.isMeasure()):
			c.role = featureRole
		case c.name.isSize() && (!isLong || !rerun):
			c.role = featureRole
		case c.numeric && c.name.joined() != "id":
			c.role = measureRole
		default:
			c.role = bookkeepingRole
		}
	}
}
