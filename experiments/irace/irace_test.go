package irace

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

func translate(t testing.TB, files map[string]string) (dir, text, notes string, err error) {
	dir = t.TempDir()
	for name, content := range files {
		expect.OK(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
	}
	text, list, err := Translate(filepath.Join(dir, "scenario.txt"), dir)
	return dir, text, strings.Join(list, "\n"), err
}

func TestTranslate(t *testing.T) {
	dir, text, notes, err := translate(t, map[string]string{
		"scenario.txt": "\xef\xbb\xbfmaxExperiments <- 400 # runs\r\ntrainInstancesFile = 'list'\r\ntrainInstancesDir = \"\"\r\nseed = 7\r\n" +
			"targetRunnerTimeout = 30\r\ncapping = TRUE\r\nlogFile = tempfile()\r\n",
		"list": "# functions\nsphere --dim 10\n\nrastrigin --dim 5\n",
		"parameters.txt": `
mode    "--"        c  (plain, "a, #b")
ants    "--ants="   i,log (1, 1000)
elite   "--elite "  i  (1, "min(ants, 10)") | mode != "plain"
t.max   "-t "       r,log (0.0001, 1)       | elite > 1 | as.numeric(seed) == 2
seed    ""          o  ("", 2)
odd     "-o "       c  (x, y)               | nchar(mode) > 1
[forbidden]
mode == "plain" & ants > 100
[global]
digits = 4
`,
	})
	expect.OK(t, err)
	for _, want := range []string{
		`seed = 7`, `names = \[\n  "sphere --dim 10",\n  "rastrigin --dim 5",`, `timeout = "30 s"`, `max_runs = 400`,
		`"./target-runner {treatment_id} {instance_id} {seed} {instance...} --{mode...} --ants={ants} \[--elite {elite}\] \[-t {t_max}\] {seed_...} \[-o {odd}\]"`,
		`ants = { min = 1, max = 1000, log = true, integer = true }`, `elite = { min = 1, max = 10, integer = true, when`,
		`t_max = { min = 0.0001, max = 1, log = true, digits = 4, when`, `mode = \["plain", "a, #b"\]`,
	} {
		expect.Match(t, text, want)
	}
	expect.Match(t, notes, "parameters.txt:7: .*nchar.*odd always applies.*scenario.txt:7: this is R code.*:6: capping is not translated")
	e, err := experiments.Parse(filepath.Join(dir, "e.toml"), text, experiments.LoadOptions{})
	expect.OK(t, err)
	for d, i := e.Plan().Design, 0; i < d.Len(); i++ {
		l := d.Levels(d.Treatment(i))
		_, hasElite := l["elite"]
		_, hasTime := l["t_max"]
		if hasElite == (l["mode"] == "plain") || hasTime != (hasElite && l["elite"] != "1" || l["seed_"] == "2") ||
			l["mode"] == "plain" && l["ants"] == "1000" || hasElite && l["ants"] == "1" && l["elite"] != "1" {
			t.Errorf("%v breaks the scenario's rules", l)
		}
	}
}

func TestFaults(t *testing.T) {
	for parameters, want := range map[string]string{
		"a -a c (1)": ":1: expected a parameter", `a "" x (1)`: ":1: .* no type", `a "" i (1)`: ":1: .*two bounds", "": "no parameters",
		`a "" r,log (0, 1)`: ":1: .*above 0", `a "" i (1, "a")`: "depend on themselves", "a '' c (1)\na '' c (1)": ":2: a is defined twice",
	} {
		_, _, _, err := translate(t, map[string]string{"scenario.txt": "", "parameters.txt": parameters})
		expect.Error(t, err, want)
	}
}

func TestBadArguments(t *testing.T) {
	dir := t.TempDir()
	for scenario, want := range map[string]string{
		"":                             "name the scenario",
		dir:                            filepath.Base(dir),
		filepath.Join(dir, "lost.txt"): "lost.txt",
	} {
		_, _, err := Translate(scenario, dir)
		expect.Error(t, err, want)
	}
}

func TestOutsizeScenarios(t *testing.T) {
	_, text, _, err := translate(t, map[string]string{"scenario.txt": "digits = 1e15", "parameters.txt": `a "" r (0, 3)`})
	expect.OK(t, err)
	expect.Match(t, text, `a = { min = 0, max = 3 }`)

	// Following both bounds of a cycle would take 2^60 steps.
	parameters := `a "" i ("a", "a")`
	for i := range 60 {
		parameters += fmt.Sprintf("\nb%d '' c (x)", i)
	}
	_, _, _, err = translate(t, map[string]string{"scenario.txt": "", "parameters.txt": parameters})
	expect.Error(t, err, "depend on themselves")

	_, err = new(translator).condition(strings.Repeat("(", maxTokens+1))
	expect.Error(t, err, "more than")
}

func FuzzParameters(f *testing.F) {
	f.Add("a \"-a \" c (x, \"y z\")\nb '' i,log (1, \"max(3, 4)\") | !(a %in% c('x')) || is.na(a)\n[forbidden]\nb > 2")
	f.Fuzz(func(t *testing.T, parameters string) {
		if _, text, _, err := translate(t, map[string]string{"scenario.txt": "", "parameters.txt": parameters}); err == nil && !strings.Contains(text, "[factors]") {
			t.Error("no factors in", text)
		}
	})
}
