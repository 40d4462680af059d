//go:build system

package main

import "testing"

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
