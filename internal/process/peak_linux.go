package process

import (
	"os"
	"sync/atomic"
	"syscall"
	"time"
)

// A footprint is what the kernel reports of the memory of processes that have been waited for.
type footprint struct {
	// largest is the peak of one of them, or that of their starter if that is more.
	largest int64
	// touched has a page for each of their page faults.
	touched int64
}

//nolint:unconvert // the fields have 32 bits on some machines
func (f *footprint) add(u *syscall.Rusage) {
	f.largest = max(f.largest, int64(u.Maxrss)<<10)
	f.touched += int64(u.Minflt+u.Majflt) * int64(os.Getpagesize())
}

// ownPeak returns the peak of a program that this process started, given that of its samples.
//
// A report that is not clearly above this process's peak is only a bound, and samples
// must do. They miss much of a brief run, but that seldom touches a page twice.
func (f footprint) ownPeak(sampled int64, wall time.Duration) int64 {
	const brief = 30 * time.Millisecond
	if isAboveStarter(f.largest) {
		return max(sampled, f.largest)
	}
	if sampled == 0 || wall < brief {
		return max(sampled, min(f.touched, f.largest))
	}
	return sampled
}

// starterPeak is this process's peak when it was last read. It can only have grown since.
var starterPeak atomic.Int64

func isAboveStarter(peak int64) bool {
	const counterError = 512 << 10 // the kernel's counts of pages lag
	if peak > starterPeak.Load()+counterError {
		starterPeak.Store(new(procReader).bytes(os.Getpid(), "status", "VmHWM:"))
	}
	return peak > starterPeak.Load()+counterError
}
