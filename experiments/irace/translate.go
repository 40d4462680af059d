package irace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/shellwords"
	"github.com/doelab/doelab/internal/tomltree"
)

type translator struct {
	scenario
	parameters []*parameter
	forbidden  []line
	// outOfBounds are the formulas that keep parameters within dependent bounds.
	outOfBounds []string
	digits      int
	// target is the directory of the experiment file.
	target string
	notes  []string
	out    strings.Builder
}

func (t *translator) note(l line, format string, args ...any) {
	t.notes = append(t.notes, l.errorf(format, args...).Error())
}

func (t *translator) printf(format string, args ...any) { fmt.Fprintf(&t.out, format, args...) }

// Translate returns the text of an experiment file, to be saved in dir, for a
// scenario. notes name what it could not translate, and stand in the file too.
func Translate(scenarioFile, dir string) (text string, notes []string, err error) {
	if scenarioFile == "" {
		return "", nil, errors.New("name the scenario file, which is usually scenario.txt")
	}
	t := &translator{}
	if t.target, err = filepath.Abs(dir); err != nil {
		return "", nil, err
	}
	if err := t.read(scenarioFile); err != nil {
		return "", nil, err
	}
	if err := t.write(); err != nil {
		return "", nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(t.settings)) {
		if key == "parallel" {
			t.note(t.settings[key], "parallel is not translated; doelab uses every CPU, or --workers %s", t.settings[key].text)
		} else if !t.scenario.read[key] {
			t.note(t.settings[key], "%s is not translated", key)
		}
	}
	text = "# Translated from an irace scenario. Each range has become a few levels: edit them.\n"
	for _, note := range t.notes {
		text += "# Note: " + strings.Join(strings.Fields(note), " ") + "\n"
	}
	return text + t.out.String(), t.notes, nil
}

func (t *translator) read(scenarioFile string) (err error) {
	if err := t.readScenario(scenarioFile); err != nil {
		return err
	}
	if err := t.readParameters(t.path("parameterFile", "parameters.txt")); err != nil {
		return err
	}
	if path := t.path("forbiddenFile", ""); path != "" {
		more, err := readLines(path)
		if t.forbidden = append(t.forbidden, more...); err != nil {
			return err
		}
	}
	t.digits, err = t.whole("digits", 4)
	for _, p := range t.parameters {
		err = cmp.Or(err, t.chooseLevels(p, 0))
	}
	return err
}

// relative writes a path as seen from a directory, if it is within reach.
func relative(from, path string) string {
	if r, err := filepath.Rel(from, path); err == nil && !strings.HasPrefix(filepath.ToSlash(r), "../../../") {
		return filepath.ToSlash(r)
	}
	return path
}

// leastTreatments is the fewest that an instance should get.
const leastTreatments = 5

func (t *translator) write() error {
	seed, seedErr := t.whole("seed", 1)
	maxRuns, runsErr := t.whole("maxExperiments", 0)
	timeout, timeoutErr := t.whole("targetRunnerTimeout", 0)
	instances, err := t.trainingInstances()
	missing := errors.Is(err, fs.ErrNotExist) && t.text("trainInstancesFile") == "" || err == nil && len(instances) == 0
	if missing {
		instances, err = []string{filepath.Join(t.path("trainInstancesDir", "Instances"), "*")}, nil
		t.note(line{file: filepath.Dir(instances[0])}, "there are no instances here yet; add them before you run")
	}
	if err := cmp.Or(seedErr, runsErr, timeoutErr, err); err != nil {
		return err
	}
	if maxRuns == 0 {
		maxRuns = 1000
		t.note(line{file: "maxExperiments"}, "it is not set, so max_runs is %d", maxRuns)
	}
	if most := max(1, maxRuns/leastTreatments); len(instances) > most {
		t.note(line{file: "maxExperiments"}, "%d runs are too few for %d instances, so an even choice of %d is kept", maxRuns, len(instances), most)
		for k := range most {
			instances[k] = instances[k*len(instances)/most]
		}
		instances = instances[:most]
	}
	t.printf("seed = %d\n\n[instances]\n", seed)
	t.writeSolver(t.writeInstances(instances, missing), timeout)
	t.writeFactors()
	t.writeDesign(maxRuns, len(instances))
	return nil
}

