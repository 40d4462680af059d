package process

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

// A group is a job object, whose processes Windows kills when its last handle closes,
// also because doelab has ended.
type group windows.Handle

func startGroup(cmd *exec.Cmd, _ syscall.Signal) (group, error) {
	job, err := windows.CreateJobObject(nil, nil)
	if err != nil {
		return 0, err
	}
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	limits.BasicLimitInformation.LimitFlags = windows.JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
	if _, err = windows.SetInformationJobObject(job, windows.JobObjectExtendedLimitInformation, uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits))); err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return 0, errors.Join(err, windows.CloseHandle(job))
	}
	// This fails only if the process has ended already.
	_ = cmd.Process.WithHandle(func(process uintptr) { _ = windows.AssignProcessToJobObject(job, windows.Handle(process)) })
	return group(job), nil
}

func (g group) kill() { _ = windows.TerminateJobObject(windows.Handle(g), 1) }

func (g group) close() { _ = windows.CloseHandle(windows.Handle(g)) }

// CheckMemoryLimit says why memory cannot be limited on this machine, if it cannot.
func CheckMemoryLimit() error {
	// Wine answers every question about a job's memory with 0, which would pass any limit.
	if windows.NewLazySystemDLL("ntdll.dll").NewProc("wine_get_version").Find() == nil {
		return errors.New("a system under Wine does not tell the memory of a running program")
	}
	return nil
}

func (g group) source() source { return g }

// accounts is JOBOBJECT_BASIC_ACCOUNTING_INFORMATION. Its times are in units of 100 ns.
type accounts struct {
	user, kernel int64
	_            [2]int64
	_            [4]uint32
}

// read gives the peak of the memory that the job has committed.
func (g group) read(int64) Usage {
	var times accounts
	var limits windows.JOBOBJECT_EXTENDED_LIMIT_INFORMATION
	// A query that fails leaves zeros, which stand for what is unknown.
	_ = windows.QueryInformationJobObject(windows.Handle(g), windows.JobObjectBasicAccountingInformation,
		uintptr(unsafe.Pointer(&times)), uint32(unsafe.Sizeof(times)), nil)
	_ = windows.QueryInformationJobObject(windows.Handle(g), windows.JobObjectExtendedLimitInformation,
		uintptr(unsafe.Pointer(&limits)), uint32(unsafe.Sizeof(limits)), nil)
	return Usage{CPU: time.Duration(times.user+times.kernel) * 100, PeakMemory: int64(limits.PeakJobMemoryUsed)}
}

func (group) resetPeak() {}

func (g group) peak(*os.ProcessState, int64, time.Duration) int64 { return g.read(0).PeakMemory }

// wasTerminated reports whether Ctrl-C ended a process.
func wasTerminated(status syscall.WaitStatus) bool {
	return windows.NTStatus(status.ExitCode) == windows.STATUS_CONTROL_C_EXIT
}
