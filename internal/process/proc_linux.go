package process

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A member is a process of a run.
type member struct {
	pid, parent int
	// ownCPU is to the nearest tick. childrenCPU is that of the children that it has waited for.
	ownCPU, childrenCPU time.Duration
	// pages is its resident memory, and addresses the size of its address space.
	pages, addresses int64
	// forked says that it still runs its parent's program.
	forked bool
}

// cpu returns its own CPU time, to the nanosecond if it can.
func (m member) cpu() time.Duration {
	const schedulerClock = 2 // as in clock_getcpuclockid(3)
	var now unix.Timespec
	if unix.ClockGettime(int32(^m.pid<<3|schedulerClock), &now) != nil {
		return m.ownCPU
	}
	return time.Duration(now.Nano())
}

// borrowsMemory reports whether it shows its parent's memory, as between vfork and exec.
func (m member) borrowsMemory(elders []member) bool {
	if !m.forked {
		return false
	}
	i := slices.IndexFunc(elders, func(e member) bool { return e.pid == m.parent })
	return i >= 0 && elders[i].addresses == m.addresses && elders[i].pages == m.pages
}

// tick is the unit of the times in /proc, on every architecture.
const tick = 10 * time.Millisecond

// Fields of /proc/PID/stat, counted from the one after the name. Each time is two
// fields: user and system.
const (
	parentField       = 1
	flagsField        = 6
	ownTimeField      = 11
	childrenTimeField = 13
	addressesField    = 20
	pagesField        = 21
	exitSignalField   = 35 // -1 for a thread
)

// forkedFlag is the kernel's PF_FORKNOEXEC.
const forkedFlag = 0x40

// A procReader reads the small files of /proc into one buffer.
type procReader struct{ buffer [4096]byte }

func procPath(pid int, name string) string { return "/proc/" + strconv.Itoa(pid) + "/" + name }

// read returns nothing if the file cannot be read, as when its process has ended.
func (p *procReader) read(path string) []byte {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	n, _ := syscall.Read(fd, p.buffer[:])
	_ = syscall.Close(fd)
	return p.buffer[:max(n, 0)]
}

func (p *procReader) member(pid int) (member, bool) {
	stat := p.read(procPath(pid, "stat"))
	var fields [exitSignalField + 1]int64
	count := 0
	for field := range bytes.FieldsSeq(stat[bytes.LastIndexByte(stat, ')')+1:]) {
		if count == len(fields) {
			break
		}
		fields[count] = leadingNumber(field)
		count++
	}
	return member{
		pid:         pid,
		parent:      int(fields[parentField]),
		ownCPU:      time.Duration(fields[ownTimeField]+fields[ownTimeField+1]) * tick,
		childrenCPU: time.Duration(fields[childrenTimeField]+fields[childrenTimeField+1]) * tick,
		pages:       fields[pagesField],
		addresses:   fields[addressesField],
		forked:      fields[flagsField]&forkedFlag != 0,
	}, count == len(fields) && fields[exitSignalField] >= 0
}

// bytes returns the amount on a line such as "VmHWM:  1752 kB", or 0.
func (p *procReader) bytes(pid int, file, label string) int64 {
	_, rest, _ := bytes.Cut(p.read(procPath(pid, file)), []byte(label))
	return max(leadingNumber(bytes.TrimSpace(rest)), 0) << 10
}

// leadingNumber returns -1 unless the text starts with a digit.
func leadingNumber(text []byte) int64 {
	n := int64(-1)
	for _, c := range text {
		if c < '0' || c > '9' {
			break
		}
		n = 10*max(n, 0) + int64(c-'0')
	}
	return n
}

const loadFile = "/proc/loadavg"

// loadIsReal is false in containers that put a file of their own in the kernel's place.
var loadIsReal = sync.OnceValue(func() bool {
	var system unix.Statfs_t
	return unix.Statfs(loadFile, &system) == nil && system.Type == unix.PROC_SUPER_MAGIC
})

// lastNumber returns the number that was last given to a process or thread, or 0.
func (p *procReader) lastNumber() int {
	if !loadIsReal() {
		return 0
	}
	load := p.read(loadFile)
	return int(max(leadingNumber(load[bytes.LastIndexByte(load, ' ')+1:]), 0))
}

func allProcesses() (pids []int) {
	entries, _ := os.ReadDir("/proc") // a tree is made only if this can be read
	for _, entry := range entries {
		if pid := leadingNumber([]byte(entry.Name())); pid > 0 {
			pids = append(pids, int(pid))
		}
	}
	return pids
}

// checkProc fails if /proc is missing, or has another namespace's numbers.
var checkProc = sync.OnceValue(func() error {
	if self, _ := os.Readlink("/proc/self"); self != strconv.Itoa(os.Getpid()) {
		return errors.New("/proc does not show this process, so memory cannot be measured")
	}
	return nil
})

func resetPeakOf(pid int) {
	fd, err := syscall.Open(procPath(pid, "clear_refs"), syscall.O_WRONLY|syscall.O_CLOEXEC, 0)
	if err != nil { // it has ended, or is another user's
		return
	}
	_, _ = syscall.Write(fd, []byte("5"))
	_ = syscall.Close(fd)
}
