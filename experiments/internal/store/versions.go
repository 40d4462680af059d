package store

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/filelock"
)

// Changed returns the [ErrConflict] which says that files that runs are made from have
// changed. when follows "has changed", and remedy ends the message.
func Changed(files []string, when string, remedy advice.Message) error {
	verb := "has"
	if len(files) > 1 {
		verb = "have"
	}
	return advice.Because(ErrConflict, advice.New("%s %s changed %s. %v", ListFiles(files), verb, when, remedy))
}

// maxFilesShown is the number of changed files that a message names.
const maxFilesShown = 5

// ListFiles names the first few of some files.
func ListFiles(names []string) string {
	if more := len(names) - maxFilesShown; more > 0 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxFilesShown], ", "), more)
	}
	return strings.Join(names, ", ")
}

// ChangeRemedy is what to do about a change that a sweep has refused.
var ChangeRemedy = advice.New("Undo the change, or start afresh in another directory with %v; or %v",
	advice.Dir, acceptWith(advice.AcceptChanges))

func acceptWith(option advice.Remedy) advice.Message {
	return advice.New("go on with %v, and reports will tell the versions apart", option)
}

func (s *Store) logs() string { return filepath.Join(s.Path, spec.LogsDir) }

// Outputs names the files that the solver is known to write.
func (s *Store) Outputs() map[string]bool { return maps.Clone(s.history.outputs) }

// RecordedFiles names the files that the runs were made from.
func (s *Store) RecordedFiles() map[string]bool {
	names := map[string]bool{}
	for _, v := range s.history.versions {
		for name := range v.Files {
			names[name] = true
		}
	}
	return names
}

// AddOutputs records that the solver writes some files.
func (s *Store) AddOutputs(names []string) error {
	if len(names) == 0 {
		return nil
	}
	for _, name := range names {
		s.history.outputs[name] = true
	}
	content, id := encode(names)
	return writeOnce(filepath.Join(s.logs(), id+outputsExtension), content)
}

// SetVersion says what the runs to come are made from. Files that are certain to be
// sources count, even if they were once taken for outputs. It writes nothing.
func (s *Store) SetVersion(v plan.Version, certain func(name string) bool) {
	maps.DeleteFunc(s.history.outputs, func(name string, _ bool) bool { return certain(name) })
	s.current = s.history.add(v)
	if !v.IsEmpty() {
		s.manifest.Version = s.history.versions[s.current].id
	}
}

func (s *Store) version() plan.Version { return s.history.versions[s.current].Version }

// CheckVersion refuses a version that is none of those which the results came from.
func (s *Store) CheckVersion() error {
	var changed []string
	for _, earlier := range s.history.successful() {
		changed = s.version().Differences(earlier.Version, s.history.outputs)
		if changed == nil {
			return nil
		}
	}
	if changed == nil {
		return nil
	}
	return Changed(changed, "since the runs in "+s.Path+" were made", ChangeRemedy)
}

// CheckHandedOut refuses a version other than the one that the directory was last set up
// with. It reports false if the directory does not say which that was.
func (s *Store) CheckHandedOut() (bool, error) {
	if s.earlier.Version == "" {
		return false, nil
	}
	expected, err := loadVersion(s.logs(), s.earlier.Version)
	if err != nil {
		return true, err
	}
	if changed := s.version().Differences(expected, s.history.outputs); changed != nil {
		remedy := advice.New("Undo the change and submit again, or submit again with %v", advice.AcceptChanges)
		return true, Changed(changed, "since this work was handed out", remedy)
	}
	return true, nil
}

// livePrefix starts the name of a lock that is held while a version is making runs.
const livePrefix = ".lock-version-"

// Announce shows other shards of the directory which version is at work, until release
// is called. Unless told to accept it, it refuses to work beside another version, which
// may have no run on record yet.
func (s *Store) Announce(accept bool) (release func(), err error) {
	if s.version().IsEmpty() {
		return func() {}, nil
	}
	id, err := saveVersion(s.logs(), s.version())
	if err != nil {
		return nil, err
	}
	release, err = lock(s.Path, livePrefix+id, true)
	if err != nil || accept {
		return release, err
	}
	if err := s.checkNeighbours(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}

func (s *Store) checkNeighbours() error {
	paths, err := filesEnding(s.logs(), sourcesExtension)
	if err != nil {
		return err
	}
	for _, path := range paths {
		id := strings.TrimSuffix(filepath.Base(path), sourcesExtension)
		other, err := loadVersion(s.logs(), id)
		if err != nil {
			return err
		}
		changed := s.version().Differences(other, s.history.outputs)
		if changed == nil {
			continue
		}
		unlock, err := filelock.Try(filepath.Join(s.Path, livePrefix+id), false)
		if errors.Is(err, filelock.ErrHeld) {
			return Changed(changed, "since another shard began its work in "+s.Path, ChangeRemedy)
		}
		if err != nil {
			return err
		}
		unlock()
	}
	return nil
}

// Versions tells apart the versions that the finished runs came from.
type Versions struct {
	// Runs counts the runs of each version, the oldest first.
	Runs []int
	// Differing names the files in which any two of them differ.
	Differing []string
	// places turns [Outcome.Version] into an index of Runs.
	places []int
}

// Of returns the index of a finished run's version.
func (v Versions) Of(o Outcome) int { return v.places[o.Version] }

// Versions returns the versions of the finished runs, or none if they all have the same.
func (s *Store) Versions() Versions {
	joined, places := s.history.distinct()
	if len(joined) < 2 {
		return Versions{}
	}
	runs := make([]int, len(joined))
	for _, o := range s.outcomes {
		if o.Status != Pending {
			runs[places[o.Version]]++
		}
	}
	var v Versions
	var used []int
	for i, version := range joined {
		if runs[i] == 0 {
			continue
		}
		for _, earlier := range used {
			v.Differing = append(v.Differing, version.Differences(joined[earlier].Version, s.history.outputs)...)
		}
		used = append(used, i)
		v.Runs = append(v.Runs, runs[i])
	}
	if len(used) < 2 {
		return Versions{}
	}
	for _, place := range places {
		v.places = append(v.places, slices.Index(used, place))
	}
	slices.Sort(v.Differing)
	v.Differing = slices.Compact(v.Differing)
	return v
}
