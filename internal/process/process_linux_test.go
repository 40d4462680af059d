package process

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/internal/expect"
)

// escape leaves three sleepers, which note their numbers: a child, an orphan without an
// environment, and an orphan that ignores TERM in a session of its own.
const escape = `sleeper='echo $$ >> pids; exec sleep 600'
sh -c "$sleeper" &
(env -i /bin/sh -c "$sleeper" &)
(trap '' TERM; $(command -v setsid) $(command -v timeout >/dev/null && echo timeout 600) sh -c "$sleeper" &)
until [ "$(cat pids 2>/dev/null | wc -l)" -eq 3 ]; do sleep 0.01; done
: > ready
`

func shell(dir, script string) Command {
	return Command{
		Path:   "/bin/sh",
		Args:   []string{"-c", script},
		Dir:    dir,
		Stdout: &bytes.Buffer{},
		Stderr: &bytes.Buffer{},
		Stop:   syscall.SIGTERM,
		Grace:  50 * time.Millisecond,
	}
}

func until(t *testing.T, holds func() bool) {
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting")
		}
	}
}

func awaitEscape(t *testing.T, dir string) {
	until(t, func() bool {
		_, err := os.Stat(filepath.Join(dir, "ready"))
		return err == nil
	})
}

func sleepersAlive(t *testing.T, dir string) (count int) {
	pids, err := os.ReadFile(filepath.Join(dir, "pids"))
	expect.OK(t, err)
	for pid := range strings.FieldsSeq(string(pids)) {
		if _, err := os.Stat("/proc/" + pid); err == nil {
			count++
		}
	}
	return count
}

func TestARunEndsItsOwnDescendantsAndNoOthers(t *testing.T) {
	stopped, finished := t.TempDir(), t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	exits := make(chan Exit, 1)
	go func() {
		exit, _ := Run(ctx, shell(stopped, escape+"trap 'exit 0' TERM; wait"))
		exits <- exit
	}()
	awaitEscape(t, stopped)

	exit, err := Run(t.Context(), shell(finished, escape))
	expect.OK(t, err)
	expect.OK(t, exit.Err)
	if own, others := sleepersAlive(t, finished), sleepersAlive(t, stopped); own != 0 || others != 3 {
		t.Errorf("%d of its sleepers and %d of the other run's are alive, want 0 and 3", own, others)
	}
	cancel()
	if exit := <-exits; !exit.Stopped || sleepersAlive(t, stopped) != 0 {
		t.Errorf("%+v, with %d sleepers alive", exit, sleepersAlive(t, stopped))
	}
}

func TestDescendantsEndWithAKilledCaller(t *testing.T) {
	if dir := os.Getenv("CALLER_DIR"); dir != "" {
		_, err := Run(t.Context(), shell(dir, escape+"wait"))
		t.Fatal("the run ended:", err)
	}
	dir := t.TempDir()
	caller := exec.CommandContext(t.Context(), os.Args[0], "-test.run="+t.Name())
	caller.Env = append(os.Environ(), "CALLER_DIR="+dir)
	expect.OK(t, caller.Start())
	awaitEscape(t, dir)
	expect.OK(t, caller.Process.Kill())
	expect.Error(t, caller.Wait(), "killed")
	until(t, func() bool { return sleepersAlive(t, dir) == 0 })
}

func TestAnOrphansCPUTimeCounts(t *testing.T) {
	c := shell(t.TempDir(), "(while :; do :; done &) ; sleep 600")
	c.CPULimit = 100 * time.Millisecond
	exit, err := Run(t.Context(), c)
	expect.OK(t, err)
	if !exit.Stopped || exit.CPU < c.CPULimit {
		t.Errorf("%+v", exit)
	}
}

func TestAKeeperRunsAProgramAsAGroupDoes(t *testing.T) {
	for _, run := range []func(context.Context, Command) (Exit, error){Run, runInGroup} {
		t.Setenv("WORD", "a b")
		c := shell(t.TempDir(), `(sleep 0.02; echo "$WORD,$1,${#2},$`+keeperVariable+`") & echo e >&2; exit 3`)
		c.Args = append(c.Args, "sh", "", strings.Repeat("x", 100_000))
		c.Grace = time.Minute
		exit, err := run(t.Context(), c)
		expect.OK(t, err)
		expect.Error(t, exit.Err, "^exit status 3$")
		expect.Match(t, c.Stdout.(*bytes.Buffer).String()+c.Stderr.(*bytes.Buffer).String(), "^a b,,100000,\ne\n$")

		exit, err = run(t.Context(), shell(c.Dir, "kill $$"))
		expect.OK(t, err)
		expect.Error(t, exit.Err, "^signal: terminated$")
		_, err = run(t.Context(), shell(c.Dir, "a\x00b"))
		expect.Error(t, err, "invalid argument")
		c.Path = filepath.Join(c.Dir, "absent")
		_, err = run(t.Context(), c)
		expect.Error(t, err, "absent: no such file")
	}
}
