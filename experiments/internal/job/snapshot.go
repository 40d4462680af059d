package job

import (
	"errors"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
)

// A Snapshot lets another process load the same experiment. The package
// experiments documents it.
type Snapshot struct {
	Path, Text string
	Options    setup.Options
	Plan       string
}

// TakeSnapshot describes an experiment as it was loaded.
func TakeSnapshot(e *setup.Experiment) (Snapshot, error) {
	if e.Options.Func != nil || len(e.Options.Algorithms) > 0 {
		return Snapshot{}, errors.New("a Go function cannot be sent to another process; give each machine a shard instead")
	}
	checksum, err := store.Checksum(&e.Plan.Outline)
	path := filepath.Join(e.File.Base, filepath.Base(e.File.Source))
	return Snapshot{Path: path, Text: e.File.Text, Options: e.Options, Plan: checksum}, err
}

// Load loads the experiment again, and refuses it if its instances have changed.
func (s Snapshot) Load() (*setup.Experiment, error) {
	e, err := setup.Parse(s.Path, s.Text, s.Options)
	if err != nil {
		return nil, err
	}
	now, err := TakeSnapshot(e)
	if err != nil {
		return nil, err
	}
	if now.Plan != s.Plan {
		return nil, errors.New("the instances, or doelab itself, have changed since this work was handed out; submit it again")
	}
	return e, nil
}
