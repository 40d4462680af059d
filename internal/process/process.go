// Package process runs a program so that nothing which it starts outlives it, even if
// the caller is killed.
//
// On Linux a keeper starts the program: a second copy of this executable, which is the
// parent of last resort ("subreaper") of whatever the program starts. A keeper has one
// run at a time, so its descendants are exactly that run's, whichever group or session
// they have joined. Keepers are used again, and a run that leaves nothing behind costs
// one message each way.
//
// Elsewhere, and where no keeper can start, a run is a process group or a Windows job.
package process

import (
	"context"
	"errors"
	"io"
	"os/exec"
	"syscall"
	"time"
)

// A Command is a program with its surroundings.
type Command struct {
	Path string
	Args []string // without the program's name
	Dir  string
	// Stdout and Stderr are written at the same time, so they must be two writers.
	Stdout, Stderr io.Writer
	// Stop is the signal that asks it to end, and Grace the time from that until it is
	// killed. Once it has ended, what it started has as long to finish the output.
	Stop  syscall.Signal
	Grace time.Duration
	// CPULimit, unless it is 0, stops it after so much CPU time. Without a keeper,
	// elapsed time stands for that.
	CPULimit time.Duration
}

// An Exit is how a program ended.
type Exit struct {
	// Err is nil if it exited with 0.
	Err error
	// CPU includes that of its descendants, as far as it is known.
	CPU time.Duration
	// Stopped says that it was asked to end, for the context or the CPU limit.
	Stopped bool
	// Terminated says that it looks to have been ended by a signal from outside.
	Terminated bool
}

// AwaitStop waits up to a second for the context to end, if the program was terminated.
// A scheduler signals every process of a job, and the program may go first. That is an
// interruption, not a failure.
func (e Exit) AwaitStop(ctx context.Context) {
	if e.Terminated && !e.Stopped {
		select {
		case <-ctx.Done():
		case <-time.After(time.Second):
		}
	}
}

// Run runs a command until it or the context ends. An error means that it did not start.
func Run(ctx context.Context, c Command) (Exit, error) {
	if ctx.Err() != nil {
		return Exit{Err: ctx.Err(), Stopped: true}, nil
	}
	return run(ctx, c)
}

// runInGroup is [Run] without a keeper.
func runInGroup(ctx context.Context, c Command) (Exit, error) {
	if c.CPULimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.CPULimit)
		defer cancel()
	}
	cmd := exec.CommandContext(ctx, c.Path, c.Args...)
	cmd.Dir = c.Dir
	cmd.Stdout = c.Stdout
	cmd.Stderr = c.Stderr
	cmd.WaitDelay = c.Grace
	killAll, err := startGroup(cmd, c.Stop)
	if err != nil && ctx.Err() != nil {
		return Exit{Err: err, Stopped: true}, nil
	}
	if err != nil {
		return Exit{}, err
	}
	err = cmd.Wait()
	killAll()
	if errors.Is(err, exec.ErrWaitDelay) { // something that it started held the output open
		err = nil
	}
	exit := Exit{Err: err, Stopped: err != nil && ctx.Err() != nil}
	if state := cmd.ProcessState; state != nil {
		exit.CPU = state.UserTime() + state.SystemTime()
		exit.Terminated = wasTerminated(state.Sys().(syscall.WaitStatus))
	}
	return exit, nil
}
