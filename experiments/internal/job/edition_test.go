package job

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/expect"
)

const firstEdition = `
instances = { generate = "flowshop", n = [8], m = [3], per_size = 2 }
solver = { algorithm = "ig", budget = "2 iterations" }
factors.d = [2, 3]

[parts.more]
factors.d = [4, 5]
`

func loadStudy(t *testing.T, text string) *setup.Experiment {
	library := setup.Library{Files: fstest.MapFS{"studies/tiny.toml": {Data: []byte(text)}}}
	e, err := library.Load("tiny", setup.Options{})
	expect.OK(t, err)
	return e
}

// sweepAll makes the runs of every part, and returns the warnings and the first error.
func sweepAll(t *testing.T, e *setup.Experiment, dir string) (parts []Part, warnings string, err error) {
	parts, err = Parts(e, sweep.Options{Dir: dir, Warn: func(w advice.Message) { warnings += w.String() + "\n" }})
	expect.OK(t, err)
	for _, part := range parts {
		if _, err := Sweep(t.Context(), part.Experiment, sweep.Options{Dir: part.Dir}); err != nil {
			return parts, warnings, err
		}
	}
	return parts, warnings, nil
}

func TestADirectoryKeepsItsEditionOfAStudy(t *testing.T) {
	for name, c := range map[string]struct {
		text        string
		keepsTheOld bool
	}{
		"another seed":             {"seed = 2" + firstEdition, true},
		"another budget in a part": {firstEdition + `solver.budget = "3 iterations"`, true},
		"a further level":          {strings.Replace(firstEdition, "[2, 3]", "[1, 2, 3]", 1), false},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			_, _, err := sweepAll(t, loadStudy(t, firstEdition), dir)
			expect.OK(t, err)

			parts, warnings, err := sweepAll(t, loadStudy(t, c.text), dir)
			expect.OK(t, err)
			for _, part := range parts {
				if kept := part.File.Text == firstEdition; kept != c.keepsTheOld {
					t.Errorf("the part %q is of the edition:\n%s", part.File.Part, part.File.Text)
				}
			}
			if strings.Contains(warnings, "earlier edition") != c.keepsTheOld {
				t.Errorf("the warnings are %q", warnings)
			}
		})
	}
}

func TestAnExperimentAloneKeepsItsEdition(t *testing.T) {
	o := sweep.Options{Dir: t.TempDir()}
	_, err := Sweep(t.Context(), loadStudy(t, firstEdition), o)
	expect.OK(t, err)
	if text := Edition(loadStudy(t, "seed = 2"+firstEdition), o).File.Text; text != firstEdition {
		t.Errorf("it goes on with:\n%s", text)
	}
}

func TestAUsersOwnChangeIsStillRefused(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(t.TempDir(), "tiny")
	var last error
	for _, text := range []string{firstEdition, "seed = 2" + firstEdition} {
		expect.OK(t, os.WriteFile(path, []byte(text), 0o666))
		e, err := setup.Library{Files: fstest.MapFS{}}.Load(path, setup.Options{})
		expect.OK(t, err)
		_, _, last = sweepAll(t, e, dir)
	}
	if !errors.Is(last, store.ErrConflict) {
		t.Errorf("got %v", last)
	}
}
