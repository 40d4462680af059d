package option

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// An Error is a fault in one option.
type Error struct {
	// Key is the option's name in an experiment file.
	Key string
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.Key, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

// Fault lays an error, if there is one, to an option.
func Fault(key string, err error) error {
	if err == nil {
		return nil
	}
	return &Error{key, err}
}

// OneOf wants each of an option's values to be valid, or empty.
func OneOf(key string, valid []string, values ...string) error {
	for _, value := range values {
		if value != "" && !slices.Contains(valid, value) {
			return Fault(key, suggest.Unknown("value", value, valid))
		}
	}
	return nil
}

// ParseFor is [Parse] for a table, which must be well formed in the columns that the options read.
func ParseFor(t *results.Table, o Options) (Settings, error) {
	if t == nil {
		return Settings{}, errors.New("there is no table to analyse")
	}
	if i := slices.Index(t.Columns, nil); i >= 0 {
		return Settings{}, fmt.Errorf("column %d of the table is nil; leave it out", i+1)
	}
	s, err := Parse(o, t.Names())
	if err != nil {
		return s, err
	}
	for _, name := range slices.Concat(o.Columns(t.Names())) {
		c, err := t.Column(name)
		if err != nil {
			return s, err
		}
		if err := checkColumn(c, t.Rows()); err != nil {
			return s, err
		}
	}
	return s, nil
}

func checkColumn(c *results.Column, rows int) error {
	length := len(c.Codes)
	if c.Numbers != nil {
		length = len(c.Numbers)
	}
	if length != rows {
		return fmt.Errorf("column %s has %d rows, and the first column has %d; give them the same", c.Name, length, rows)
	}
	for row, code := range c.Codes {
		if code < results.Missing || int(code) >= len(c.Levels) {
			return fmt.Errorf("column %s has no level %d (row %d); fill it with Column.Add", c.Name, code, row+1)
		}
	}
	return nil
}

// speltAs returns names as the columns have them. One that is no column's stays as it is.
func speltAs(columns, names []string) []string {
	spelt := slices.Clone(names)
	for k, name := range names {
		if i, err := results.FindColumn(columns, name); err == nil {
			spelt[k] = columns[i]
		}
	}
	return spelt
}

func checkExist(key string, columns, names []string) error {
	for _, name := range names {
		if _, err := results.FindColumn(columns, name); err != nil {
			return Fault(key, err)
		}
	}
	return nil
}

// checkRoles wants each named column to exist, and to have one role.
func (o Options) checkRoles(columns []string) error {
	roles := map[int]string{}
	uses := []struct {
		key   string
		names []string
	}{
		{"response", []string{o.Response}},
		{"by", o.By},
		{"factors", o.Factors},
		{"block", []string{o.Block}},
	}
	for _, use := range uses {
		for _, name := range use.names {
			if name == "" && (use.key == "by" || use.key == "factors") {
				return Fault(use.key, errors.New("one of the names is empty; leave it out"))
			}
			if name == "" {
				continue
			}
			i, err := results.FindColumn(columns, name)
			if err != nil {
				return Fault(use.key, err)
			}
			if role, taken := roles[i]; taken {
				return Fault(use.key, fmt.Errorf("%s is named under %s already; give it one role", name, role))
			}
			roles[i] = use.key
		}
	}
	return nil
}

// checkSurface wants the factors on a logarithmic scale to be factors of a surface.
func (o Options) checkSurface(columns []string) error {
	for _, name := range o.SurfaceLog {
		i, err := results.FindColumn(columns, name)
		if err != nil {
			return Fault("surface_log", err)
		}
		if !slices.Contains(speltAs(columns, o.Factors), columns[i]) {
			return Fault("surface_log", fmt.Errorf("%s is not among the factors; name it there too", name))
		}
	}
	return nil
}

func (o Options) parseFailures() (penalty.Policy, error) {
	policy, err := penalty.Parse(o.Failures)
	maximise := o.Maximise || o.Outcomes != nil && o.Outcomes.Measured != nil && o.Outcomes.Measured.Maximise
	if policy.NeedsLimit() && maximise {
		err = errors.New("par10 is for a time, of which less is better, and this response is maximised; " +
			"use worst or a number")
	}
	return policy, err
}

// checkStatistics takes no empty name, since that would make a column of its own.
func (o Options) checkStatistics() error {
	if slices.Contains(o.TableStats, "") {
		return Fault("table_stats", suggest.Unknown("value", "", Statistics()))
	}
	return OneOf("table_stats", Statistics(), o.TableStats...)
}

func (o Options) checkNumbers() error {
	soundDetect := o.Detect >= 0 && !math.IsInf(o.Detect, 1)
	soundPower := o.Power == 0 || o.Detect > 0 && o.Power >= 0.5 && o.Power < 1
	switch {
	case !soundDetect || !soundPower:
		return Fault("detect", errors.New("planning needs a difference above 0 and a power from 0.5 to below 1, "+
			"as in detect 0.1 and power 0.8"))
	case o.SS < 0 || o.SS > 3:
		return Fault("ss", fmt.Errorf("there is no type %d; use 1, 2 or 3", o.SS))
	case o.Order < 0:
		return Fault("order", fmt.Errorf("%d is no order; use 1 for main effects, 2 for pairs, and so on", o.Order))
	}
	return nil
}
