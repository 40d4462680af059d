package process

import (
	"runtime"
	"sync"
	"time"

	"github.com/doelab/doelab/internal/cputime"
)

// Usage is what the processes of a command have used.
type Usage struct {
	CPU time.Duration
	// PeakMemory is the most bytes that they have held together, or 0 if that is unknown.
	PeakMemory int64
}

// A source asks the system about the processes of one command.
type source interface {
	// read returns their CPU time, and a peak of memory that they are known to have
	// reached. It need not be exact about a peak below known.
	read(known int64) Usage
	// resetPeak makes the system forget their peaks, if it can.
	resetPeak()
}

// A Meter measures a command while it runs. It is safe for concurrent use.
//
// The system keeps the peak of each process, but not that of their sum, so a meter also
// takes samples.
type Meter struct {
	limit    int64
	exceeded func()

	mu     sync.Mutex
	source source // nil once the command has ended
	usage  Usage
	next   *time.Timer
	period time.Duration
}

// The time between samples doubles from the first period to the longest, which is shorter
// if memory is limited. It is longer where sampling would take more than a share of one CPU.
const (
	firstPeriod   = 2 * time.Millisecond
	longestPeriod = 160 * time.Millisecond
	limitedPeriod = 16 * time.Millisecond
	samplingShare = 0.05
)

// startMeter calls exceeded, and takes no more samples, once memory is above a limit other than 0.
func startMeter(s source, limit int64, exceeded func()) *Meter {
	m := &Meter{limit: limit, exceeded: exceeded, source: s, period: firstPeriod}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.next = time.AfterFunc(m.period, m.sample)
	return m
}

// Usage returns the CPU time since the start, and the peak since [Meter.ResetPeak].
// After the command's end it returns what was last seen.
func (m *Meter) Usage() Usage {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.update()
	return m.usage
}

// ResetPeak starts the peak again from the memory that is held now. Windows cannot.
func (m *Meter) ResetPeak() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.source != nil {
		m.source.resetPeak()
		m.usage.PeakMemory = 0
	}
}

func (m *Meter) update() {
	if m.source != nil {
		now := m.source.read(m.usage.PeakMemory)
		m.usage = Usage{CPU: max(m.usage.CPU, now.CPU), PeakMemory: max(m.usage.PeakMemory, now.PeakMemory)}
	}
}

func (m *Meter) sample() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.source == nil {
		return
	}
	runtime.LockOSThread() // for its CPU time
	defer runtime.UnlockOSThread()
	started := cputime.Thread()
	m.update()
	if exceeds(m.usage.PeakMemory, m.limit) {
		m.exceeded()
		return
	}
	m.period = min(2*m.period, longestPeriod)
	if m.limit > 0 {
		m.period = min(m.period, limitedPeriod)
	}
	affordable := time.Duration(float64(cputime.Thread()-started) / samplingShare)
	m.next.Reset(max(m.period, min(affordable, time.Second)))
}

// stop returns the peak. After it, exceeded is not called.
func (m *Meter) stop() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.source = nil
	m.next.Stop()
	return m.usage.PeakMemory
}

func exceeds(memory, limit int64) bool { return limit > 0 && memory > limit }
