package irace

import (
	"cmp"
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

var beforeComment = regexp.MustCompile(`^(?:[^#"']|` + quoted + `|"[^"]*"|["'])*`)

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
	// code has the settings whose values only R could work out.
	code map[string]bool
}

var assignment = regexp.MustCompile(`^([A-Za-z.][\w.]*)\s*(?:=|<-)\s*(.*)$`)

// essential are the settings without which the target-runner is not called as irace would call it.
var essential = strings.Fields(`parameterFile forbiddenFile forbiddenExps execDir instances trainInstancesDir
	trainInstancesFile targetRunner targetRunnerLauncher targetRunnerLauncherArgs targetCmdline targetEvaluator
	repairConfiguration boundMax digits`)

func (t *translator) readScenario(path string) error {
	lines, err := readLines(path)
	if err != nil {
		return err
	}
	t.scenario = scenario{settings: map[string]line{}, read: map[string]bool{}, code: map[string]bool{}}
	if t.dir, err = filepath.Abs(filepath.Dir(path)); err != nil {
		return err
	}
	for _, l := range statements(lines) {
		parts := assignment.FindStringSubmatch(l.text)
		if parts == nil {
			t.readCode(l)
			continue
		}
		key := parts[1]
		value, ok := t.constant(parts[2], 0)
		t.code[key] = !ok
		delete(t.settings, key)
		switch {
		case ok:
			t.settings[key] = line{value, l.file, l.number}
		case key == "targetRunner" && strings.HasPrefix(parts[2], "function"):
			t.obstacle(l, "targetRunner is an R function, which doelab cannot call; move it to a script "+
				"(Rscript can run one) that prints the cost, and name that in the command under [solver]")
		case slices.Contains(essential, key):
			t.obstacle(l, "%s is R code, which is not translated; write out its value, or remove it, and translate again", key)
		case key[0] != '.': // the user's own variables matter only where they are used
			t.note(l, "this is R code, which is not translated: %.60s", l.text)
		}
	}
	return nil
}

// readCode reports a statement that is no assignment.
func (t *translator) readCode(l line) {
	mentions := func(key string) bool { return strings.Contains(l.text, key) }
	if mentions("source(") || slices.ContainsFunc(essential, mentions) {
		t.obstacle(l, "this R code may change settings, and is not translated: %.60s; "+
			"write them out, and translate again", l.text)
		return
	}
	t.note(l, "this is R code, which is not translated: %.60s", l.text)
}

// isOn returns a setting that is true or false.
func (s *scenario) isOn(key string) bool {
	return !slices.Contains([]string{"", "0", "FALSE", "F", "false"}, s.text(key))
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
