//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/internal/expect"
)

const sweepFile = `
replicates = 50
[instances]
generate = "flowshop"
n = [30]
m = [5, 8]
[solver]
algorithm = "ig"
budget = "400 ms"
clock = "work"
[factors]
d = [2, 3, 4]
T = [0, 0.4]
[plots]
formats = "none"
`

// until polls for a condition, and fails the test if it never holds.
func (w workspace) until(what string, holds func() bool) {
	w.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (w workspace) logs(dir string) []string {
	logs, err := filepath.Glob(w.path(dir, "logs", "*.log"))
	expect.OK(w, err)
	return logs
}

// records counts the whole records in a run directory's logs.
func (w workspace) records(dir string) (count int) {
	for _, log := range w.logs(dir) {
		text, _ := os.ReadFile(log)
		count += bytes.Count(text[:bytes.LastIndexByte(text, '\n')+1], []byte("\trun\t"))
	}
	return count
}

// start starts doelab, and collects what it prints.
func (w workspace) start(args ...string) (*exec.Cmd, *strings.Builder) {
	cmd, output := w.command("doelab", args...), &strings.Builder{}
	cmd.Stdout, cmd.Stderr = output, output
	expect.OK(w, cmd.Start())
	w.Cleanup(func() { _ = cmd.Process.Kill() }) // if the test ended early
	return cmd, output
}

// fail runs a program that must end with an exit status, and returns all that it printed.
func (w workspace) fail(status int, name string, args ...string) string {
	w.Helper()
	out, err := w.command(name, args...).CombinedOutput()
	expect.Error(w, err, "^exit status "+strconv.Itoa(status)+"$")
	return string(out)
}

func (w workspace) sameRuns(a, b string) {
	w.Helper()
	if withoutTiming(w, w.path(a)) != withoutTiming(w, w.path(b)) {
		w.Errorf("the runs in %s and %s differ", a, b)
	}
}

func TestDamageLosesNothingWhole(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, map[string]string{"e.toml": sweepFile})
	w.run("doelab", "run", "e.toml", "--out", "calm")

	// To the writer, a limit on the size of files is a full disk.
	out := w.fail(1, "sh", "-c", `trap '' XFSZ; ulimit -f 20; exec doelab run e.toml --out full`)
	expect.Match(t, out, "cannot record runs: .*recorded so far are safe")
	whole := w.records("full")
	expect.Match(t, w.run("doelab", "run", "e.toml", "--out", "full"), "Resuming: "+strconv.Itoa(whole)+" done")
	w.sameRuns("calm", "full")

	expect.OK(t, os.CopyFS(w.path("torn"), os.DirFS(w.path("calm"))))
	log := w.logs("torn")[0]
	text, err := os.ReadFile(log)
	expect.OK(t, err)
	text[bytes.Index(text[len(text)/2:], []byte("\tok\t"))+len(text)/2+4] ^= 1 // another objective
	expect.OK(t, os.WriteFile(log, text[:len(text)-9], 0o644))
	expect.Match(t, w.run("doelab", "status", "torn"), `598 of 600 runs done.*log:\d+: a corrupt record.*log:601: the last record is incomplete`)
	expect.Match(t, w.run("doelab", "run", "e.toml", "--out", "torn"), "corrupt record.*598 done, 2 to go")
	w.sameRuns("calm", "torn")
}

func TestInterruptStopsALongRun(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, map[string]string{"e.toml": strings.Replace(sweepFile, "400 ms", "10000 h", 1)})
	cmd, output := w.start("run", "e.toml", "--out", "o")
	w.until("the log", func() bool { return w.logs("o") != nil })
	expect.Match(t, w.fail(1, "doelab", "run", "e.toml", "--out", "o"), "another doelab is running in o")
	expect.OK(t, cmd.Process.Signal(syscall.SIGINT))
	expect.Error(t, cmd.Wait(), "exit status 130")
	expect.Match(t, output.String(), "0 of 600 runs are safe in o. Run the same command again")
	expect.Match(t, w.run("doelab", "status", "o"), "0 failed.*600 to go")
}

