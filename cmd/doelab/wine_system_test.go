//go:build system && linux

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

const tinyStudy = `
instances = { generate = "flowshop", n = [10, 20], m = [5], per_size = 2 }
solver = { algorithm = "ig", budget = "20 ms", clock = "work" }
factors.d = [2, 4]
`

// windowsCommands are experiments on testdata/windows/solver.c, whose cost is the square of x.
// Each outcome is a level of x, and the status and objective of both its runs. The timeout
// is short only where x is 4, which hangs, so that a busy machine cannot cause one.
var windowsCommands = []struct{ name, solver, levels, outcomes string }{
	{"slash", `command = "./solver.exe print {x}"`, "2, 3", "2 ok 4, 3 ok 9"},
	{"backslash", `command = ['.\solver.exe', 'print', '{x}']`, "2, 3", "2 ok 4, 3 ok 9"},
	{"timeout", `command = "./solve.bat {x}", timeout = "1 + 60*abs(x-4) s"`, "2, 4", "2 ok 4, 4 timeout"},
	// The second run that hangs has a cost only if the first was killed with its batch file.
	{"at_timeout", `command = "./solve.bat {x}", timeout = "5 + 60*abs(x-4) s", at_timeout = "keep"`, "2, 4", "2 ok 4, 4 ok 16"},
	{"exit_codes", `command = "./solver.exe exit {x}", exit_codes = [10, 20]`, "10, 20, 30", "10 ok 100, 20 ok 400, 30 failed"},
	{"env", `command = "./solver.exe env", env = { X = "{x}" }`, "2, 3", "2 ok 4, 3 ok 9"},
	{"stderr", `command = "./solver.exe stderr {x}", output = "stderr"`, "2, 3", "2 ok 4, 3 ok 9"},
	{"file", `command = "./solver.exe file {x} {scratch}/cost.txt", output = "{scratch}/cost.txt"`, "2, 3", "2 ok 4, 3 ok 9"},
	{"persistent", `command = "./solver.exe serve", persistent = true, timeout = "1 + 60*abs(x-4) s"`, "2, 3, 4, 5", "2 ok 4, 3 failed, 4 timeout, 5 ok 25"},
}

// The batch file is the parent of the process that hangs.
const solveBatch = "@if %1 LSS 4 (solver.exe print %1) else (solver.exe hang %1)\r\n"

func TestSystemWindowsBuildUnderWine(t *testing.T) {
	w := newWorkspace(t, map[string]string{"study.toml": tinyStudy, "solve.bat": solveBatch})
	buildForWindows(t, w.dir)
	startWine(t, w.path("bcryptprimitives.dll"))

	t.Run("study", func(t *testing.T) {
		w := workspace{t, w.dir}
		w.run("wine", "doelab.exe", "run", "study.toml", "--out", "windows")
		w.run("doelab", "run", "study.toml", "--out", "linux")
		if windows, linux := withoutTiming(t, w.path("windows")), withoutTiming(t, w.path("linux")); windows != linux {
			t.Errorf("the runs on Windows:\n%s\nand on Linux:\n%s", windows, linux)
		}
		expect.Match(t, readText(t, w.path("windows", "plots", "means-d.png")), "^.PNG")
	})
	for _, c := range windowsCommands {
		t.Run(c.name, func(t *testing.T) {
			w := workspace{t, w.dir}
			output := w.sweepUnderWine(c.name, c.solver, c.levels)
			var outcomes []string
			for _, run := range w.runsOf(c.name) {
				outcomes = append(outcomes, singleSpaced(run["x"]+" "+run["status"]+" "+run["objective"]))
			}
			slices.Sort(outcomes)
			if got := strings.Join(slices.Compact(outcomes), ", "); got != c.outcomes {
				t.Errorf("got %s, want %s, after:\n%s", got, c.outcomes, output)
			}
		})
	}
	t.Run("memory", func(t *testing.T) {
		output := workspace{t, w.dir}.sweepUnderWine("memory", `command = "./solver.exe print {x}", memory = "1 GB"`, "2, 3")
		expect.Match(t, singleSpaced(output), "memory.toml:4.*Wine does not tell the memory of a running program; remove memory")
	})
}

// sweepUnderWine runs levels of x on two instances, and returns what doelab printed, even if runs failed.
func (w workspace) sweepUnderWine(name, solver, levels string) string {
	file := "instances.names = ['a', 'b']\nplots.formats = 'none'\nfactors.x = [" + levels + "]\nsolver = { " + solver + " }"
	expect.OK(w, os.WriteFile(w.path(name+".toml"), []byte(file), 0o666))
	output, _ := w.command("wine", "doelab.exe", "run", name+".toml", "--workers", "1", "--no-trial").CombinedOutput()
	return string(output)
}

// buildForWindows puts doelab.exe, solver.exe and bcryptprimitives.dll in a directory.
func buildForWindows(t *testing.T, dir string) {
	const gcc = "x86_64-w64-mingw32-gcc"
	source := workspace{t, "."}
	// With -trimpath, as in make dist, whose compiled packages then serve here too.
	source.run("env", "GOOS=windows", "GOARCH=amd64", "CGO_ENABLED=0", "go", "build", "-trimpath", "-buildvcs=false", "-o", dir, ".")
	source.run(gcc, "-o", filepath.Join(dir, "solver.exe"), "testdata/windows/solver.c")
	source.run(gcc, "-shared", "-o", filepath.Join(dir, "bcryptprimitives.dll"), "testdata/windows/bcryptprimitives.c", "-ladvapi32")
}

// startWine boots a Wine of the test's own, with a further system library, and ends it with the test.
func startWine(t *testing.T, library string) {
	prefix := t.TempDir()
	t.Setenv("WINEPREFIX", prefix)
	t.Setenv("TMPDIR", t.TempDir()) // for the server's socket
	t.Setenv("WINEDEBUG", "-all")
	t.Setenv("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=d") // no Mono, no Gecko, no entries in menus
	t.Setenv("DISPLAY", "")

	// Wine's services keep the output of the command that starts them open, so these two have none.
	// Should the test be killed, the server ends after a minute without a program.
	expect.OK(t, exec.Command("wineserver", "--persistent=60").Run())
	t.Cleanup(func() {
		expect.OK(t, exec.Command("wineserver", "--kill").Run())
		expect.OK(t, exec.Command("wineserver", "--wait").Run())
	})
	expect.OK(t, exec.Command("wine", "wineboot", "--init").Run())
	expect.OK(t, os.Rename(library, filepath.Join(prefix, "drive_c", "windows", "system32", filepath.Base(library))))
}
