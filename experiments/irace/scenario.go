package irace

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/textfile"
)

// maxFileBytes is the largest of a scenario's files.
const maxFileBytes = 16 << 20

// A line is one of a file that is not blank, without its comment.
type line struct {
	text, file string
	number     int
}

func (l line) errorf(format string, args ...any) error {
	return textfile.Errorf(l.file, l.number, format, args...)
}

var beforeComment = regexp.MustCompile(`^(?:[^#"']|"[^"]*"|'[^']*'|["'])*`)

func readLines(path string) (lines []line, err error) {
	text, err := textfile.Read(path, maxFileBytes)
	for i, raw := range strings.Split(text, "\n") {
		if raw = strings.TrimSpace(beforeComment.FindString(raw)); raw != "" {
			lines = append(lines, line{raw, path, i + 1})
		}
	}
	return lines, err
}

func unquote(text string) string {
	if text = strings.TrimSpace(text); len(text) > 1 && (text[0] == '"' || text[0] == '\'') && text[len(text)-1] == text[0] {
		return text[1 : len(text)-1]
	}
	return text
}

// A scenario is the settings of scenario.txt.
type scenario struct {
	dir      string
	settings map[string]line // with the value as the text
	read     map[string]bool
}

var (
	assignment = regexp.MustCompile(`^([A-Za-z][\w.]*)\s*(?:=|<-)\s*(.*?);?$`)
	literal    = regexp.MustCompile(`^("[^"]*"|'[^']*'|[-+\w.]+)$`)
)

func (t *translator) readScenario(path string) error {
	lines, err := readLines(path)
	if err != nil {
		return err
	}
	t.scenario = scenario{settings: map[string]line{}, read: map[string]bool{}}
	if t.dir, err = filepath.Abs(filepath.Dir(path)); err != nil {
		return err
	}
	for _, l := range lines {
		parts := assignment.FindStringSubmatch(l.text)
		switch {
		case parts == nil || !literal.MatchString(parts[2]):
			t.note(l, "this is R code, which is not translated: %s", l.text)
		case !slices.Contains([]string{"", "NA", "NULL"}, unquote(parts[2])):
			l.text = unquote(parts[2])
			t.settings[parts[1]] = l
		}
	}
	return nil
}

func (s *scenario) text(key string) string {
	s.read[key] = true
	return s.settings[key].text
}

// whole returns a setting that is a whole number, or a default.
func (s *scenario) whole(key string, byDefault int) (int, error) {
	text := strings.TrimSuffix(s.text(key), "L")
	x, ok := number.Parse(cmp.Or(text, strconv.Itoa(byDefault)))
	if !ok || x < 0 || x > 1e15 {
		return 0, s.settings[key].errorf("%s must be a number that is not negative", key)
	}
	return int(x), nil
}

// path returns a setting that is a path, or a default, made absolute.
func (s *scenario) path(key, byDefault string) string {
	path := cmp.Or(s.text(key), byDefault)
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		path = filepath.Join(home, path[2:])
	}
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.dir, path)
}

// trainingInstances returns the lines of the instance list with the directory in
// front, or without a list the directory's files.
func (s *scenario) trainingInstances() (instances []string, err error) {
	dir, list := s.path("trainInstancesDir", ""), s.path("trainInstancesFile", "")
	if list == "" {
		err = filepath.WalkDir(cmp.Or(dir, filepath.Join(s.dir, "Instances"))+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
				instances = append(instances, path)
			}
			return err
		})
		return instances, err
	}
	lines, err := readLines(list)
	for _, l := range lines {
		if dir != "" {
			l.text = dir + string(filepath.Separator) + l.text
		}
		if !slices.Contains(instances, l.text) {
			instances = append(instances, l.text)
		}
	}
	return instances, err
}
