package spec

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/internal/rng"
)

// ErrSameAsBaseline says that a confirmation would compare a treatment with itself.
var ErrSameAsBaseline = errors.New("the recommended levels are the baseline, so there is nothing to compare")

// Named makes a configuration whose name is its content, so that a new
// recommendation is a new treatment.
func Named(values map[string]string) Configuration {
	c := Configuration{NameKey: cmp.Or(Spell(values), "defaults")}
	maps.Copy(c, values)
	return c
}

// Confirming returns the file of the experiment that compares a recommendation
// with the baseline. chosen are the factors that the recommendation settles. The
// others, such as the time allowed, still vary.
func (f *File) Confirming(recommended Configuration, chosen []string) (*File, error) {
	at := f.At("confirmation")
	baseline := Named(f.SpellOut(f.Confirmation.Baseline))
	if baseline.Name() == recommended.Name() {
		return nil, ErrSameAsBaseline
	}
	if f.Solver.IsUsers() && f.Confirmation.Baseline == nil {
		return nil, at.Errorf("doelab does not know your solver's defaults; give them under [confirmation.baseline]")
	}
	configurations := []Configuration{recommended, baseline}
	varying := slices.DeleteFunc(slices.Clone(f.Factors), func(factor Factor) bool {
		return slices.Contains(chosen, factor.Name) || factor.Name == ConfigurationFactor
	})
	factors, err := withConfigurations(varying, configurations, at)
	if err != nil {
		return nil, err
	}
	solver := f.Solver
	judgedByTraces := strings.HasSuffix(strings.ToLower(f.Analysis.Response), "area")
	solver.Trace = solver.Trace && judgedByTraces
	s := Spec{
		Name:           f.Name + "-confirmation",
		Description:    f.Description,
		Seed:           f.confirmationSeed(),
		Replicates:     cmp.Or(f.Confirmation.Replicates, f.Replicates),
		CommonSeeds:    true,
		Instances:      f.Instances,
		Solver:         solver,
		Factors:        factors,
		Configurations: configurations,
		Analysis:       f.confirmationAnalysis(),
		Plots:          f.Plots,
	}
	return newFile(f.Document, s, f.Base, f.tree), nil
}

// confirmationSeed differs from the experiment's where the confirmation names its
// own instances, so that generated ones are fresh.
func (f *File) confirmationSeed() int64 {
	if f.Confirmation.Instances == nil {
		return f.Seed
	}
	return int64(rng.Derive(uint64(f.Seed), ConfirmationDir) >> 1)
}

func (f *File) confirmationAnalysis() analysis.Options {
	o := analysis.Options{
		Factors:  []string{ConfigurationFactor},
		Alpha:    f.Analysis.Alpha,
		Response: f.Analysis.Response,
		Failures: f.Analysis.Failures,
		Tests:    []string{"paired-t"},
	}
	// Fresh instances have no known values, so a fixed reference becomes the best found.
	if kind := f.Reference.Kind; kind == reference.None || kind == reference.Index {
		o.Reference = f.Analysis.Reference
	}
	return o
}
