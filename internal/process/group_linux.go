package process

import (
	"os"
	"syscall"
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

func (group) peak(state *os.ProcessState, sampled int64) int64 {
	return ownPeak(int64(state.SysUsage().(*syscall.Rusage).Maxrss)<<10, sampled) //nolint:unconvert // 32 bits on some machines
}

// ownPeak returns the peak of a program that this process has started and waited for.
//
// The kernel reports the larger of the program's peak and that of its parent at the start.
// Unless the report is clearly above the parent's, it is only a bound, and samples are better.
func ownPeak(reported, sampled int64) int64 {
	const counterError = 512 << 10 // the kernel's counts of pages lag
	if sampled > 0 && reported <= new(procReader).bytes(os.Getpid(), "status", "VmHWM:")+counterError {
		return sampled
	}
	return max(reported, sampled)
}
