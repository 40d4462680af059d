package store

import (
	"os"
	"path/filepath"
)

// pathFrom returns how a manifest in dir names another directory: relatively, so that
// the two may move together. It is "" if there is no such path.
func pathFrom(dir, target string) string {
	dir, dirErr := filepath.Abs(dir)
	target, targetErr := filepath.Abs(target)
	relative, err := filepath.Rel(dir, target)
	if dirErr != nil || targetErr != nil || err != nil {
		return ""
	}
	return filepath.ToSlash(relative)
}

// Locate returns where a file that the experiment names is now, or "" if it is not found.
// A relative path is tried only in a folder that still has the experiment file.
func (s *Store) Locate(name string) string {
	exists := func(path string) bool {
		_, err := os.Stat(path)
		return err == nil
	}
	if filepath.IsAbs(name) && exists(name) {
		return name
	}
	if s.Base != "" && exists(filepath.Join(s.Base, name)) {
		return filepath.Join(s.Base, name)
	}
	folders := []string{filepath.Dir(s.Source)}
	if s.manifest.Project != "" {
		folders = append([]string{filepath.Join(s.Path, s.manifest.Project)}, folders...)
	}
	for _, folder := range folders {
		if exists(filepath.Join(folder, filepath.Base(s.Source))) && exists(filepath.Join(folder, name)) {
			return filepath.Join(folder, name)
		}
	}
	return ""
}
