//go:build unix && !linux

package process

import (
	"errors"
	"os"
	"syscall"
)

func groupAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// CheckMemoryLimit says why memory cannot be limited on this machine, if it cannot.
func CheckMemoryLimit() error {
	return errors.New("this system does not tell the memory of a running program")
}

func (group) source() source { return nil }

func (group) peak(state *os.ProcessState, _ int64) int64 {
	return state.SysUsage().(*syscall.Rusage).Maxrss
}