// optuna-dashboard 545: looking at a study crashed it. Optuna 815 and 5138: writers
// that shared a file corrupted it.
func TestShardsAndOnlookersShareADirectory(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, map[string]string{"e.toml": sweepFile})
	w.run("doelab", "run", "e.toml", "--out", "calm")
	first, _ := w.start("run", "e.toml", "--out", "o", "--shard", "1/3")
	second, _ := w.start("run", "e.toml", "--out", "o", "--shard", "2/3")
	w.until("some runs", func() bool { return w.records("o") > 100 })
	w.run("doelab", "status", "o")
	expect.Match(t, w.run("doelab", "analyze", "o"), "the experiment is incomplete")
	expect.OK(t, first.Wait())
	expect.OK(t, second.Wait())
	if w.records("o") != 400 || len(w.logs("o")) != 2 {
		t.Errorf("%d records in %d logs", w.records("o"), len(w.logs("o")))
	}

	w.run("doelab", "run", "e.toml", "--out", "elsewhere", "--shard", "3/3")
	for range 2 {
		expect.Match(t, w.run("doelab", "merge", "o", "elsewhere", "--out", "all"), "600 of 600 runs done")
	}
	w.run("doelab", "analyze", "all")
	w.sameRuns("calm", "all")
	expect.OK(t, os.WriteFile(w.path("e.toml"), []byte(strings.Replace(sweepFile, "400 ms", "4 ms", 1)), 0o644))
	w.run("doelab", "run", "e.toml", "--out", "unlike")
	expect.Match(t, w.fail(2, "doelab", "merge", "unlike", "--out", "all"), "solver.budget")
}

// stubbornSolver ignores TERM, and so does the grandchild whose number it notes.
var stubbornSolver = map[string]string{
	"solver": "#!/bin/sh\n[ \"$1\" = quick ] && echo 1 && exit\ntrap '' TERM\nsh -c 'sleep 600 & echo $! >> pids; wait'\n",
	"e.toml": "instances.names = ['a', 'b']\nfactors.mode = ['quick', 'stuck']\nplots.formats = 'none'\n[solver]\ncommand = './solver {mode}'\n",
}

func (w workspace) grandchildren() []string {
	text, _ := os.ReadFile(w.path("pids"))
	return strings.Fields(string(text))
}

func (w workspace) awaitTheEndOfGrandchildren() {
	for _, text := range w.grandchildren() {
		pid, err := strconv.Atoi(text)
		expect.OK(w, err)
		w.until("the end of process "+text, func() bool {
			stat, _ := os.ReadFile("/proc/" + text + "/stat") // dead, but perhaps not yet reaped
			return syscall.Kill(pid, 0) != nil || bytes.Contains(stat, []byte(") Z "))
		})
	}
}

// SMAC3 1020 and hyperfine 576: there was no dependable timeout.
func TestTimeoutEndsTheWholeGroup(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t, map[string]string{"solver": stubbornSolver["solver"], "e.toml": stubbornSolver["e.toml"] + "timeout = '1s'"})
	expect.Match(t, w.fail(1, "doelab", "run", "e.toml", "--workers", "4", "--no-trial"), `2 of 4 runs did not succeed.*ran\s+out\s+of\s+time\s+after\s+1s`)
	expect.Match(t, withoutTiming(t, w.path("out", "e")), `a,stuck,1,\d+,timeout,,`)
	if w.awaitTheEndOfGrandchildren(); len(w.grandchildren()) != 2 {
		t.Errorf("grandchildren %v", w.grandchildren())
	}
}

func TestNoChildOutlivesTheSweep(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			w := newWorkspace(t, stubbornSolver)
			cmd, _ := w.start("run", "e.toml", "--workers", "4", "--no-trial")
			w.until("two grandchildren", func() bool { return len(w.grandchildren()) == 2 && w.records("out/e") == 2 })
			if signal != syscall.SIGKILL { // a stop takes back the runs of its last second
				time.Sleep(1500 * time.Millisecond)
			}
			expect.OK(t, cmd.Process.Signal(signal))
			expect.Error(t, cmd.Wait(), "exit status 130|killed")
			w.awaitTheEndOfGrandchildren()
			expect.Match(t, w.run("doelab", "status", "out/e"), "2 ok, 0 failed, 0 timed out; 2 to go")
		})
	}
}
