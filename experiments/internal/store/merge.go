package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/spec"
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
	if err := refuseTunings(append([]string{into}, sources...)); err != nil {
		return err
	}
	m, err := readManifest(into)
	if errors.Is(err, fs.ErrNotExist) {
		m, err = readManifest(sources[0])
		if m.Project != "" {
			m.Project = pathFrom(into, filepath.Join(sources[0], m.Project))
		}
	}
	if err != nil {
		return err
	}
	if m.Defaults == nil {
		m.Defaults = defaults(m.Spec.Solver.Algorithm)
	}
	for _, dir := range sources {
		m, err = m.absorbing(dir)
		if err != nil {
			return err
		}
	}
	if !accept {
		if err := checkMergedVersions(append([]string{into}, sources...)); err != nil {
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
	for _, dir := range sources {
		if err := copyLogs(dir, into); err != nil {
			return err
		}
	}
	return nil
}

// absorbing returns the manifest as it must be to hold the runs of dir too.
func (m manifest) absorbing(dir string) (manifest, error) {
	other, err := readManifest(dir)
	if err != nil {
		return m, err
	}
	theirs := other.contents()
	for key, content := range m.Retired {
		if their, ok := theirs[key]; ok && their != content {
			return m, fmt.Errorf("%s: %w: %s differs", dir, ErrConflict, key)
		}
	}
	joint, err := m.following(other, dir)
	if err != nil {
		return m, err
	}
	maps.Copy(joint.Retired, m.Retired)
	return joint, nil
}

func copyLogs(from, to string) error {
	m, err := readManifest(from)
	if err != nil {
		return err
	}
	if err := copyShared(filepath.Join(from, spec.LogsDir), filepath.Join(to, spec.LogsDir)); err != nil {
		return err
	}
	logs, err := results.Logs(filepath.Join(from, spec.LogsDir))
	if err != nil {
		return err
	}
	for _, log := range logs {
		if err := copyLog(log, filepath.Join(to, spec.LogsDir, filepath.Base(log)), m.Program); err != nil {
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
			if err := copyLabel(from, to, program); err != nil {
				return err
			}
			return writeFile(to, content)
		}
		to += results.LogExtension // one of the two is damaged, so both are kept
	}
}
