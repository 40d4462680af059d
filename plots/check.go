package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
)

const (
	// defaultAlpha is what an α of 0 stands for, as in package anova.
	defaultAlpha = 0.05
	// maxMachines is the most machines in a Gantt chart.
	maxMachines = 100_000
)

// faulty returns a figure that holds only the reason why it cannot be drawn.
func faulty(what string, err error) *Figure {
	return &Figure{fault: fmt.Errorf("cannot draw %s: %w", what, err)}
}

// drawable reports whether x is a number, and small enough for the length of its
// axis to be one too.
func drawable(x float64) bool { return math.Abs(x) <= 1e300 }

// checkValues wants one value or more, all drawable. noun is what one of them is called.
func checkValues(noun string, values []float64) error {
	if len(values) == 0 {
		return fmt.Errorf("there are no %ss", noun)
	}
	for i, x := range values {
		if !drawable(x) {
			return fmt.Errorf("%s %d is %v; leave it out", noun, i+1, x)
		}
	}
	return nil
}

func checkSamples(factor anova.Factor, values []float64) error {
	if len(factor.Levels) == 0 {
		return fmt.Errorf("factor %q has no levels", factor.Name)
	}
	return cmp.Or(factor.Check(len(values)), checkValues("value", values))
}

func checkScatter(residuals, against []float64) error {
	if len(residuals) != len(against) {
		return fmt.Errorf("there are %d residuals and %d values to plot them against; give one for each",
			len(residuals), len(against))
	}
	return cmp.Or(checkValues("residual", residuals), checkValues("value", against))
}

func checkCurves(curves []Curve) error {
	if len(curves) == 0 {
		return errors.New("there are no curves")
	}
	for i, c := range curves {
		if len(c.X) != len(c.Y) {
			return fmt.Errorf("curve %d has %d values of X and %d of Y; give a Y for each X", i+1, len(c.X), len(c.Y))
		}
		previous := 0.0
		for k, x := range c.X {
			if !drawable(x) || x < previous {
				return fmt.Errorf("point %d of curve %d has X = %v; X must be finite, and rise from 0", k+1, i+1, x)
			}
			previous = x
		}
	}
	return nil
}

func checkSchedule(machines int, operations []Operation) error {
	if machines < 1 || machines > maxMachines {
		return fmt.Errorf("it has room for 1 to %d machines, not %d", maxMachines, machines)
	}
	for _, op := range operations {
		switch {
		case op.Machine < 0 || op.Machine >= machines:
			return fmt.Errorf("operation %+v is on none of the machines 0 to %d", op, machines-1)
		case op.Job < 0 || op.Setup < 0 || op.End < op.Start:
			return fmt.Errorf("operation %+v has a negative job, setup or duration", op)
		}
	}
	return nil
}

func checkMeans(m *anova.Means) error {
	if m == nil || len(m.Factors) == 0 || len(m.Cells) == 0 {
		return errors.New("there are no means; use those that Result.Means returned")
	}
	if len(m.Levels) != len(m.Factors) {
		return fmt.Errorf("there are %d factors and %d lists of levels", len(m.Factors), len(m.Levels))
	}
	seen := map[string]bool{}
	for _, cell := range m.Cells {
		if err := checkCell(m, cell); err != nil {
			return err
		}
		key := fmt.Sprintf("%q", cell.Levels)
		if seen[key] {
			return fmt.Errorf("cell %q has two means; list it once", cell.Label())
		}
		seen[key] = true
	}
	return nil
}

func checkCell(m *anova.Means, cell anova.Mean) error {
	if len(cell.Levels) != len(m.Factors) {
		return fmt.Errorf("cell %q does not have one level of each of the %d factors", cell.Label(), len(m.Factors))
	}
	for f, level := range cell.Levels {
		if !slices.Contains(m.Levels[f], level) {
			return fmt.Errorf("factor %s has no level %q", m.Factors[f], level)
		}
	}
	enclosed := drawable(cell.Lower) && drawable(cell.Upper) && cell.Lower <= cell.Mean && cell.Mean <= cell.Upper
	if !enclosed && !math.IsNaN(cell.Mean) {
		return fmt.Errorf("the mean of cell %q is %v, and [%v, %v] is no finite interval around it",
			cell.Label(), cell.Mean, cell.Lower, cell.Upper)
	}
	return nil
}

func checkAlpha(alpha float64) error {
	if !(alpha > 0 && alpha < 1) {
		return fmt.Errorf("alpha is %v; use an error rate between 0 and 1, such as 0.05", alpha)
	}
	return nil
}

func checkResult(r *anova.Result) error {
	if r == nil || len(r.Rows) == 0 {
		return errors.New("there are no terms; use a result that anova.Fit returned")
	}
	return nil
}

func checkRanking(r *anova.Ranking, levels []string) error {
	switch {
	case r == nil || len(r.MeanRanks) == 0:
		return errors.New("there are no ranks; use those that anova.Friedman returned")
	case len(levels) != len(r.MeanRanks):
		return fmt.Errorf("there are %d names for %d treatments; give one for each", len(levels), len(r.MeanRanks))
	case !drawable(r.CriticalDifference) || r.CriticalDifference < 0:
		return fmt.Errorf("the critical difference is %v; it must be finite and not negative", r.CriticalDifference)
	}
	for i, rank := range r.MeanRanks {
		if !(rank >= 1 && rank <= float64(len(levels))) {
			return fmt.Errorf("the mean rank of %s is %v; ranks run from 1 to %d", levels[i], rank, len(levels))
		}
	}
	return checkAlpha(cmp.Or(r.Alpha, defaultAlpha))
}
