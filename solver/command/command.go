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
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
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
	// ExitCodes are the statuses that mean success. Nil stands for 0 alone.
	ExitCodes []int
	// OnlyTimed lets the program print no objective, which is then NaN.
	OnlyTimed bool
	// Levels are the names whose values may be plain words, which [Program.RunIn] must not take for paths.
	Levels []string
	// MemoryLimit, unless it is 0, fails a run whose processes hold more bytes together.
	MemoryLimit int64

	output string   // see SetOutput
	found  sync.Map // the paths of programs, by name
}

// An Outcome is what one run of a program gave.
type Outcome struct {
	// Values has a number for each source.
	Values []float64
	// Wall is the time from its start to its end.
	CPU, Wall time.Duration
	// PeakMemory is the most bytes that its processes held together, or 0 if that is unknown.
	PeakMemory int64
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
	c, err := p.prepare(dir, values)
	if err != nil {
		return Outcome{}, fmt.Errorf("%w: %w", ErrCannotStart, err)
	}
	o := Outcome{Command: c.line()}
	if err = p.execute(ctx, c, &o); err == nil {
		return o, nil
	}
	return o, fmt.Errorf("%w%s", err, c.detail())
}

// A call is one run of a program.
type call struct {
	args, env []string
	dir       string
	// file is the path of the result, unless that is on a stream.
	file string
	// result is stdout, stderr, or the capture of the file.
	stdout, stderr, result *capture
}

func (p *Program) prepare(dir string, values map[string]string) (c *call, err error) {
	rewrite := asItIs
	if dir != "" {
		if rewrite, err = p.anchorer(values); err != nil {
			return nil, err
		}
	}
	c = &call{
		args:   p.Template.arguments(values, rewrite),
		env:    p.Template.environ(values, rewrite),
		dir:    cmp.Or(dir, p.Dir),
		stdout: &capture{},
		stderr: &capture{},
		result: p.newCapture(),
	}
	switch {
	case len(c.args) == 0:
		err = errors.New("the command is empty")
	case p.writesFile():
		c.file, err = p.clearFile(c.dir, values)
	case p.output == stderrName:
		c.stderr = c.result
	default:
		c.stdout = c.result
	}
	return c, err
}

func (p *Program) newCapture() *capture {
	return &capture{sources: p.Sources, matches: make([]string, len(p.Sources))}
}

// line writes the call for a shell.
func (c *call) line() string {
	var words []string
	for _, v := range c.env {
		name, value, _ := strings.Cut(v, "=")
		words = append(words, name+"="+shellwords.Join(value))
	}
	return strings.Join(append(words, shellwords.Join(c.args...)), " ")
}

// detail follows the reason for a failure.
func (c *call) detail() string {
	detail := fmt.Sprintf("\n  command:   %s\n  directory: %s", c.line(), c.dir)
	add := func(label string, from *capture) {
		if end := from.end(); end != "" {
			detail += fmt.Sprintf("\n  %-10s %s", label, end)
		}
	}
	add("output:", c.stdout)
	add("errors:", c.stderr)
	if c.file != "" {
		add("file:", c.result)
	}
	return detail
}

// execute makes a call, and fills in its outcome.
func (p *Program) execute(ctx context.Context, c *call, o *Outcome) error {
	path, err := p.Locate(c.args[0])
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrCannotStart, err)
	}
	exit, err := process.Run(ctx, process.Command{
		Path:   path,
		Args:   c.args[1:],
		Dir:    c.dir,
		Env:    c.env,
		Stdout: c.stdout,
		Stderr: c.stderr,
		Stop:   syscall.SIGTERM,
		Grace:  grace,

		MemoryLimit: p.MemoryLimit,
	})
	if err != nil {
		return fmt.Errorf("%w: %w; a script needs a first line such as #!/bin/sh, without a Windows line end",
			ErrCannotStart, err)
	}
	exit.AwaitStop(ctx)
	o.CPU = exit.CPU
	o.Wall = exit.Wall
	o.PeakMemory = exit.PeakMemory
	unread := p.read(c, o)
	switch {
	case p.accepts(exit) && !exit.Stopped:
		return unread
	case exit.OutOfMemory:
		return fmt.Errorf("%w; to allow it more, raise memory under [solver]", exit.Err)
	case ctx.Err() != nil:
		return context.Cause(ctx)
	}
	return p.explainExit(exit)
}

// read finds the numbers of a call that has ended.
func (p *Program) read(c *call, o *Outcome) error {
	if c.file != "" {
		if err := readFile(c.file, c.result); err != nil {
			return err
		}
	}
	c.result.scan(len(c.result.tail))
	o.LastLine = c.result.lastLine()
	for i := range p.Sources {
		x, err := c.result.value(i)
		if i == 0 && p.OnlyTimed && errors.Is(err, errNoNumber) {
			x, err = math.NaN(), nil
		}
		if err != nil {
			return err
		}
		o.Values = append(o.Values, x)
	}
	return nil
}

func (p *Program) exitCodes() []int {
	if p.ExitCodes == nil {
		return []int{0}
	}
	return p.ExitCodes
}

func (p *Program) accepts(exit process.Exit) bool {
	return slices.Contains(p.exitCodes(), exit.Code) && (exit.Err == nil || exit.Code > 0)
}

// explainExit says why the way in which a program ended is a failure.
func (p *Program) explainExit(exit process.Exit) error {
	if exit.Code < 0 || exit.Terminated || slices.Contains(p.exitCodes(), exit.Code) {
		return fmt.Errorf("it ended with %w", exit.Err)
	}
	codes := append(slices.Clone(p.exitCodes()), exit.Code)
	slices.Sort(codes)
	return fmt.Errorf("it ended with exit status %d; if that means success, set exit_codes = %s under [solver]",
		exit.Code, strings.ReplaceAll(fmt.Sprint(codes), " ", ", "))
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
