package setup

import (
	"cmp"
	"errors"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
)

// checkAnalysis finds the faults of [analysis] and [plots] that need no results.
func checkAnalysis(f *spec.File, o *plan.Outline) error {
	options := o.ModelOptions(f.Analysis)
	_, noLimit := o.Limits(options)
	if err := cmp.Or(options.Check(o.ColumnNames()), noLimit); err != nil {
		return placeOption(f, "analysis", err)
	}
	return placeOption(f, "plots", f.Plots.Check())
}

// placeOption gives the fault of an option the line of its key.
func placeOption(f *spec.File, section string, err error) error {
	if fault, ok := errors.AsType[*analysis.OptionError](err); ok {
		return f.At(section, fault.Key).Wrap(fault)
	}
	return f.At(section).Wrap(err)
}

func checkClaims(f *spec.File, o *plan.Outline) error {
	levels := claimableLevels(o)
	for i, c := range f.Claims {
		narrowing := analysis.Options{Where: c.Where, Response: c.Response}
		if c.Block != analysis.NoBlock {
			narrowing.Block = c.Block
		}
		if err := cmp.Or(c.Check(levels), narrowing.Check(o.ColumnNames())); err != nil {
			return f.ItemAt(i, "claims").Wrap(err)
		}
	}
	return nil
}

// claimableLevels returns the levels of everything that a claim can be about.
func claimableLevels(o *plan.Outline) map[string][]string {
	levels := map[string][]string{}
	for _, in := range o.Instances {
		levels[spec.InstanceColumn] = append(levels[spec.InstanceColumn], in.Name)
		for f, name := range o.Features {
			levels[name] = append(levels[name], in.Features[f])
		}
	}
	for _, f := range o.Spec.Factors {
		levels[f.Name] = f.Levels
	}
	return levels
}
