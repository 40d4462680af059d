// Package suspension notices when this process has been suspended: by Ctrl-Z, a scheduler,
// a frozen container or a laptop's sleep.
//
// No one signal tells of all those, but each leaves a gap. A [Clock] looks at the time
// often, and takes a gap in which the process did no work for a suspension. A loaded
// machine leaves short gaps too, so a short one counts only if SIGCONT ends it.
package suspension

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"time"

	"github.com/doelab/doelab/internal/cputime"
)

const (
	// period is the time between looks.
	period = 50 * time.Millisecond
	// These are the least gaps, beyond the period, that count with and without SIGCONT.
	leastSignalled   = 50 * time.Millisecond
	leastUnsignalled = time.Second
	// signalDelay is how long SIGCONT may take to arrive, once the process runs again.
	signalDelay = 200 * time.Millisecond
)

// A Moment is a time, with the suspensions before it.
type Moment struct {
	Time time.Time
	// Suspensions counts them. Lost is what they have added to durations and deadlines,
	// which on some systems a sleep does not.
	Suspensions int
	Lost        time.Duration
}

// Awake returns the time on a clock that stands still during suspensions.
func (m Moment) Awake() time.Time { return m.Time.Add(-m.Lost) }

// A Clock tells moments. It is safe for concurrent use.
type Clock struct {
	continued chan os.Signal
	done      chan struct{}

	mu   sync.Mutex
	last Moment
	// cpu is the process's CPU time at cpuRead, which is at most a period before last.
	cpu     time.Duration
	cpuRead time.Time
	// waited says that the last look waited for SIGCONT in vain, which widens the next gap.
	waited bool
	// resumed is cancelled, and replaced, after each suspension.
	resumed context.Context
	resume  context.CancelFunc
}

// Watch starts a clock, which must be stopped.
func Watch() *Clock {
	c := newClock(time.Now(), cputime.Process())
	notifyOfContinuing(c.continued)
	go func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for {
			select {
			case <-c.done:
				return
			case <-ticker.C:
				c.Now()
			}
		}
	}()
	return c
}

func newClock(now time.Time, cpu time.Duration) *Clock {
	c := &Clock{
		continued: make(chan os.Signal, 1),
		done:      make(chan struct{}),
		last:      Moment{Time: now},
		cpu:       cpu,
		cpuRead:   now,
	}
	c.resumed, c.resume = context.WithCancel(context.Background())
	return c
}

// Stop ends the watch.
func (c *Clock) Stop() {
	signal.Stop(c.continued)
	close(c.done)
}

// Now returns a moment that counts every suspension so far, even one that has only just ended.
func (c *Clock) Now() Moment {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	c.advance(now, now.Round(0).Sub(c.last.Time.Round(0)), cputime.Process)
	return c.last
}

// advance moves to a later time. byCalendar is the gap on the calendar's clock, which goes
// on during a sleep where the monotonic one does not.
func (c *Clock) advance(now time.Time, byCalendar time.Duration, readCPU func() time.Duration) {
	gap := now.Sub(c.last.Time)
	c.last.Time = now
	if max(now.Sub(c.cpuRead), byCalendar) < period {
		return
	}
	cpu := readCPU()
	busy := (cpu - c.cpu) / time.Duration(runtime.GOMAXPROCS(0))
	c.cpu, c.cpuRead = cpu, now

	idle := max(gap, byCalendar) - period - busy
	if c.waited {
		idle -= signalDelay
	}
	signalled := idle > leastSignalled && c.wasContinued()
	c.waited = idle > leastSignalled && !signalled
	if signalled || idle > leastUnsignalled {
		c.last.Suspensions++
		c.last.Lost += gap
		c.resume()
		c.resumed, c.resume = context.WithCancel(context.Background())
	}
}

func (c *Clock) wasContinued() bool {
	select {
	case <-c.continued:
		return true
	case <-time.After(signalDelay):
		return false
	}
}

// UntilResumed returns a context that is cancelled once there has been a suspension since a moment.
func (c *Clock) UntilResumed(ctx context.Context, since Moment) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.last.Suspensions > since.Suspensions {
		cancel()
	}
	release := context.AfterFunc(c.resumed, cancel)
	return ctx, func() {
		release()
		cancel()
	}
}
