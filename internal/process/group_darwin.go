package process

import (
	"errors"
	"os"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

func groupAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }

// CheckMemoryLimit says why memory cannot be limited on this machine, if it cannot.
func CheckMemoryLimit() error {
	if own, ok := readAccounts(os.Getpid()); !ok || own.footprint == 0 || ticksPerSecond() == 0 {
		return errors.New("this macOS does not tell the memory of a running program")
	}
	return nil
}

func (g group) source() source {
	if CheckMemoryLimit() != nil {
		return nil
	}
	return g
}

// read adds up the footprints, which are what Activity Monitor shows.
func (g group) read(int64) Usage {
	members, _ := unix.SysctlKinfoProcSlice("kern.proc.pgrp", int(g)) // none are left
	var u Usage
	var ticks uint64
	for i := range members {
		if a, ok := readAccounts(int(members[i].Proc.P_pid)); ok {
			ticks += a.user + a.system + a.childrenUser + a.childrenSystem
			u.PeakMemory += int64(a.footprint)
		}
	}
	u.CPU = time.Duration(float64(ticks) / ticksPerSecond() * float64(time.Second))
	return u
}

// resetPeak has nothing to do, since the peak is that of the samples.
func (group) resetPeak() {}

func (group) peak(state *os.ProcessState, sampled int64, _ time.Duration) int64 {
	return max(sampled, state.SysUsage().(*syscall.Rusage).Maxrss) // in bytes, here
}

// accounts is rusage_info_v2 of <sys/resource.h>. Its times are in ticks.
type accounts struct {
	_                            [16]byte
	user, system                 uint64
	_                            [5]uint64
	footprint                    uint64
	_                            [2]uint64
	childrenUser, childrenSystem uint64
	_                            [6]uint64
}

// readAccounts is proc_pid_rusage(3), without cgo.
func readAccounts(pid int) (a accounts, ok bool) {
	const (
		rusageCall = 9
		version    = 2
	)
	_, _, errno := syscall.Syscall6(syscall.SYS_PROC_INFO, rusageCall, uintptr(pid), version, 0, uintptr(unsafe.Pointer(&a)), 0)
	return a, errno == 0
}

var ticksPerSecond = sync.OnceValue(func() float64 {
	frequency, _ := unix.SysctlUint64("hw.tbfrequency") // 0 stands for unknown
	return float64(frequency)
})
