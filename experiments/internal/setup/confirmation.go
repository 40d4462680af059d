package setup

import (
	"fmt"
	"maps"
	"slices"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
)

// Confirmation returns the experiment that runs some recommended values beside the
// baseline, on fresh instances.
func (e *Experiment) Confirmation(recommended map[string]string) (*Experiment, error) {
	c, err := e.confirming(spec.Named(recommended))
	if err != nil {
		return nil, err
	}
	// The configuration is the first factor, so the baseline's treatments are the second half.
	firstOfBaseline := c.Plan.Runs.Design.Len() / 2
	if c.Runner.Alike(c.Plan.Values(0), c.Plan.Values(firstOfBaseline)) {
		return nil, spec.ErrSameAsBaseline
	}
	return c, nil
}

// checkConfirmation sets up a confirmation of the first treatment, to find its faults now.
func (e *Experiment) checkConfirmation() error {
	if e.File.Confirmation == nil {
		return nil
	}
	chosen := e.chosenFactors()
	levels := e.Plan.Levels(0)
	maps.DeleteFunc(levels, func(name, _ string) bool { return !slices.Contains(chosen, name) })
	standIn := spec.Named(e.File.SpellOut(levels))
	standIn[spec.NameKey] = "the recommendation"
	if _, err := e.confirming(standIn); err != nil {
		return fmt.Errorf("%w (in the confirmation, whose baseline is the defaults "+
			"unless [confirmation.baseline] says otherwise)", err)
	}
	return nil
}

// chosenFactors returns those whose levels the analysis recommends.
func (e *Experiment) chosenFactors() []string { return e.Plan.ModelOptions(e.File.Analysis).Factors }

func (e *Experiment) confirming(recommended spec.Configuration) (*Experiment, error) {
	file, err := e.File.Confirming(recommended, e.chosenFactors())
	if err != nil {
		return nil, err
	}
	instances, err := e.freshInstances(file)
	if err != nil {
		return nil, err
	}
	if len(instances) < 2 {
		return nil, file.At("confirmation").Errorf("a paired interval needs two or more instances; " +
			"name them under [confirmation.instances]")
	}
	return build(file, instances, e.Options, plan.New)
}

// freshInstances returns those that the file names for its confirmation, or else
// new ones like the experiment's.
func (e *Experiment) freshInstances(confirming *spec.File) ([]generators.Instance, error) {
	at := e.File.At("confirmation")
	if named := e.File.Confirmation.Instances; named != nil {
		return plan.ListInstances(confirming, *named, at.At("instances"))
	}
	instances, err := generators.Fresh(e.Plan.Sources(), uint64(e.File.Seed))
	if err != nil {
		return nil, at.Errorf("%w; name fresh ones under [confirmation.instances]", err)
	}
	return instances, nil
}
