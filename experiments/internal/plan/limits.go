package plan

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/solver"
)

// Limits returns the time that each run is allowed, in the unit of the response: its
// timeout, or else its budget. Only PAR10 needs that, so for other rules it is 0. It
// refuses PAR10 where there is no limit, or the response is no time.
func (o *Outline) Limits(a analysis.Options) (func(doe.Run) float64, error) {
	if rule, _ := penalty.Parse(a.Failures); rule.Kind != penalty.PAR10 { // the options' check reports a fault
		return func(doe.Run) float64 { return 0 }, nil
	}
	unit, err := o.timeUnit(a.Response)
	if err == nil {
		_, err = o.limitMilliseconds(o.Runs.Run(0))
	}
	if err != nil {
		return nil, &analysis.OptionError{Key: "failures", Err: err}
	}
	return func(r doe.Run) float64 {
		limit, _ := o.limitMilliseconds(r) // 0 stands for unknown
		return limit / unit
	}, nil
}

// timeUnit returns the milliseconds in one unit of a response. What a user's solver
// reports is taken for seconds, unless its name says ms.
func (o *Outline) timeUnit(response string) (float64, error) {
	name := strings.ToLower(response)
	if name == "" || name == spec.RPDColumn {
		name = spec.ObjectiveColumn
	}
	switch {
	case name == spec.CPUColumn:
		return 1000, nil
	case name == "time_to_best" && !o.Spec.Solver.IsUsers() && !o.Spec.Solver.CountsIterations():
		return 1, nil
	case !o.Spec.Solver.IsUsers():
		return 0, fmt.Errorf("par10 is for a time, and %s is none; use the response %s, or failures worst",
			name, spec.CPUColumn)
	case name == "ms" || strings.HasSuffix(name, "_ms") || strings.Contains(name, "millis"):
		return 1, nil
	}
	return 1000, nil
}

func (o *Outline) limitMilliseconds(r doe.Run) (float64, error) {
	s := o.Spec.Solver
	if fixed, err := time.ParseDuration(s.Timeout); err == nil && fixed > 0 {
		return 1000 * fixed.Seconds(), nil
	}
	variables := o.Values(r.Treatment)
	for f, name := range o.Features {
		variables[name] = cmp.Or(variables[name], o.Instances[r.Instance].Features[f])
	}
	limit := 0.0
	for _, source := range []string{s.Budget, s.Timeout} { // a timeout may read the budget
		if source == "" {
			continue
		}
		variables["budget_ms"] = number.Format(limit)
		names := o.Spec.FactorNames()
		for name := range variables {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		formula, err := solver.ParseBudget(source, solver.Wall, names)
		if err != nil {
			return 0, err
		}
		budget, err := formula.Budget(func(name string) string { return variables[name] })
		if err != nil {
			return 0, err
		}
		limit = budget.Milliseconds
	}
	if limit == 0 {
		return 0, errors.New("par10 charges ten times the time limit, and the solver has no timeout " +
			"or budget of time; give it one, or use worst or a number")
	}
	return limit, nil
}
