package store

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results"
)

// Merge copies the runs of some directories into another, which is made if need
// be. The experiment is that directory's own, or else the first source's. If any
// source holds runs that are not comparable, nothing is copied.
//
// accept lets in runs that were made from other versions of the solver's files.
// defaults gives an algorithm's defaults, for a manifest that records none.
func Merge(into string, sources []string, accept bool, defaults func(algorithm string) map[string]string) error {
	if len(sources) == 0 {
		return errors.New("name the directories to merge")
	}
	var dirs []directory
	for i, path := range append([]string{into}, sources...) {
		m, err := readManifest(path)
		if i == 0 && errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err := cmp.Or(err, m.checkMergeable(path)); err != nil {
			return err
		}
		dirs = append(dirs, directory{path, m})
	}
	m := dirs[0].manifest
	if m.Project != "" {
		m.Project = pathFrom(into, filepath.Join(dirs[0].path, m.Project))
	}
	if m.Defaults == nil {
		m.Defaults = defaults(m.Spec.Solver.Algorithm)
	}
	others := dirs[len(dirs)-len(sources):]
	for _, other := range others {
		if err := m.absorb(other); err != nil {
			return err
		}
	}
	if !accept {
		if err := checkMergedVersions(dirs); err != nil {
			return err
		}
	}
	unlock, err := Lock(into)
	if err != nil {
		return err
	}
	defer unlock()
	if err := m.write(into); err != nil {
		return err
	}
	for _, other := range others {
		if err := other.copyLogs(filepath.Join(into, spec.LogsDir)); err != nil {
			return err
		}
	}
	return nil
}

// A directory is one that takes part in a merge.
type directory struct {
	path string
	manifest
}

// absorb makes the manifest what it must be to hold another directory's runs too.
func (m *manifest) absorb(other directory) error {
	theirs := other.contents()
	for key, content := range m.Retired {
		if their, ok := theirs[key]; ok && their != content {
			return fmt.Errorf("%s: %w: %s differs", other.path, ErrConflict, key)
		}
	}
	joint, err := m.following(other.manifest, other.path)
	if err != nil {
		return err
	}
	maps.Copy(joint.Retired, m.Retired)
	*m = joint
	return nil
}

// copyLogs copies the logs, and the lists of sources and outputs, which are named for their content.
func (d directory) copyLogs(to string) error {
	from := filepath.Join(d.path, spec.LogsDir)
	lists, err := filesEnding(from, sourcesExtension, outputsExtension)
	if err != nil {
		return err
	}
	for _, list := range lists {
		content, err := os.ReadFile(list)
		if err == nil {
			err = writeOnce(filepath.Join(to, filepath.Base(list)), content)
		}
		if err != nil {
			return err
		}
	}
	logs, err := results.Logs(from)
	if err != nil {
		return err
	}
	for _, log := range logs {
		if err := copyLog(log, filepath.Join(to, filepath.Base(log)), d.Program); err != nil {
			return err
		}
	}
	return nil
}

// copyLog copies a log. A log's name is its writer's alone, so a file of the same
// name is a copy of it, from before or after it grew.
func copyLog(from, to, program string) error {
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	for {
		present, err := os.ReadFile(to)
		switch {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return err
		case err == nil && bytes.HasPrefix(present, content):
			return nil
		case bytes.HasPrefix(content, present):
			v, _, err := logVersion(from, program)
			if err == nil {
				err = label(to, v)
			}
			if err != nil {
				return err
			}
			return writeFile(to, content)
		}
		to += results.LogExtension // one of the two is damaged, so both are kept
	}
}

// checkMergedVersions refuses to bring together versions that no directory has together already.
func checkMergedVersions(dirs []directory) error {
	joint := history{outputs: map[string]bool{}}
	var histories []history
	for _, dir := range dirs {
		h, err := readHistory(dir.path, dir.Program)
		if err != nil {
			return err
		}
		maps.Copy(joint.outputs, h.outputs)
		h.outputs = joint.outputs
		histories = append(histories, h)
	}
	most := 1
	for _, h := range histories {
		most = max(most, len(h.successful()))
	}
	for i, h := range histories {
		joint.versions = append(joint.versions, h.versions...)
		versions := joint.successful()
		if len(versions) > most {
			changed := versions[len(versions)-1].Differences(versions[0].Version, joint.outputs)
			remedy := advice.New("Make those runs again with the same files; or %v", acceptWith(advice.MergeChanges))
			return Changed(changed, "between the runs in "+dirs[i].path+" and the others", remedy)
		}
	}
	return nil
}
