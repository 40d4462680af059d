package usertable

import (
	"encoding/csv"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/reference"
)

// A command is flags of "doelab analyze", with the columns that they use.
type command struct {
	flags []string
	used  []*column
}

// set adds a flag, unless the user has given it a value.
func (c *command) set(flag, given, value string) {
	if given == "" {
		c.flags = append(c.flags, flag, value)
	}
}

// list adds a flag that names columns, unless there are none.
func (c *command) list(flag string, columns []*column) {
	if len(columns) == 0 {
		return
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll([][]string{namesOf(columns)}) // a Builder takes every write
	c.flags = append(c.flags, flag, strings.TrimSuffix(text.String(), "\n"))
	c.used = append(c.used, columns...)
}

// command returns the analysis of an outcome.
func (l *layout) command(o outcome, d direction) command {
	c := command{used: slices.Concat(o, l.with(instanceRole), l.with(conditionRole))}
	if given := l.named(l.given.Reference); given != nil {
		c.used = append(c.used, given)
	}
	if len(o) == 1 {
		l.addLongModel(&c, o)
	} else {
		l.addWideModel(&c, o)
	}
	if d == higher && !l.given.Maximise {
		c.flags = append(c.flags, "--maximise")
	}
	return c
}

func (l *layout) addLongModel(c *command, o outcome) {
	factors := l.with(factorRole)
	c.flags = append(c.flags, "--response", o[0].Name)
	c.list("--factors", factors)
	by := l.featuresToModel()
	if l.given.By == nil {
		c.list("--by", slices.Concat(by, l.with(conditionRole)))
	}
	if len(l.with(instanceRole)) > 0 {
		l.addInstance(c, o, len(by) > 0)
	}
	if l.given.Order == 0 && l.given.Terms == nil && l.lacksRoomForInteractions() {
		c.flags = append(c.flags, "--order", "1")
	}
	if l.given.Conditional == nil {
		c.list("--conditional", those(factors, func(f *column) bool {
			return f.hasBlanks() && slices.ContainsFunc(factors, func(o *column) bool { return o != f && f.blanksFollow(o) })
		}))
	}
	if rows, status := l.failedRows(crashWords, limitWords); rows != nil && o[0].hasBlanks() {
		c.set("--failures", l.given.Failures, "worst")
		c.used = append(c.used, status)
	}
}

// parameters counts those of the model with main effects, and with their pairs as well.
func parameters(factors []*column) (mains, withPairs int) {
	mains = 1
	pairs := 0
	for _, f := range factors {
		pairs += (mains - 1) * (len(f.Levels) - 1)
		mains += len(f.Levels) - 1
	}
	return mains, mains + pairs
}

// lacksRoomForInteractions recognises a small fraction, and a table without reruns whose
// interactions have to serve as the residual.
func (l *layout) lacksRoomForInteractions() bool {
	factors := l.with(factorRole)
	if len(l.with(instanceRole)) == 0 {
		factors = slices.Concat(factors, l.with(featureRole), l.with(conditionRole))
	}
	_, needed := parameters(factors)
	conditional := slices.ContainsFunc(factors, (*column).hasBlanks)
	isFraction := len(factors) > 2 && needed > combinations(factors...) && !conditional
	return isFraction || len(factors) > 1 && needed >= l.rows
}

// addInstance makes the instances the units of a long table's analysis.
func (l *layout) addInstance(c *command, o outcome, byFeatures bool) {
	instance := l.with(instanceRole)
	names := strings.Join(namesOf(instance), ",")
	from := l.referenceWord(c, o, cells(l.rows, instance...).ID)
	hasFeature := slices.ContainsFunc(l.with(conditionRole), func(f *column) bool { return f.follows(instance...) })
	blocked := !byFeatures && !hasFeature && len(instance) == 1
	if blocked {
		c.set("--block", l.given.Block, names)
	}
	if !blocked || from != reference.None.Keyword() || l.given.Instance != "" {
		c.set("--instance", l.given.Instance, names)
		if from != reference.BestFound.Keyword() {
			c.set("--reference", l.given.Reference, from)
		}
	}
	c.set("--inference", l.given.Inference, analysis.Instances)
	if combinations(slices.Concat(instance, l.with(factorRole), l.with(conditionRole))...) < l.rows {
		c.set("--average", l.given.Average, analysis.AverageReplicates)
		c.used = append(c.used, l.with(replicateRole)...)
	}
}

// referenceWord returns the column or the keyword that the outcome is to be measured from.
func (l *layout) referenceWord(c *command, o outcome, unit []int32) string {
	if l.given.Reference != "" {
		return l.given.Reference
	}
	if column := l.reference(o); column != nil {
		c.used = append(c.used, column)
		return column.Name
	}
	return o.relativeTo(unit).Keyword()
}

// featuresToModel returns up to two features, so coarse that their cells have two
// instances on average and each level has three.
func (l *layout) featuresToModel() []*column {
	instance := l.with(instanceRole)
	if l.given.By != nil || l.given.Block != "" {
		return nil
	}
	if len(instance) == 0 {
		return l.with(featureRole)
	}
	first := cells(l.rows, instance...).First
	var chosen []*column
	for _, f := range l.with(featureRole) {
		onInstances := newColumn(f.Column, first, nil)
		if f.hasBlanks() || len(f.Levels) > maxFactorLevels || slices.Min(onInstances.counts) < 3 {
			continue
		}
		more := append(slices.Clone(chosen), f)
		if len(more) <= 2 && !f.follows(chosen...) && 2*combinations(more...) <= len(first) {
			chosen = more
		}
	}
	return chosen
}

func (l *layout) addWideModel(c *command, o outcome) {
	c.flags = append(c.flags, "--wide")
	c.list("--columns", o)
	unit := make([]int32, l.rows)
	for row := range unit {
		unit[row] = int32(row)
	}
	if instance := l.rerunInstance(); instance != nil {
		l.addInstance(c, o, false)
		c.used = append(c.used, l.with(replicateRole)...)
		return
	}
	from := l.referenceWord(c, o, unit)
	if from != reference.None.Keyword() || l.given.Instance != "" {
		c.set("--reference", l.given.Reference, from)
	}
}

// rerunInstance returns the columns of the instance, if some instance has several rows.
func (l *layout) rerunInstance() []*column {
	instance := l.with(instanceRole)
	if len(instance) == 0 || combinations(instance...) == l.rows {
		return nil
	}
	return instance
}
