package setup

import (
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/internal/suggest"
)

// Warnings names each part of the file that has no effect, with its line.
func (e *Experiment) Warnings() []string {
	return slices.Concat(e.File.Ignored(), runner.Warnings(e.Runner), e.Plan.Warnings(), e.unusedBudget(), e.unusedLabels(), e.warnings)
}

// unusedBudget warns of a budget that the command is never told.
func (e *Experiment) unusedBudget() []string {
	s := e.File.Solver
	told := strings.Contains(s.Templates(), "{budget_") || strings.Contains(s.Timeout, "budget_ms")
	if s.Command == nil || s.Persistent || s.Budget == "" || told {
		return nil
	}
	placeholder := "{budget_ms} or {budget_s}"
	if s.CountsIterations() {
		placeholder = "{budget_iterations}"
	}
	return []string{e.File.At("solver", "budget").Errorf("the command is not told this budget, and doelab does not "+
		"enforce it; add %s to the command, or set a timeout", placeholder).Error()}
}

// unusedLabels warns of an axis label for something that has no axis.
func (e *Experiment) unusedLabels() []string {
	if e.File.Part != "" { // it inherits the labels of factors that it leaves out
		return nil
	}
	columns := e.Plan.ColumnNames()
	var warnings []string
	for _, name := range slices.Sorted(maps.Keys(e.File.Plots.Labels)) {
		if !slices.Contains(columns, name) {
			at := e.File.At("plots", "labels", name)
			warnings = append(warnings, at.Errorf("this label is ignored, because there is no factor %s; %s",
				name, suggest.Hint(name, slices.Concat(e.File.FactorNames(), e.Plan.Features))).Error())
		}
	}
	return warnings
}
