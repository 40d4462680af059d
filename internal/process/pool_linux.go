package process

import (
	"errors"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"sync"
	"syscall"
	"time"
)

// A keeper is the caller's end of a keeper process.
type keeper struct {
	pid                       int
	requests, reports, orders *os.File
	// retirement ends a keeper that has been idle for long.
	retirement *time.Timer
}

const (
	maxIdleTime    = 5 * time.Second
	maxStartupTime = 30 * time.Second
)

// idle has the keepers that wait for a run.
var idle struct {
	sync.Mutex
	keepers []*keeper
}

// takeIdleKeeper returns nil if there is none.
func takeIdleKeeper() *keeper {
	idle.Lock()
	defer idle.Unlock()
	for len(idle.keepers) > 0 {
		last := len(idle.keepers) - 1
		k := idle.keepers[last]
		idle.keepers = idle.keepers[:last]
		if k.retirement.Stop() {
			return k
		}
	}
	return nil
}

// release offers a keeper to later runs.
func (k *keeper) release() {
	idle.Lock()
	defer idle.Unlock()
	k.retirement = time.AfterFunc(maxIdleTime, k.close)
	idle.keepers = append(idle.keepers, k)
}

// close makes a keeper kill what it has, and exit.
func (k *keeper) close() { closeAll(k.requests, k.reports, k.orders) }

func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close() // a pipe has nothing to flush, and may be closed already
	}
}

// isExecutable reports whether this code is a program, and not a library of another's.
var isExecutable = sync.OnceValue(func() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && !slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == "-buildmode" && s.Value != "exe" && s.Value != "pie"
	})
})

func startKeeper() (*keeper, error) {
	if !isExecutable() {
		return nil, errors.ErrUnsupported
	}
	sockets, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	requests := os.NewFile(uintptr(sockets[0]), "requests")
	theirRequests := os.NewFile(uintptr(sockets[1]), "requests")
	reports, theirReports, reportsErr := os.Pipe()
	theirOrders, orders, ordersErr := os.Pipe()
	k := &keeper{requests: requests, reports: reports, orders: orders}

	cmd := &exec.Cmd{
		Path:        "/proc/self/exe",
		Args:        []string{keeperName},
		Env:         append(os.Environ(), keeperVariable+"=1", "GOMAXPROCS=2"),
		ExtraFiles:  []*os.File{theirRequests, theirReports, theirOrders},
		SysProcAttr: &syscall.SysProcAttr{Setpgid: true},
	}
	err = errors.Join(reportsErr, ordersErr)
	if err == nil {
		err = cmd.Start()
	}
	closeAll(cmd.ExtraFiles...)
	if err != nil {
		k.close()
		return nil, err
	}
	k.pid = cmd.Process.Pid
	go cmd.Wait() //nolint:errcheck // its reports say how it fares

	tooSlow := time.AfterFunc(maxStartupTime, func() { _ = cmd.Process.Kill() })
	defer tooSlow.Stop()
	if err := new(report).read(reports); err != nil {
		k.close()
		return nil, err
	}
	return k, nil
}
