package process

import (
	"os"
	"syscall"
	"time"
)

// groupAttributes also ends the program if its parent is killed and nobody else can.
func groupAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// CheckMemoryLimit says why memory cannot be limited on this machine, if it cannot.
func CheckMemoryLimit() error { return checkProc() }

func (g group) source() source {
	if checkProc() != nil {
		return nil
	}
	return &tree{root: int(g)}
}

func (group) peak(state *os.ProcessState, sampled int64, wall time.Duration) int64 {
	var memory footprint
	memory.add(state.SysUsage().(*syscall.Rusage))
	return memory.ownPeak(sampled, wall)
}
