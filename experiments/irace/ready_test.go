//go:build unix

package irace

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

func TestEachObstacleIsSaidOnce(t *testing.T) {
	const function = "targetRunner <- function(experiment, scenario)\n{\n  x <- experiment$configuration\n" +
		"  list(cost = 1)\n}\n"
	for want, changes := range map[string]files{
		"scenario.txt:2: targetRunner is an R function": {"scenario.txt": function, "target-runner": "-"},
		"no such target-runner":                         {"target-runner": "-"},
		"not executable.*chmod":                         {"scenario.txt": "targetRunner = 'r.sh'", "r.sh": ""},
		"launcher .* is missing":                        {"scenario.txt": "targetRunnerLauncher = './absent'"},
		"absent: there are no instances":                {"scenario.txt": "trainInstancesDir = 'absent'"},
		"list: there are no instances":                  {"scenario.txt": "trainInstancesFile = 'list'", "list": ""},
		"list:1: .*a shell would":                       {"scenario.txt": "trainInstancesFile = 'list'", "list": "$D/a"},
		"list:1: .*quote is not closed":                 {"scenario.txt": "trainInstancesFile = 'list'", "list": "it's"},
		"does not exist; create it":                     {"scenario.txt": "execDir = 'absent'"},
		"instances is R code":                           {"scenario.txt": "instances = rnorm(9)"},
		"may change settings":                           {"scenario.txt": "source('common.txt')"},
		"targetEvaluator is not translated":             {"scenario.txt": "targetEvaluator = 'e'"},
		"b always applies":                              {"parameters.txt": "a '' c (x, y)\nb '' c (1, 2) | nchar(a) > 1"},
		"so it is not forbidden":                        {"parameters.txt": "a '' c (x, y)\n[forbidden]\na == c(1, 2)"},
		`e.toml:\d+: duplicate level`:                   {"parameters.txt": "a '' c (1, 1.0)"},
	} {
		changes["scenario.txt"] = "maxExperiments = 500\n" + changes["scenario.txt"]
		translation := translateIn(t, newScenario(t, changes))
		if len(translation.Obstacles) != 1 || translation.Notes != nil {
			t.Fatalf("want only %q, got %q and %q", want, translation.Obstacles, translation.Notes)
		}
		expect.Match(t, translation.Obstacles[0], want)
		expect.Match(t, translation.Text, "# Before you run: .*"+want)
	}
}

func TestBudgetIsUsedOrThatIsSaid(t *testing.T) {
	changes := files{"scenario.txt": "maxExperiments = 5000", "parameters.txt": `a "--a " r (-2, 2)`}
	if runs := loadIn(t, newScenario(t, changes)).Plan().Len(); runs != 5000/12*12 {
		t.Errorf("%d runs are planned", runs)
	}
	changes["scenario.txt"] += "\ndeterministic = TRUE"
	dir := newScenario(t, changes)
	if runs := loadIn(t, dir).Plan().Len(); runs != 12 {
		t.Errorf("%d runs of a deterministic solver are planned", runs)
	}
	expect.Match(t, strings.Join(translateIn(t, dir).Notes, "\n"), "12 of the 5000 runs")
}

func TestCostComesBeforeTime(t *testing.T) {
	for _, output := range []string{`7 0.5`, `\n 7\n0.5\n`} {
		dir := newScenario(t, files{
			"scenario.txt":  "maxExperiments = 15",
			"target-runner": "#!/bin/sh\nprintf '" + output + "'",
		})
		d, err := loadIn(t, dir).Run(t.Context(), experiments.RunOptions{Dir: filepath.Join(dir, "out")})
		expect.OK(t, err)
		runs, err := d.Table("")
		expect.OK(t, err)
		costs, err := runs.Column("objective")
		expect.OK(t, err)
		if cost := costs.Text(0); cost != "7" {
			t.Errorf("the cost of %s is %s", output, cost)
		}
	}
}
