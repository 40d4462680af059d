//go:build unix && !linux && !darwin

package process

import (
	"errors"
	"os"
	"syscall"
	"time"
)

func groupAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// CheckMemoryLimit says why memory cannot be limited on this machine, if it cannot.
func CheckMemoryLimit() error {
	return errors.New("doelab cannot measure a running program on this system")
}

func (group) source() source { return nil }

func (group) peak(state *os.ProcessState, _ int64, _ time.Duration) int64 {
	return int64(state.SysUsage().(*syscall.Rusage).Maxrss) << 10
}
