//go:build unix

package runner_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/expect"
)

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

func TestAKilledSweepLeavesNoSolverAndResumes(t *testing.T) {
	dir := t.TempDir()
	file, stall := filepath.Join(dir, "e.toml"), filepath.Join(dir, "stall")
	text := standInText(t, "stalls", named+"replicates = 5")
	expect.OK(t, os.WriteFile(stall, nil, 0o666))
	self, err := os.Executable()
	expect.OK(t, err)
	doelab := exec.Command(self, "sweep", file, text)
	doelab.Dir = dir
	expect.OK(t, doelab.Start())
	defer doelab.Process.Kill() //nolint:errcheck // it has been killed, unless the test failed early

	var stalled []string
	await(t, "both solvers are busy", func() bool {
		stalled, _ = filepath.Glob(filepath.Join(dir, "pid-*"))
		return len(stalled) == 2
	})
	expect.OK(t, doelab.Process.Kill())
	expect.Error(t, doelab.Wait(), "killed")
	for _, path := range stalled {
		pid, err := strconv.Atoi(strings.TrimPrefix(filepath.Base(path), "pid-"))
		expect.OK(t, err)
		await(t, "the solver has ended", func() bool { return syscall.Kill(pid, 0) != nil })
	}

	expect.OK(t, os.Remove(stall))
	e, err := setup.Parse(file, text, setup.Options{})
	expect.OK(t, err)
	kept := -1
	progress := func(p sweep.Progress) {
		if kept < 0 {
			kept = p.Done
		}
	}
	records, _ := sweepAll(t, e, sweep.Options{Dir: filepath.Join(dir, "out"), Workers: 3, Progress: progress})
	if kept < 7 { // each solver made four, and one of those was for the trial
		t.Errorf("%d runs were kept", kept)
	}
	for i := range e.Plan.Runs.Len() {
		checkTruth(t, e, records, i)
	}
}

// BenchmarkPersistentRun is a whole sweep of a solver that replies at once. Its cpu-ms/run is
// what a run costs doelab, with the log, and the target for that is 0.3.
func BenchmarkPersistentRun(b *testing.B) {
	const runs = 20_000
	text := standInText(b, "plain", fmt.Sprintf("replicates = %d\ninstances.names = ['a']\nfactors.x = [3, 4]", runs/2))
	e, err := setup.Parse(filepath.Join(b.TempDir(), "e.toml"), text, setup.Options{})
	expect.OK(b, err)
	ownCPU := func() time.Duration {
		var usage syscall.Rusage
		expect.OK(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	before := ownCPU()
	for b.Loop() {
		sweepAll(b, e, sweep.Options{Dir: b.TempDir(), Workers: 1})
	}
	b.ReportMetric(1000*(ownCPU()-before).Seconds()/float64(b.N*runs), "cpu-ms/run")
}
