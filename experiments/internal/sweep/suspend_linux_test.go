package sweep

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/expect"
)

// A suspendedCase is a sweep of one run, in a process that the test stops and continues.
// Each attempt of a user's solver leaves a line in the file "attempts", with the processes to stop too.
type suspendedCase struct {
	file string
	// pauses is the number of attempts to suspend.
	pauses   int
	status   store.Status
	attempts int
	hasWall  bool
}

// untilThen is a grandchild that waits in the first attempts, and then gives the attempt's number.
func untilThen(attempts int, stopped string) string {
	return fmt.Sprintf(`solver.command = ["sh", "-c", "sleep 600 & echo %s >> attempts; n=$(wc -l < attempts); `+
		`test $n -gt %d || wait; kill $!; echo $n"]`+"\n", stopped, attempts)
}

const (
	oneName  = "instances.names = ['a']\n"
	everyone = "$PPID $$ $!" // the keeper, the child and the grandchild
	pause    = 250 * time.Millisecond
)

var suspendedCases = map[string]suspendedCase{
	"stopped_together": {oneName + untilThen(1, everyone) + "solver.timeout = '1m'", 1, store.Succeeded, 2, true},
	"running_on":       {oneName + untilThen(1, "") + "solver.timeout = '1m'", 1, store.Succeeded, 2, true},
	"hang":             {oneName + untilThen(99, everyone) + "solver.timeout = '1s'", 1, store.TimedOut, 2, true},
	"function":         {oneName + "solver.timeout = '1s'", 1, store.Succeeded, 2, false},
	"again_and_again": {oneName + `solver.command = "sh -c 'echo >> attempts; cat hold; wc -l < attempts'"`,
		voidBeforeExtending + 1, store.Succeeded, voidBeforeExtending + 1, false},
}

// sweepToBeSuspended runs in a process of its own.
func sweepToBeSuspended(t *testing.T, c suspendedCase) {
	var o setup.Options
	if !strings.Contains(c.file, "command") {
		o.Func = func(ctx context.Context, _ *runner.Call) (float64, error) {
			earlier, _ := os.ReadFile("attempts") // there is none at first
			err := os.WriteFile("attempts", append(earlier, '\n'), 0o666)
			if len(earlier) == 0 {
				<-ctx.Done()
			}
			return float64(len(earlier) + 1), err
		}
	}
	e, err := setup.Parse("e.toml", c.file, o)
	expect.OK(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	leave := func(p Progress) { // sooner than a sweep ends
		if p.Done > 0 {
			syscall.Exit(0)
		}
	}
	_, err = Run(ctx, e.Plan, e.Runner, Options{Dir: "out", NoTrial: true, Progress: leave})
	expect.OK(t, err)
}

func TestARunThatSpansASuspensionIsMadeAgain(t *testing.T) {
	if name := os.Getenv("SUSPENDED_CASE"); name != "" {
		sweepToBeSuspended(t, suspendedCases[name])
		return
	}
	var cases sync.WaitGroup // they only wait, so all go at once
	for name, c := range suspendedCases {
		cases.Go(func() { t.Run(name, func(t *testing.T) { c.check(t, name) }) })
	}
	cases.Wait()
}

func (c suspendedCase) check(t *testing.T, name string) {
	dir := t.TempDir()
	hold := filepath.Join(dir, "hold")
	expect.OK(t, syscall.Mkfifo(hold, 0o666))
	self, err := os.Executable()
	expect.OK(t, err)
	doelab := exec.CommandContext(t.Context(), self, "-test.run=^TestARunThatSpansASuspensionIsMadeAgain$")
	doelab.Dir = dir
	doelab.Env = append(os.Environ(), "SUSPENDED_CASE="+name)
	doelab.Stdout = t.Output()
	expect.OK(t, doelab.Start())
	for attempt := range c.pauses {
		suspend(append(awaitAttempt(t, dir, attempt), doelab.Process.Pid))
	}
	if c.pauses > voidBeforeExtending {
		expect.OK(t, os.WriteFile(hold, nil, 0o666))
	}
	expect.OK(t, doelab.Wait())

	records, err := store.Open(filepath.Join(dir, "out"))
	expect.OK(t, err)
	got := records.Outcome(0)
	hasWall := records.Measures() != nil && !math.IsNaN(records.Response(0)[0])
	// A machine that is very busy may cost further attempts.
	attempts := len(readAttempts(dir))
	isLast := got.Status != store.Succeeded || got.Objective == float64(attempts)
	if got.Status != c.status || attempts < c.attempts || !isLast || hasWall != c.hasWall {
		t.Errorf("%+v after %d attempts, with a wall time: %v", got, attempts, hasWall)
	}
}

func readAttempts(dir string) []string {
	text, _ := os.ReadFile(filepath.Join(dir, "attempts")) // there is none at first
	return slices.Collect(strings.Lines(string(text)))
}

// awaitAttempt returns the processes that an attempt names.
func awaitAttempt(t *testing.T, dir string, attempt int) (pids []int) {
	for deadline := time.Now().Add(time.Minute); len(readAttempts(dir)) <= attempt; time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("there was no attempt", attempt+1)
		}
	}
	for word := range strings.FieldsSeq(readAttempts(dir)[attempt]) {
		pid, err := strconv.Atoi(word)
		expect.OK(t, err)
		pids = append(pids, pid)
	}
	return pids
}

func suspend(pids []int) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, syscall.SIGSTOP) // it may have ended
	}
	time.Sleep(pause)
	for _, pid := range pids {
		_ = syscall.Kill(pid, syscall.SIGCONT)
	}
}
