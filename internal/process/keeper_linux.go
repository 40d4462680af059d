package process

import (
	"errors"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// This file is what runs inside a keeper.

// An executable is a keeper if it is started by this name, with this variable set.
const (
	keeperName     = "run-keeper"
	keeperVariable = "DOELAB_RUN_KEEPER"
)

// init takes over before main, so that any program which imports doelab can be a keeper.
func init() {
	if len(os.Args) == 1 && os.Args[0] == keeperName && os.Getenv(keeperVariable) != "" {
		keep()
		syscall.Exit(0)
	}
}

// keep makes runs, one at a time, until the requests end.
func keep() {
	if checkProc() != nil || unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) != nil {
		return
	}
	_ = os.WriteFile("/proc/self/comm", []byte(keeperName), 0) // only for ps to show
	outlastSignals()
	for fd := requestsFD; fd <= ordersFD; fd++ {
		syscall.CloseOnExec(fd)
	}
	requests := os.NewFile(requestsFD, "requests")
	reports := os.NewFile(reportsFD, "reports")
	var ordered atomic.Int32
	go obey(os.NewFile(ordersFD, "orders"), &ordered)

	run := new(tree)
	report{}.write(reports)
	for {
		r, err := receive(requests)
		if err != nil {
			return
		}
		started := time.Now()
		pid, err := r.start()
		var errno syscall.Errno
		if errors.As(err, &errno) {
			report{Errno: uint32(errno)}.write(reports)
			continue
		}
		if early := ordered.Load(); early != 0 { // the order overtook the request
			_ = syscall.Kill(-pid, syscall.Signal(early))
		}
		// The keeper holds a run to its memory, since the caller may be suspended.
		*run = tree{root: os.Getpid(), kept: true, members: []member{{pid: pid}}, settled: pid, seen: pid}
		meter := startMeter(run, r.memoryLimit, func() {
			_ = syscall.Kill(-pid, syscall.SIGKILL) // at once, for most of them
			signalDescendants(syscall.SIGKILL)
		})
		follow(pid, started, meter, &ordered, reports)
	}
}

// outlastSignals lets a keeper clean up after a scheduler has signalled every process.
// It catches the signals, since programs would inherit its ignoring them.
func outlastSignals() {
	unread := make(chan os.Signal, 1)
	for _, s := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT} {
		if !signal.Ignored(s) {
			signal.Notify(unread, s)
		}
	}
}

func (r request) start() (pid int, err error) {
	pid, err = syscall.ForkExec(r.path, r.args, &syscall.ProcAttr{
		Dir:   r.dir,
		Env:   r.env,
		Files: []uintptr{uintptr(r.stdin), uintptr(r.stdout), uintptr(r.stderr)},
		Sys:   groupAttributes(),
	})
	for _, fd := range r.files() {
		_ = syscall.Close(fd) // the program has its own copies
	}
	return pid, err
}

// follow waits for a program and then for its orphans, and reports on each.
func follow(program int, started time.Time, meter *Meter, ordered *atomic.Int32, reports *os.File) {
	var r report
	var memory footprint
	// reap waits for one child. It returns 0 if none has ended, and -1 if there is none.
	reap := func(options int) int {
		for {
			var status syscall.WaitStatus
			var usage syscall.Rusage
			pid, err := syscall.Wait4(-1, &status, options|syscall.WALL, &usage)
			if errors.Is(err, syscall.EINTR) {
				continue
			}
			r.CPU += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
			memory.add(&usage)
			if pid == program {
				r.Wall = time.Since(started)
				r.Status = status
				r.Signalled = ordered.Load() != 0
			}
			return pid
		}
	}
	pid := 0
	for pid != program && pid >= 0 {
		pid = reap(0)
	}
	for pid > 0 {
		pid = reap(syscall.WNOHANG)
	}
	if pid == 0 {
		first := r
		first.Leftovers = true
		first.PeakMemory = memory.ownPeak(meter.Usage().PeakMemory, r.Wall)
		first.write(reports)
	}
	for pid >= 0 {
		pid = reap(0)
	}
	r.PeakMemory = memory.ownPeak(meter.stop(), r.Wall)
	r.write(reports)
}

// obey passes signals on to the run. When the orders end it kills the run, again and
// again since a process may fork meanwhile, until the keeper has no child and exits.
func obey(orders *os.File, ordered *atomic.Int32) {
	var order [1]byte
	for {
		if _, err := orders.Read(order[:]); err != nil {
			break
		}
		ordered.Store(int32(order[0]))
		signalDescendants(syscall.Signal(order[0]))
	}
	for pause := time.Millisecond; ; pause = min(2*pause, time.Second) {
		signalDescendants(syscall.SIGKILL)
		time.Sleep(pause)
	}
}

func signalDescendants(s syscall.Signal) {
	for _, m := range descendants(os.Getpid()) {
		_ = syscall.Kill(m.pid, s) // it may have ended
	}
}
