//go:build system

package main

import (
	"os"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestSystemAPythonFunctionOnSlurm(t *testing.T) {
	startSlurm(t)
	w := newWorkspace(t, map[string]string{
		"mine.py": "def solve(seed, d):\n    return 1000 + 10 * d + seed % (20 + d)\n",
		"e.toml": `replicates = 2
instances.names = ["a", "b", "c", "d"]
solver.python = "mine.py:solve"
factors.d = [1, 2, 3]
plots.formats = "none"`,
	})
	w.run("doelab", "run", "e.toml", "--out", "local")
	w.run("doelab", "submit", "e.toml", "--out", "cluster", "--partition", "p", "--time", "5", "--wait")
	w.sameRuns("local", "cluster")
}

func TestSystemBestKeepsTheTypesThatAFunctionGets(t *testing.T) {
	w := newWorkspace(t, map[string]string{
		"mine.py": "def solve(seed, x, tag):\n    return 1000 + 100 * x + 100 * int(tag) + seed % (int(x) + 7)\n",
		"e.toml": `instances.names = ["a", "b", "c", "d"]
solver.python = "mine.py:solve"
factors = { x = [1.0, 2.0], tag = ["1", "2"] }
plots.formats = "none"`,
	})
	w.run("doelab", "run", "e.toml", "--out", "out")
	best, err := os.ReadFile(w.path("out/best.toml"))
	expect.OK(t, err)
	if !strings.HasSuffix(string(best), "x = 1.0\ntag = \"1\"\n") {
		t.Errorf("best.toml has lost a type:\n%s", best)
	}
}
