package irace

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/formula"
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
			"targetRunnerTimeout = 30\r\ncapping = TRUE\r\nlogFile = paste0('a', 'b')\r\n",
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
		`ants = \[1, 10, 100, 1000\]`, `levels = \[1, 4, 7, 10\]`, `levels = \[0.0001, 0.0022, 0.046, 1\]`, `mode = \["plain", "a, #b"\]`,
	} {
		expect.Match(t, text, want)
	}
	expect.Match(t, notes, "scenario.txt:7: this is R code.*parameters.txt:7: .*nchar.*odd always applies.*scenario.txt:6: capping is not translated")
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

// The expected values are R's, with x = NA, y = "2" and z = 5, and NA counted as false.
func TestConditionsFollowR(t *testing.T) {
	tr := &translator{parameters: []*parameter{{name: "x", factor: "x", condition: "…"}, {name: "y", factor: "y"}, {name: "z", factor: "z"}}}
	for source, want := range map[string]bool{
		`x > 1`: false, `!(x > 1)`: false, `x != "a"`: false, `x > 1 | z == 5`: true, `!(x > 1 & z == 4)`: true, `!(x > 1 || z == 4)`: false,
		`y %in% c(1,2)`: true, `y %in% c("2")`: true, `!x %in% c(1)`: true, `is.na(x) && y == '2'`: true,
		`as.numeric(y) * 2 + 1 >= z`: true, `z - -1 == 6L & TRUE`: true, `z > 1 | z > 2 & z > 9`: true,
	} {
		translated, err := tr.condition(source)
		expect.OK(t, err)
		f, err := formula.Compile(translated, []string{"x", "y", "z"})
		expect.OK(t, err)
		if got, err := f.True(func(name string) string { return map[string]string{"y": "2", "z": "5"}[name] }); got != want || err != nil {
			t.Errorf("%s became %s, which gives %v, %v", source, translated, got, err)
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
	expect.Match(t, text, `a = \[0, 1, 2, 3\]`)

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
