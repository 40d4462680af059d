// Package command runs a user's own program as the solver: it fills in a
// [Template], runs it without a shell, and reads numbers from its output.
//
// A run is a process group. When the run ends, times out or is interrupted, or
// when doelab itself is killed, everything that the program started ends too.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"sync"
	"time"

	"github.com/doelab/doelab/internal/shellwords"
)

// A Program is a command and the way to read it. It is safe for concurrent use.
type Program struct {
	Template *Template
	// Dir is the directory that it runs in.
	Dir string
	// Sources has that of the objective, and then those of further responses.
	Sources []Source

	found sync.Map // the paths of programs, by name
}

// An Outcome is what one run of a program gave.
type Outcome struct {
	// Values has a number for each source.
	Values []float64
	CPU    time.Duration
	// Command is the command line, and LastLine the end of its output.
	Command, LastLine string
}

// ErrCannotStart says that the program could not be run at all.
var ErrCannotStart = errors.New("it could not be started")

var errNilProgram = errors.New("the Program is nil")

// grace is the time between asking a program to end and killing it.
const grace = time.Second

// Run runs the program once, until it or the context ends. An error shows the
// command, its directory and the end of its output.
func (p *Program) Run(ctx context.Context, values map[string]string) (Outcome, error) {
	switch {
	case p == nil:
		return Outcome{}, fmt.Errorf("%w: %w", ErrCannotStart, errNilProgram)
	case ctx == nil:
		return Outcome{}, fmt.Errorf("%w: the context is nil; use context.Background()", ErrCannotStart)
	}
	args := p.Template.Fill(values)
	stdout, stderr := &capture{sources: p.Sources, matches: make([]string, len(p.Sources))}, &capture{}
	o := Outcome{Command: shellwords.Join(args...)}
	var err error
	o.CPU, err = p.execute(ctx, args, stdout, stderr)
	stdout.scan(len(stdout.tail))
	o.LastLine = stdout.lastLine()
	for i := 0; i < len(p.Sources) && err == nil; i++ {
		var x float64
		x, err = stdout.value(i)
		o.Values = append(o.Values, x)
	}
	if err == nil {
		return o, nil
	}
	detail := fmt.Sprintf("\n  command:   %s\n  directory: %s", o.Command, p.Dir)
	for i, c := range []*capture{stdout, stderr} {
		if end := c.end(); end != "" {
			detail += fmt.Sprintf("\n  %s:    %s", []string{"output", "errors"}[i], end)
		}
	}
	return o, fmt.Errorf("%w%s", err, detail)
}

func (p *Program) execute(ctx context.Context, args []string, stdout, stderr *capture) (cpu time.Duration, err error) {
	if len(args) == 0 {
		return 0, fmt.Errorf("%w: the command is empty", ErrCannotStart)
	}
	path, err := p.Locate(args[0])
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrCannotStart, err)
	}
	cmd := exec.CommandContext(ctx, path, args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = p.Dir, stdout, stderr, grace
	killAll, err := startGroup(cmd)
	if err != nil {
		return 0, fmt.Errorf("%w: %w; a script needs a first line such as #!/bin/sh, without a Windows line end", ErrCannotStart, err)
	}
	err = cmd.Wait()
	killAll()
	if state := cmd.ProcessState; state != nil {
		// A scheduler signals every process of a job, and the program may go first.
		// That is an interruption, not a failure, so wait for the signal to arrive here.
		if cpu = state.UserTime() + state.SystemTime(); wasTerminated(state) {
			select {
			case <-ctx.Done():
			case <-time.After(grace):
			}
		}
	}
	switch {
	case err == nil, errors.Is(err, exec.ErrWaitDelay): // something that it started held the output open
		return cpu, nil
	case ctx.Err() != nil:
		return cpu, context.Cause(ctx)
	}
	return cpu, fmt.Errorf("it ended with %w", err)
}

// Locate returns the path of a program: one named with a slash is relative to
// Dir, and another is looked for on the PATH.
func (p *Program) Locate(name string) (string, error) {
	if p == nil {
		return "", errNilProgram
	}
	if path, ok := p.found.Load(name); ok {
		return path.(string), nil
	}
	path, remedy := name, "for a program beside the experiment file, write ./"+name
	if filepath.Base(name) != name {
		if remedy = "check the path, which is relative to the experiment file, and that the file may be executed"; !filepath.IsAbs(name) {
			path = filepath.Join(p.Dir, name)
		}
	}
	path, err := exec.LookPath(path)
	if err != nil {
		return "", fmt.Errorf("%w; %s", errors.Unwrap(err), remedy)
	}
	p.found.Store(name, path)
	return path, nil
}

var buffers = sync.Pool{New: func() any { return new([32 << 10]byte) }}

// ReadFrom spares each short run the buffer that io.Copy would allocate.
func (c *capture) ReadFrom(r io.Reader) (int64, error) {
	buffer := buffers.Get().(*[32 << 10]byte)
	defer buffers.Put(buffer)
	return io.CopyBuffer(struct{ io.Writer }{c}, struct{ io.Reader }{r}, buffer[:])
}
