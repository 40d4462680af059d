//go:build linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// callSolve makes a program of the function in the guide's de.py.
const callSolve = "import de, sys; a = sys.argv; print(de.solve(a[1], int(a[2]), a[3], float(a[4])))"

// useSciPy makes python3 the first on the PATH that has SciPy.
func useSciPy(t testing.TB) {
	doelab, err := exec.LookPath("doelab")
	expect.OK(t, err)
	path := os.Getenv("PATH")
	for _, dir := range filepath.SplitList(path) {
		if exec.Command(filepath.Join(dir, "python3"), "-c", "import scipy").Run() == nil {
			t.Setenv("PATH", filepath.Dir(doelab)+":"+dir+":"+path)
			return
		}
	}
	t.Fatal("no python3 on the PATH has SciPy; on Debian, install python3-scipy")
}

func TestReadmeShowsThePythonExample(t *testing.T) {
	shown, tested := filesOf(readText(t, filepath.Join(repository, "README.md"))), filesOf(guide(t, "python.md"))
	for _, name := range []string{"de.py", "de.toml"} {
		if shown[name] == "" || shown[name] != tested[name] {
			t.Errorf("%s is in the README:\n%s\nand in the guide:\n%s", name, shown[name], tested[name])
		}
	}
}

// BenchmarkPython compares the guide's SciPy example with the same function as a command, which
// starts Python for each run. Both have two workers and no figures. The first ratio is of all that
// a user waits for, trial and analysis included, and the second of the runs alone.
func BenchmarkPython(b *testing.B) {
	useSciPy(b)
	files := filesOf(guide(b, "python.md"))
	files["de.toml"] += "[plots]\nformats = 'none'\n"
	command := `solver.command = "python3 -c '` + callSolve + `' {instance} {seed} {strategy} {recombination}"`
	files["command.toml"] = strings.Replace(files["de.toml"], `solver.python = "de.py:solve"`, command, 1)
	for b.Loop() {
		w := newWorkspace(b, files)
		asFunction, _ := w.measure("doelab", "run", "de.toml", "--workers", "2")
		asCommand, _ := w.measure("doelab", "run", "command.toml", "--workers", "2")
		if function, command := withoutTiming(b, w.path("out", "de")), withoutTiming(b, w.path("out", "command")); function != command {
			b.Fatalf("the function's runs:\n%s\nand the command's:\n%s", function, command)
		}
		b.ReportMetric(asFunction/asCommand, "x-command")
		run := w.meanWallSeconds("de")
		b.ReportMetric(run/w.meanWallSeconds("command"), "x-command-runs")
		b.ReportMetric(run, "s-a-run")
		b.ReportMetric(asFunction, "s-function")
		b.ReportMetric(asCommand, "s-command")
	}
	b.ReportMetric(0, "ns/op")
}

func (w workspace) meanWallSeconds(name string) float64 {
	runs, sum := w.runsOf(name), 0.0
	for _, run := range runs {
		sum += w.number(run["wall_seconds"])
	}
	return sum / float64(len(runs))
}

func (w workspace) number(text string) float64 {
	w.Helper()
	value, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	expect.OK(w, err)
	return value
}
