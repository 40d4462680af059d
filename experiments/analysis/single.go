package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/anova"
)

// OneTreatment reports whether there are no treatments to compare: each
// controllable factor has a single level, or there is no such factor.
//
// [Result.Fit] is nil only then, or beside a [Surface]. It need not be: the factors of [Options.By]
// may still make a model, as in an ANOVA of one algorithm's RPD by size.
func (r *Result) OneTreatment() bool {
	return r != nil && len(r.Rows.Response) > 0 && !slices.ContainsFunc(r.Controllable(), varies)
}

func varies(f anova.Factor) bool { return len(f.Levels) > 1 }

// testsNothing reports whether what [anova.Fit] returned is a model without a
// residual or without a term. A block is no term.
func testsNothing(fit *anova.Result, err error) bool {
	if err != nil {
		return errors.Is(err, anova.ErrNoResidual)
	}
	return !slices.ContainsFunc(fit.Rows, func(row anova.Row) bool { return row.Factors != nil })
}

// warnWithoutModel says what an analysis without a model cannot give.
func (r *Result) warnWithoutModel() {
	allZero := !slices.ContainsFunc(r.Rows.Response, func(y float64) bool { return y != 0 })
	reference := r.Options.Reference
	if r.Label == RPDLabel && (reference == "best-found" || reference == "" && allZero) {
		r.warn("RPD from the best run of the only treatment shows no more than how its runs vary; " +
			"use the reference best-known, lower-bound or a file of values")
	}
	if len(r.Options.Tests) > 0 {
		r.warn("one treatment has no levels to compare, so no tests are made; give a factor a second level")
	}
	if r.Options.Detect > 0 {
		r.warn("one treatment has no difference to detect, so nothing is planned; give a factor a second level")
	}
}

// maxListedInstances is the most instances that get a row each in a summary.
const maxListedInstances = 50

// instanceLabels returns the instance as the label of a summary's rows, if it
// is known and there are few.
func (r *Result) instanceLabels() []anova.Factor {
	instance := cmp.Or(r.Rows.Instance, r.Rows.Block)
	if instance == nil || len(instance.Levels) > maxListedInstances {
		return nil
	}
	return []anova.Factor{*instance}
}

// soleTreatment returns the controllable factors that name the only treatment.
// Failing any, it returns a nameless factor that has every row at its one level.
func (r *Result) soleTreatment() []anova.Factor {
	unused := func(f anova.Factor) bool { return len(f.Levels) == 0 }
	if named := slices.DeleteFunc(slices.Clone(r.Controllable()), unused); len(named) > 0 {
		return named
	}
	return []anova.Factor{{Levels: []string{""}, Codes: make([]int32, len(r.Rows.Response))}}
}

// weighWithoutModel judges the one kind of claim that needs no model: a mean.
func (r *Result) weighWithoutModel(c Claim) (Verdict, string, error) {
	if c.Mean == nil {
		return "", "", errors.New("there is one treatment, and no ANOVA to judge this by")
	}
	values := r.valuesAt(c.Factor, c.Level)
	if len(values) == 0 {
		return "", "", fmt.Errorf("there is no mean of %s = %s", c.Factor, c.Level)
	}
	verdict, measured := c.weighMean(estimateOf(values), r.Comparison.Alpha)
	return verdict, measured, nil
}
