package runner

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
)

// exclusion starts an entry of [solver] sources that names files which are none.
const exclusion = "!"

// checkSources refuses an entry of [solver] sources that names nothing.
func checkSources(f *spec.File) error {
	for i, entry := range f.Solver.Sources {
		pattern, excludes := strings.CutPrefix(entry, exclusion)
		at := f.ItemAt(i, "solver", "sources")
		if _, err := filepath.Match(pattern, ""); err != nil || pattern == "" {
			return at.Errorf("%q is no valid path or pattern; use *, ? and [a-z]", entry)
		}
		if excludes {
			continue
		}
		paths, err := declaredFiles(f.Base, pattern)
		if err != nil {
			return at.Wrap(err)
		}
		if len(paths) == 0 {
			return at.Errorf("no file matches the source %s; sources are relative to the experiment file", entry)
		}
	}
	return nil
}

// globLiteral quotes the characters that a pattern gives meaning to.
var globLiteral = strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]")

// declaredFiles returns the files that a path or a pattern names, and all within the
// folders that it names.
func declaredFiles(base, entry string) ([]string, error) {
	roots := []string{resolve(base, entry)}
	if _, err := os.Stat(roots[0]); err != nil {
		roots, _ = filepath.Glob(resolve(globLiteral.Replace(base), entry)) // a bad pattern matches nothing
	}
	var paths []string
	for _, root := range roots {
		if root != resolve(base, entry) && isPassedOver(root) {
			continue
		}
		if regularFile(root) != nil {
			paths = append(paths, root)
			continue
		}
		if info, err := os.Stat(root); err != nil || !info.IsDir() {
			continue
		}
		within, err := filesWithin(root)
		if err != nil {
			return nil, fmt.Errorf("cannot read the source %s: %w", entry, err)
		}
		paths = append(paths, within...)
	}
	return paths, nil
}

func filesWithin(folder string) ([]string, error) {
	var paths []string
	root := folder + string(filepath.Separator) // which follows a link to a folder
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || path == root:
			return err
		case isPassedOver(path) && entry.IsDir():
			return filepath.SkipDir
		case !isPassedOver(path) && regularFile(path) != nil:
			paths = append(paths, path)
		}
		return nil
	})
	return paths, err
}

// isPassedOver reports whether a path is hidden, an editor's backup, Python's cache
// or a run directory.
func isPassedOver(path string) bool {
	name := filepath.Base(path)
	if strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") || name == "__pycache__" {
		return true
	}
	return isRunDirectory(path)
}

func isRunDirectory(path string) bool {
	_, err := os.Stat(filepath.Join(path, spec.LogsDir))
	return err == nil && regularFile(filepath.Join(path, "manifest.json")) != nil
}

// isExcluded reports whether an entry such as "!*.log" or "!build" matches a file or
// a folder above it. An entry without a slash matches at any depth.
func isExcluded(name string, entries []string) bool {
	for _, entry := range entries {
		pattern, excludes := strings.CutPrefix(entry, exclusion)
		if !excludes {
			continue
		}
		for path := filepath.FromSlash(name); path != filepath.Dir(path); path = filepath.Dir(path) {
			whole, _ := filepath.Match(filepath.Clean(pattern), path) // the pattern was checked
			last, _ := filepath.Match(filepath.Clean(pattern), filepath.Base(path))
			if whole || last {
				return true
			}
		}
	}
	return false
}

func resolve(dir, path string) string {
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}
