package command

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// anchor rewrites an argument so that the files which it names in the absolute directory
// base are found from anywhere. The path may be all of it, or follow "=" or "@".
func anchor(base, arg string) string {
	if paths, ok := anchorList(base, arg); ok {
		return paths
	}
	if name, value, found := strings.Cut(arg, "="); found {
		return name + "=" + anchor(base, value)
	}
	if file, found := strings.CutPrefix(arg, "@"); found {
		return "@" + anchor(base, file)
	}
	return arg
}

// anchorList anchors a path, or a list of them such as Java's class path.
func anchorList(base, text string) (string, bool) {
	if isPathIn(base, text) {
		return join(base, text), true
	}
	paths := filepath.SplitList(text)
	for i, path := range paths {
		switch {
		case filepath.IsAbs(path):
		case isPathIn(base, path), path == "." && len(paths) > 1:
			paths[i] = join(base, path)
		default:
			return "", false
		}
	}
	return strings.Join(paths, string(filepath.ListSeparator)), true
}

// isPathIn reports whether text is the relative path of something in base, or of a place
// in one of its subdirectories. A number is never a path, and "." is where the program runs.
func isPathIn(base, text string) bool {
	_, isNumber := number.Parse(text)
	if isNumber || filepath.IsAbs(text) || filepath.Clean(text) == "." {
		return false
	}
	if _, err := os.Stat(join(base, text)); err == nil {
		return true
	}
	parent := filepath.Dir(text)
	info, err := os.Stat(join(base, parent))
	return parent != "." && err == nil && info.IsDir()
}

// join does not clean the path, since ".." after a link and a final slash have a meaning.
func join(base, path string) string { return base + string(filepath.Separator) + path }
