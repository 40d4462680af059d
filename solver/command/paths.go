package command

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// anchorer returns the rewriter that anchors the paths of a run that starts elsewhere.
func (p *Program) anchorer(values map[string]string) (rewriter, error) {
	base, err := filepath.Abs(p.Dir)
	return func(template, filled string) string {
		var levels []string
		for _, name := range p.Template.names(template) {
			if slices.Contains(p.Levels, name) {
				levels = append(levels, values[name])
			}
		}
		return anchor(base, filled, levels...)
	}, err
}

// IsTakenForWord reports whether a level has the name of something in Dir, and yet
// [Program.RunIn] passes it as it is, since it is not written as a path.
func (p *Program) IsTakenForWord(level string) bool {
	if p == nil {
		return false
	}
	_, err := os.Stat(join(p.Dir, level))
	return err == nil && anchor(p.Dir, level, level) != anchor(p.Dir, level)
}

// anchor rewrites an argument so that the files which it names in the absolute directory
// base are found from anywhere. The path may be all of it, or follow "=" or "@".
// levels are those that the argument was filled with.
func anchor(base, arg string, levels ...string) string {
	if paths, ok := anchorList(base, arg, levels); ok {
		return paths
	}
	if name, value, found := strings.Cut(arg, "="); found {
		return name + "=" + anchor(base, value, levels...)
	}
	if file, found := strings.CutPrefix(arg, "@"); found {
		return "@" + anchor(base, file, levels...)
	}
	return arg
}

// anchorList anchors a path, or a list of them such as Java's class path.
func anchorList(base, text string, levels []string) (string, bool) {
	if isPathIn(base, text, levels) {
		return join(base, text), true
	}
	paths := filepath.SplitList(text)
	for i, path := range paths {
		switch {
		case filepath.IsAbs(path):
		case isPathIn(base, path, levels), path == "." && len(paths) > 1:
			paths[i] = join(base, path)
		default:
			return "", false
		}
	}
	return strings.Join(paths, string(filepath.ListSeparator)), true
}

// isPathIn reports whether text is the relative path of something in base, or of a place
// in one of its subdirectories. A number is never a path, and "." is where the program runs.
//
// What comes from a level may be a word such as tabu or best/1, so it is a path only if it
// is written as one, with a slash or as a file with an extension, and is there or begins with a dot.
func isPathIn(base, text string, levels []string) bool {
	_, isNumber := number.Parse(text)
	if isNumber || filepath.IsAbs(text) || filepath.Clean(text) == "." {
		return false
	}
	info, err := os.Stat(join(base, text))
	inLevel := slices.ContainsFunc(levels, func(level string) bool { return strings.Contains(level, text) })
	if inLevel && !strings.HasPrefix(text, ".") {
		return err == nil && (filepath.Base(text) != text || !info.IsDir() && filepath.Ext(text) != "")
	}
	if err == nil {
		return true
	}
	parent := filepath.Dir(text)
	info, err = os.Stat(join(base, parent))
	return parent != "." && err == nil && info.IsDir()
}

// join does not clean the path, since ".." after a link and a final slash have a meaning.
func join(base, path string) string { return base + string(filepath.Separator) + path }
