//go:build unix

package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// A read from a pipe that stays open stands for any work that does not look at its
// context, such as a long fit. Without the forced end, this test would never finish.
func TestInterruptEndsWorkThatCannotStop(t *testing.T) {
	w := newWorkspace(t, nil)
	cmd := w.command("doelab", "analyze", "-", "--response", "y", "--factors", "a")
	input, err := cmd.StdinPipe()
	expect.OK(t, err)
	defer input.Close()
	expect.OK(t, cmd.Start())
	// More than a pipe holds, so doelab is reading by the time that this returns.
	_, err = input.Write([]byte("a,y\n" + strings.Repeat("x,1\n", 100_000)))
	expect.OK(t, err)
	expect.OK(t, cmd.Process.Signal(os.Interrupt))
	_ = cmd.Wait() // the status is checked next
	if status := cmd.ProcessState.ExitCode(); status != exitInterrupted {
		t.Errorf("the exit status is %d", status)
	}
}

func TestAHangingRunIsNamed(t *testing.T) {
	w := newWorkspace(t, map[string]string{"e.toml": `instances.names = ["a", "b"]
solver.command = ["sh", "-c", 'test "$0$1" = b2 && sleep 600; echo $2', "{instance}", "{x}", "{budget_ms}"]
solver.budget = "10 ms"
factors.x = [1, 2]
`})
	progress, err := os.Create(w.path("progress"))
	expect.OK(t, err)
	defer progress.Close()
	cmd := w.command("doelab", "run", "e.toml", "--no-trial", "--workers", "2")
	cmd.Stderr = progress
	expect.OK(t, cmd.Start())
	const named = "b x=2 replicate 1 has run for"
	status := func() string {
		output, _ := w.command("doelab", "status", "out/e").Output() // it fails until there is a directory
		return string(output)
	}
	w.until("the progress line to name the run", func() bool {
		text, _ := os.ReadFile(progress.Name())
		return strings.Contains(string(text), named)
	})
	expect.Match(t, status(), named+` \d+s, against a budget of 10ms`)
	stop(t, cmd)
	if strings.Contains(status(), named) {
		t.Error("status names a run that has been stopped")
	}
}

func stop(t *testing.T, cmd *exec.Cmd) {
	expect.OK(t, cmd.Process.Signal(syscall.SIGTERM))
	_ = cmd.Wait() // it was interrupted
}
