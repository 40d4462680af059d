package store

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results"
)

// readHistory returns the versions of a directory's runs, and none if it has no manifest.
func readHistory(dir string) (history, error) {
	var h history
	m, err := readManifest(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return h, nil
	}
	if err != nil {
		return h, err
	}
	_, err = h.scan(dir, m.Program, func(*results.Record, results.Host, int) {})
	return h, err
}

// scan visits the records of a directory, each with the index of its version.
func (h *history) scan(dir, program string, visit func(*results.Record, results.Host, int)) ([]results.Damage, error) {
	logsDir := filepath.Join(dir, spec.LogsDir)
	logs, err := results.Logs(logsDir)
	if err != nil {
		return nil, err
	}
	var all []results.Damage
	for _, log := range logs {
		// The version is read at the first record: a log that has just been made has none yet.
		version := -1
		var fault error
		damage, err := results.ScanLog(log, func(r *results.Record, host results.Host) {
			if version < 0 {
				version, fault = h.addLog(log, program)
			}
			if fault != nil {
				return
			}
			h.records++
			if r.Status == results.OK {
				h.versions[version].hasSuccess = true
			}
			visit(r, host, version)
		})
		if err := errors.Join(err, fault); err != nil {
			return nil, err
		}
		all = append(all, damage...)
	}
	return all, h.readOutputs(logsDir)
}

// checkMergedVersions refuses to bring together versions that no directory has together already.
func checkMergedVersions(dirs []string) error {
	joint := history{outputs: map[string]bool{}}
	var histories []history
	for _, dir := range dirs {
		h, err := readHistory(dir)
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
			return Changed(changed, "between the runs in "+dirs[i]+" and the others", remedy)
		}
	}
	return nil
}

// copyShared copies the lists of sources and outputs, which are named for their content.
func copyShared(from, to string) error {
	paths, err := filesEnding(from, sourcesExtension, outputsExtension)
	if err != nil {
		return err
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		if err := writeOnce(filepath.Join(to, filepath.Base(path)), content); err != nil {
			return err
		}
	}
	return nil
}

// copyLabel gives the copy of a log the version of the original.
func copyLabel(from, to, program string) error {
	var h history
	i, err := h.addLog(from, program)
	if err != nil {
		return err
	}
	return label(to, h.versions[i].Version)
}
