package process

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/doelab/doelab/internal/expect"
)

const mb = 1 << 20

// As a solver, this executable reserves 8 GB. For each number on its input, it holds so
// many MB in place of what it held, and answers with its CPU time.
func init() {
	if os.Getenv("AS_SOLVER") == "" {
		return
	}
	space, err := syscall.Mmap(-1, 0, min(8<<30, 1<<(strconv.IntSize-2)), syscall.PROT_READ|syscall.PROT_WRITE,
		syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_NORESERVE)
	if err != nil {
		panic(err)
	}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		size, _ := strconv.Atoi(lines.Text())
		_ = syscall.Madvise(space, syscall.MADV_DONTNEED)
		for i := 0; i < size*mb; i += 4096 {
			space[i] = 1
		}
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		fmt.Println(usage.Utime.Nano() + usage.Stime.Nano())
	}
	syscall.Exit(0)
}

// withSolver returns a script in which $SOLVER is that solver.
func withSolver(t testing.TB, script string) Command {
	self, err := os.Executable()
	expect.OK(t, err)
	c := shell(t.TempDir(), script)
	c.Env = []string{"SOLVER=" + self, "AS_SOLVER=1"}
	return c
}

// converse starts a solver that stays alive. ask has it hold some MB, and returns its CPU time.
func converse(t testing.TB, run func(context.Context, Command) (Exit, error)) (m *Meter, ask func(int) time.Duration) {
	input, requests, err := os.Pipe()
	expect.OK(t, err)
	replies, output, err := os.Pipe()
	expect.OK(t, err)
	meters, exits := make(chan *Meter, 1), make(chan Exit)
	c := withSolver(t, `exec "$SOLVER"`)
	c.Stdin, c.Stdout = input, output
	c.Started = func(m *Meter) { meters <- m }
	go func() {
		exit, _ := run(context.Background(), c)
		exits <- exit
	}()
	t.Cleanup(func() {
		closeAll(requests)
		expect.OK(t, (<-exits).Err)
		closeAll(replies, output)
	})
	return <-meters, func(size int) (cpu time.Duration) {
		fmt.Fprintln(requests, size)
		_, err := fmt.Fscanln(replies, &cpu)
		expect.OK(t, err)
		return cpu
	}
}

var bothWays = []func(context.Context, Command) (Exit, error){Run, runInGroup}

func TestAMeterMeasuresEachRequest(t *testing.T) {
	for _, run := range bothWays {
		meter, ask := converse(t, run)
		ask(40)
		before := ask(0)
		first := meter.Usage()
		meter.ResetPeak()
		after := ask(10)
		second := meter.Usage()
		if first.CPU < before || first.CPU > after {
			t.Errorf("CPU time %v, want %v to %v", first.CPU, before, after)
		}
		if fall := (first.PeakMemory - second.PeakMemory) / mb; fall < 27 || fall > 33 {
			t.Errorf("peaks of %d and %d bytes, want 30 MB between them", first.PeakMemory, second.PeakMemory)
		}
	}
}

func TestVariablesAreAddedAndTheCodeIsKept(t *testing.T) {
	t.Setenv("KEPT", "a")
	t.Setenv("REPLACED", "b")
	for _, run := range bothWays {
		c := shell(t.TempDir(), `echo $KEPT $REPLACED $ADDED; sleep 0.02; exit 10`)
		c.Env = []string{"REPLACED=c", "ADDED=d=e"}
		exit, err := run(t.Context(), c)
		expect.OK(t, err)
		expect.Match(t, c.Stdout.(*bytes.Buffer).String(), "^a c d=e\n$")
		if exit.Code != 10 || exit.Wall < 20*time.Millisecond {
			t.Errorf("%+v", exit)
		}
	}
}

func TestMemoryIsLimitedForAllProcessesTogether(t *testing.T) {
	const holder = `(echo 40; sleep 600) | "$SOLVER"`
	for _, run := range bothWays {
		c := withSolver(t, `echo 40 | "$SOLVER"; echo 40 | "$SOLVER"`)
		c.MemoryLimit = 70 * mb
		exit, err := run(t.Context(), c)
		expect.OK(t, err)
		if exit.Err != nil || exit.PeakMemory < 40*mb || exit.PeakMemory > 60*mb {
			t.Errorf("one after the other: %+v", exit)
		}
		c.Args[1] = holder + " & sh -c '" + holder + "'"
		exit, err = run(t.Context(), c)
		expect.OK(t, err)
		if exit.Err == nil || exit.PeakMemory <= c.MemoryLimit {
			t.Errorf("both at once: %+v", exit)
		}
	}
}

func TestASmallProgramInheritsNoPeak(t *testing.T) {
	held := bytes.Repeat([]byte{1}, 20*mb)
	for _, run := range bothWays {
		for _, script := range []string{":", "sleep 0.05"} {
			exit, err := run(t.Context(), shell(t.TempDir(), script))
			expect.OK(t, err)
			if exit.PeakMemory <= 0 || exit.PeakMemory > 5*mb { // GNU time says 1 to 4 MB, by the shell
				t.Errorf("%s: a peak of %d bytes", script, exit.PeakMemory)
			}
		}
	}
	runtime.KeepAlive(held)
}

func BenchmarkMeter(b *testing.B) {
	meter, ask := converse(b, Run)
	ask(1)
	for b.Loop() {
		meter.ResetPeak()
		meter.Usage()
	}
}
