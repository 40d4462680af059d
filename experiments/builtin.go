package experiments

import (
	"embed"
	"slices"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/solver"
)

//go:embed studies/*.toml
var studyFiles embed.FS

var library = setup.Library{Files: studyFiles}

// A Study is a built-in experiment.
type Study struct {
	Name, Description string
	Profiles          []string
	// TakesFiles is set when a part of it leaves its instance files to the user.
	TakesFiles bool
}

// Load loads the study, even where a file has its name.
func (s Study) Load(o LoadOptions) (*Experiment, error) {
	e, err := library.LoadStudy(s.Name, o.internal())
	return newExperiment(e), err
}

// Studies lists the built-in studies.
func Studies() ([]Study, error) {
	listed, err := library.Studies()
	var studies []Study
	for _, s := range listed {
		studies = append(studies, Study{s.Name, s.Description, s.Profiles, s.TakesFiles})
	}
	return studies, err
}

// StudyText returns the experiment file of a built-in study.
func StudyText(name string) (string, error) { return library.Text(name) }

// Algorithms returns the built-in algorithms.
func Algorithms() []*solver.Algorithm { return slices.Clone(runner.BuiltIn) }

// Algorithm finds a built-in algorithm by name.
func Algorithm(name string) (*solver.Algorithm, error) { return runner.BuiltIn.Find(name) }
