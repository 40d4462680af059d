package experiments

import (
	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/internal/advice"
)

// An Experiment is a checked experiment file with its plan.
type Experiment struct {
	outline
	checked *setup.Experiment
}

func newExperiment(checked *setup.Experiment) *Experiment {
	if checked == nil {
		return nil
	}
	return &Experiment{outline{checked.Plan.Outline}, checked}
}

func (e *Experiment) isLoaded() bool { return e != nil && e.checked != nil }

// Parts returns the names of the file's further experiments. Each is loaded with
// [LoadOptions.Part], and runs in a folder of that name in the main one's directory.
func (e *Experiment) Parts() []string {
	if !e.isLoaded() {
		return nil
	}
	return e.checked.File.Parts
}

// Warnings names each part of the file that has no effect, with its line. A job passes
// them to [RunOptions.Notify].
func (e *Experiment) Warnings() []string {
	if !e.isLoaded() {
		return nil
	}
	return e.checked.Warnings()
}

// Ready says what must be installed before the experiment can run, if anything.
func (e *Experiment) Ready() error {
	if !e.isLoaded() {
		return errNotLoaded
	}
	return e.checked.Runner.Ready()
}

// A Model is what the plan alone says of the analysis.
type Model struct {
	// Rows is the ANOVA table, with only its degrees of freedom filled in. It is nil
	// for one treatment that has no ANOVA.
	Rows []anova.Row
	// Design describes a design that is not a full factorial, with its efficiency.
	Design   string
	Warnings []string
	// Cautions are the Warnings as values, whose remedies can be spelt as flags.
	Cautions []advice.Message
}

// Model fits the experiment's model to noise. A design that leaves no residual
// gives an error that wraps [anova.ErrNoResidual].
func (e *Experiment) Model() (Model, error) {
	if !e.isLoaded() {
		return Model{}, errNotLoaded
	}
	m, err := e.checked.Model()
	return Model(m), err
}

// Confirmation returns the experiment that runs a directory's recommended levels
// beside the baseline on fresh instances, and the directory to run it in. It is
// nil if the file asks for none. [Directory.Analyze] reports its outcome.
func (e *Experiment) Confirmation(d *Directory) (confirmation *Experiment, dir string, err error) {
	if !e.isLoaded() {
		return nil, "", errNotLoaded
	}
	if !d.isOpen() {
		return nil, "", errNotOpened
	}
	checked, err := job.Confirmation(e.checked, d.read)
	if checked == nil {
		return nil, "", err
	}
	return newExperiment(checked), d.read.ConfirmationDir(), nil
}