// writeInstances returns the placeholder that passes an instance as irace would.
func (t *translator) writeInstances(instances []string, pattern bool) (placeholder string) {
	key, placeholder := "files", "{instance}"
	if !pattern && slices.ContainsFunc(instances, func(path string) bool {
		info, err := os.Stat(path)
		return err != nil || info.IsDir() || !filepath.IsAbs(path)
	}) { // some are not files, or carry arguments
		key, placeholder = "names", "{instance...}"
	}
	t.printf("%s = [\n", key)
	for _, instance := range instances {
		if key == "files" {
			instance = relative(t.target, instance)
		}
		t.printf("  %s,\n", tomltree.Quote(instance))
	}
	t.printf("]\n")
	return placeholder
}

func (t *translator) writeSolver(instance string, timeout int) {
	dir := t.path("execDir", ".")
	if _, err := os.Stat(dir); err != nil {
		t.note(t.settings["execDir"], "the directory %s does not exist; create it before you run", dir)
	}
	runner := relative(dir, t.path("targetRunner", "target-runner"))
	if !strings.Contains(runner, "/") {
		runner = "./" + runner
	}
	words := []string{shellwords.Join(runner), "{treatment_id}", "{instance_id}", "{seed}", instance}
	if launcher := t.text("targetRunnerLauncher"); launcher != "" {
		words = slices.Insert(words, 0, shellwords.Join(launcher))
	}
	for _, p := range t.parameters {
		words = append(words, p.arguments())
	}
	t.printf("\n[solver]\ncommand = %s\ndir = %s\n", tomltree.Quote(strings.Join(words, " ")), tomltree.Quote(relative(t.target, dir)))
	t.printf("pattern = '^\\s*(\\S+)'   # the cost is the first word of the last line; Inf fails the run\n")
	if timeout > 0 {
		t.printf("timeout = \"%d s\"\n", timeout)
	}
}

// arguments returns a parameter's part of the command. irace joins the switch and
// the value, and splits the whole at spaces.
func (p *parameter) arguments() string {
	placeholder := "{" + p.factor + "}"
	if slices.ContainsFunc(p.levels, func(level string) bool { return strings.ContainsAny(level, " \t") }) {
		placeholder = "{" + p.factor + "...}"
	}
	const mark = "@VALUE@"
	text := strings.Replace(shellwords.Join(strings.Fields(p.flag+mark)...), mark, placeholder, 1)
	if p.condition != "" {
		return "[" + text + "]"
	}
	return text
}

func (t *translator) writeFactors() {
	t.printf("\n[factors]\n")
	for _, p := range t.parameters {
		var levels []string
		for _, level := range p.levels {
			levels = append(levels, tomltree.FormatLevel(level))
		}
		value := "[" + strings.Join(levels, ", ") + "]"
		if p.condition != "" {
			if when, err := t.condition(p.condition); err != nil {
				t.note(p.line, "the condition %s is not translated (%v), so %s always applies", p.condition, err, p.name)
			} else {
				value = fmt.Sprintf("{ levels = %s, when = %s }", value, quoteFormula(when))
			}
		}
		if p.kind != "c" && p.kind != "o" {
			value += fmt.Sprintf("   # %s (%s)", p.kind, strings.Join(p.domain, ", "))
		}
		t.printf("%s = %s\n", p.factor, value)
	}
}

// quoteFormula prefers single quotes, since formulas have double ones inside.
func quoteFormula(formula string) string {
	if strings.ContainsFunc(formula, func(r rune) bool { return r == '\'' || r < ' ' }) {
		return tomltree.Quote(formula)
	}
	return "'" + formula + "'"
}

func (t *translator) writeDesign(maxRuns, instances int) {
	formulas := t.outOfBounds
	for _, l := range t.forbidden {
		if formula, err := t.condition(l.text); err != nil {
			t.note(l, "%s is not translated (%v), so it is not forbidden", l.text, err)
		} else {
			formulas = append(formulas, formula)
		}
	}
	t.printf("\n[design]\nmax_runs = %d   # a balanced fraction of this size\n", maxRuns)
	if formulas != nil {
		t.printf("forbidden = [\n")
		for _, formula := range formulas {
			t.printf("  %s,\n", quoteFormula(formula))
		}
		t.printf("]\n")
	}
	// Interactions are fitted if there are three runs for each parameter of the model.
	main, columns, order := 0, 0, 1
	for _, p := range t.parameters {
		main, columns = main+len(p.levels)-1, columns+(main+1)*(len(p.levels)-1)
	}
	if k := len(t.parameters); 3*(columns+instances) <= maxRuns && columns <= anova.MaxColumns && k*(k+1)/2 <= anova.MaxTerms {
		order = 2
	}
	t.printf("\n[analysis]\norder = %d\nreference = \"best-found\"   # if a best cost can be 0, use \"rdi\"\n", order)
}
