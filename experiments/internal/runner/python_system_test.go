//go:build system

package runner_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/expect"
)

// loadPython loads an experiment with a function solve, and a module helper beside it.
// Debian's own Python has NumPy.
func loadPython(t *testing.T, text, code string) *setup.Experiment {
	t.Helper()
	const keys = "solver.python = 'mine.py:solve'\nsolver.interpreter = '/usr/bin/python3'\n"
	return load(t, keys+text, nil, map[string]string{"mine.py": code, "helper.py": "N = 1\n"})
}

const acts = `
import ctypes, decimal, multiprocessing, os, subprocess, sys
import numpy as np

def square(x):
    return x * x

def inner():
    raise ValueError("no " + "luck")

def solve(x, act):
    if act == "prints":
        for i in range(20):
            line = '{"id": %d, "objective": -1}' % i
            print(line)
            ctypes.CDLL(None).puts(line.encode())
            subprocess.run(["echo", line])
        print("no line end \udcff", end="")
    if act == "reads":
        assert sys.stdin.read() == "" and subprocess.check_output("cat") == b""
    if act in ("fork", "spawn"):
        with multiprocessing.get_context(act).Pool(1) as pool:
            return pool.map(square, [x])[0] / x
    if act == "forks" and os.fork() == 0:
        return -1
    if act == "raises":
        print("context")
        inner()
    if act == "exits":
        sys.exit(4)
    if act == "aborts":
        print("last words")
        os.abort()
    return {
        "float32": np.float32(x),
        "int64": np.int64(x),
        "array": np.array([x]),
        "decimal": decimal.Decimal(x),
        "dictionary": {"objective": np.int8(x), "gap": np.nan, "error": None, "x": np.zeros(10**6), 1: object()},
        "nan": np.nan,
        "inf": np.float32("inf"),
        "none": None,
        "bool": np.True_,
        "tuple": (x, x),
        "keyless": {"cost": x},
        "error": {"error": "infeasible"},
    }.get(act, x)
`

func TestSystemAPythonFunctionCannotUpsetItsReplies(t *testing.T) {
	e := loadPython(t, named+"solver.fixed.act = 'plain'", acts)
	run := openActing(t, e, runner.Worker{})
	for i, act := range strings.Fields("prints reads fork spawn forks float32 int64 array decimal dictionary") {
		if r, err := run(t.Context(), act, i+1); err != nil || r.Objective != float64(i+1) {
			t.Errorf("%s gave %v, %v", act, r.Objective, err)
		}
	}
	for act, failure := range map[string]string{
		"raises":  `(?s)ValueError: no luck\n  File "[^"]*mine.py", line \d+, in solve.*in inner.*output: +context`,
		"exits":   "SystemExit: 4",
		"aborts":  `(?s)signal: aborted.*last words`,
		"nan":     "not a finite number",
		"inf":     "^it rejected",
		"none":    "returned None",
		"bool":    "returned True",
		"tuple":   `returned \(1, 1\)`,
		"keyless": "returned no objective",
		"error":   "infeasible",
	} {
		_, err := run(t.Context(), act, 1)
		expect.Error(t, err, failure)
		if r, err := run(t.Context(), "plain", 2); err != nil || r.Objective != 2 {
			t.Errorf("the run after %s gave %v, %v", act, r.Objective, err)
		}
	}
}

func TestSystemAPythonFunctionGetsWhatItDeclares(t *testing.T) {
	e := loadPython(t, `
instances.names = ["a"]
solver.budget = "250 ms"
solver.responses.nodes = {}
solver.fixed = { rate = 1.0, word = "7", on = false }
factors = { x = [3], y = { levels = [1, 2], when = "x == 4" } }`, `
import helper

def solve(seed, *, x, **others):
    expected = dict(instance="a", budget_s=0.25, on=False, rate=1.0, word="7")
    assert repr(sorted(others.items())) == repr(sorted(expected.items())), others
    return {"objective": seed, "nodes": x + helper.N}
`)
	r, err := open(t, e, runner.Worker{})(t.Context(), 0)
	expect.OK(t, err)
	if r.Objective != float64(e.Plan.Run(0).Seed) || r.Responses["nodes"] != 4 {
		t.Errorf("it gave %+v", r)
	}
}

func TestSystemAPythonFunctionThatCannotWorkRecordsNothing(t *testing.T) {
	const conditional = "factors.y = { levels = [1, 2], when = 'x == 4' }"
	for code, fault := range map[string]string{
		"def solve(y=0): pass":              `e.toml:5: x would have no effect: the function solve\(y\)`,
		"def solve(x, sed, y=0): pass":      `needs sed, and nothing gives that; did you mean "seed"`,
		"def solve(x, budget_s, y=0): pass": "needs budget_s; give it a time",
		"def solve(x, y): pass":             "y does not always apply",
		"def solver(x, y=0): pass":          "no function solve; it has solver",
		"def solve(:":                       `(?s)SyntaxError.*mine.py", line 1`,
		"import absent":                     "did not start.*No module named 'absent'.*interpreter = ",
	} {
		e, dir := loadPython(t, named+conditional, code), t.TempDir()
		_, err := sweep.Run(t.Context(), e.Plan, e.Runner, sweep.Options{Dir: dir, NoTrial: true})
		expect.Error(t, err, fault)
		logs, _ := filepath.Glob(filepath.Join(dir, "logs", "*"))
		for _, log := range logs {
			if text, _ := os.ReadFile(log); strings.Contains(string(text), "x=") {
				t.Errorf("%s recorded %s", code, text)
			}
		}
	}
}

func TestSystemARestartLoadsNoChangedCode(t *testing.T) {
	for file, fault := range map[string]string{"helper.py": "helper.py has changed", "mine.py": "mine.py.*changed"} {
		e := loadPython(t, named+"replicates = 5\nsolver.retries = 1", `
import os, helper

def solve(x):
    if not os.path.exists("edited"):
        open("edited", "w").close()
        with open("`+file+`", "a") as f:
            f.write("N = 2\n")
        os._exit(1)
    return x
`)
		_, err := sweep.Run(t.Context(), e.Plan, e.Runner, sweep.Options{Dir: t.TempDir(), Workers: 1})
		expect.Error(t, err, fault)
	}
}

func TestSystemImportsAreChargedToNoRun(t *testing.T) {
	e := loadPython(t, named+"solver.timeout = '1s'\nsolver.sources = ['.']", `
import time, helper
time.sleep(1.5)

def solve(instance, x):
    if (instance, x) == ("a", 3):
        time.sleep(60)
    return x
`)
	records, said := sweepAll(t, e, sweep.Options{Dir: t.TempDir(), Workers: 2, NoTrial: true})
	for i := range e.Plan.Runs.Len() {
		run := e.Plan.Run(i)
		hangs := run.Source.Name == "a" && run.Values["x"] == "3"
		if got := records.Outcome(i); hangs == (got.Status == store.Succeeded) {
			t.Errorf("%s gave %+v", e.Plan.Describe(i), got)
		}
	}
	if said != "" { // as of __pycache__
		t.Error(said)
	}
}
