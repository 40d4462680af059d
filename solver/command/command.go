// Package command runs a user's own program as the solver: it fills in a
// [Template], runs it without a shell, and reads numbers from its output.
//
// When a run ends, times out or is interrupted, or when doelab itself is killed,
// everything that the program started ends too. On Linux that is the work of a second
// copy of the calling executable, which stops short of its main function. On macOS a
// process that leaves the run's process group is out of reach.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/doelab/doelab/internal/process"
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
	return p.RunIn(ctx, "", values)
}

// RunIn is [Program.Run] in another directory than Dir, unless dir is empty. The program,
// and each argument that is the relative path of something in Dir, are still found there.
func (p *Program) RunIn(ctx context.Context, dir string, values map[string]string) (Outcome, error) {
	switch {
	case p == nil:
		return Outcome{}, fmt.Errorf("%w: %w", ErrCannotStart, errNilProgram)
	case ctx == nil:
		return Outcome{}, fmt.Errorf("%w: the context is nil; use context.Background()", ErrCannotStart)
	}
	args := p.Template.Fill(values)
	if dir != "" {
		base, err := filepath.Abs(p.Dir)
		if err != nil {
			return Outcome{}, fmt.Errorf("%w: %w", ErrCannotStart, err)
		}
		for i := 1; i < len(args); i++ {
			args[i] = anchor(base, args[i])
		}
	}
	dir = cmp.Or(dir, p.Dir)
	stdout, stderr := &capture{sources: p.Sources, matches: make([]string, len(p.Sources))}, &capture{}
	o := Outcome{Command: shellwords.Join(args...)}
	var err error
	o.CPU, err = p.execute(ctx, dir, args, stdout, stderr)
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
	detail := fmt.Sprintf("\n  command:   %s\n  directory: %s", o.Command, dir)
	for i, c := range []*capture{stdout, stderr} {
		if end := c.end(); end != "" {
			detail += fmt.Sprintf("\n  %s:    %s", []string{"output", "errors"}[i], end)
		}
	}
	return o, fmt.Errorf("%w%s", err, detail)
}

func (p *Program) execute(ctx context.Context, dir string, args []string, out, errs *capture) (time.Duration, error) {
	if len(args) == 0 {
		return 0, fmt.Errorf("%w: the command is empty", ErrCannotStart)
	}
	path, err := p.Locate(args[0])
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrCannotStart, err)
	}
	exit, err := process.Run(ctx, process.Command{
		Path:   path,
		Args:   args[1:],
		Dir:    dir,
		Stdout: out,
		Stderr: errs,
		Stop:   syscall.SIGTERM,
		Grace:  grace,
	})
	if err != nil {
		return 0, fmt.Errorf("%w: %w; a script needs a first line such as #!/bin/sh, without a Windows line end",
			ErrCannotStart, err)
	}
	exit.AwaitStop(ctx)
	switch {
	case exit.Err == nil && !exit.Stopped:
		return exit.CPU, nil
	case ctx.Err() != nil:
		return exit.CPU, context.Cause(ctx)
	}
	return exit.CPU, fmt.Errorf("it ended with %w", exit.Err)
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
