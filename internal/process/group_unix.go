//go:build unix

package process

import (
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// A group is a process group, by its number.
type group int

// startGroup starts a command as a group, which gets a signal when the command's context ends.
func startGroup(cmd *exec.Cmd, stop syscall.Signal) (group, error) {
	guard := theWatchdog()
	cmd.SysProcAttr = groupAttributes()
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, stop) }
	if err := cmd.Start(); err != nil {
		return 0, err
	}
	g := group(cmd.Process.Pid)
	guard.update(func(groups []group) []group { return append(groups, g) })
	return g, nil
}

func (g group) kill() {
	_ = syscall.Kill(-int(g), syscall.SIGKILL) // nothing may be left
}

// close kills whatever is left of the group.
func (g group) close() {
	g.kill()
	theWatchdog().update(func(groups []group) []group {
		return slices.DeleteFunc(groups, func(other group) bool { return other == g })
	})
}

// wasTerminated reports whether a process, or a child of a shell, was ended from outside.
func wasTerminated(status syscall.WaitStatus) bool {
	signal := syscall.Signal(status.ExitStatus() - 128)
	if status.Signaled() {
		signal = status.Signal()
	}
	return slices.Contains([]syscall.Signal{syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP, syscall.SIGKILL}, signal)
}

// A watchdog is a small shell that is told which groups are running. Its input
// ends when doelab does, even by SIGKILL, and it then kills them.
type watchdog struct {
	mu     sync.Mutex
	input  io.Writer
	groups []group
}

const watchdogScript = `trap '' INT TERM HUP
while read -r line; do groups=$line; done
for g in $groups; do kill -s KILL -- "-$g"; done`

var theWatchdog = sync.OnceValue(func() *watchdog {
	shell := exec.Command("/bin/sh", "-c", watchdogScript)
	shell.Dir, shell.SysProcAttr = "/", &syscall.SysProcAttr{Setpgid: true}
	input, err := shell.StdinPipe()
	if err != nil || shell.Start() != nil { // without a shell, runs go on unguarded
		return &watchdog{input: io.Discard}
	}
	return &watchdog{input: input}
})

func (w *watchdog) update(change func([]group) []group) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.groups = change(w.groups)
	fmt.Fprintln(w.input, strings.Trim(fmt.Sprint(w.groups), "[]"))
}
