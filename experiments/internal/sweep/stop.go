package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/results"
)

// A scheduler stops a job by signalling its processes one by one. A solver that hears
// first may print its best so far and exit as if it had finished, and nothing tells that
// run from a whole one. So every run is recorded at once, which keeps it through a
// kill -9, and a sweep that is told to stop takes back those that had only just ended.

// doubtfulFor is how long a record may yet be taken back: the second by which two
// signals may be apart, and some time to deliver them.
const doubtfulFor = 1250 * time.Millisecond

// A sweep waits at its end until its last records are beyond doubt, unless its runs are
// so brief that a solver has no best so far to speak of. They are if the mean run, and
// each of the last ones, is shorter than these.
const (
	briefOnAverage = 40 * time.Millisecond
	briefAtMost    = 250 * time.Millisecond
)

// A doubtfulRun is a record that may yet be taken back.
type doubtfulRun struct {
	run      int
	recorded time.Time
	// start is where the record is in the log, and earlier what it replaced.
	start   results.Mark
	earlier store.Outcome
}

// doubts are what a sweep must remember to take records back.
type doubts struct {
	mu   sync.Mutex
	runs []doubtfulRun // in the log's order
	// stopped is when the sweep was told to stop.
	stopped time.Time

	attempts int
	elapsed  time.Duration // by all attempts
	// lastLong is when the last attempt that was not brief ended.
	lastLong time.Time
}

// noteAttempt is told how long each attempt took.
func (d *doubts) noteAttempt(took time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.attempts++
	d.elapsed += took
	if took >= briefAtMost {
		d.lastLong = time.Now()
	}
}

func (d *doubts) noteStop() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.stopped = cmp.Or(d.stopped, time.Now())
}

// expire drops the runs that are beyond doubt. Its caller holds the lock.
func (d *doubts) expire() {
	limit := cmp.Or(d.stopped, time.Now()).Add(-doubtfulFor)
	for len(d.runs) > 0 && d.runs[0].recorded.Before(limit) {
		d.runs = d.runs[1:]
	}
}

// timeLeft returns how long a sweep that has no more to do should listen for a stop.
func (d *doubts) timeLeft() time.Duration {
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.runs) == 0 {
		return 0
	}
	last := d.runs[len(d.runs)-1].recorded
	if d.elapsed < time.Duration(d.attempts)*briefOnAverage {
		last = d.lastLong
	}
	return time.Until(last.Add(doubtfulFor))
}

// appendToLog writes the record of run i, in such a way that it can be taken back.
func (s *sweep) appendToLog(i int, r results.Record) error {
	if s.runner.Command() == nil { // no signal can reach the run without reaching doelab
		return s.log.Append(r)
	}
	s.mu.Lock()
	earlier := s.records.Outcome(i)
	s.mu.Unlock()

	d := &s.doubts
	d.mu.Lock()
	defer d.mu.Unlock()
	start, err := s.log.Mark()
	if err != nil {
		return err
	}
	d.expire()
	d.runs = append(d.runs, doubtfulRun{run: i, recorded: time.Now(), start: start, earlier: earlier})
	return s.log.Append(r)
}

// runUntilStopped makes the runs, and keeps none that a stop may have cut short.
func (s *sweep) runUntilStopped(ctx context.Context) error {
	release := context.AfterFunc(ctx, s.doubts.noteStop)
	defer release()
	err := s.runStages(ctx)
	select {
	case <-ctx.Done():
	case <-time.After(s.doubts.timeLeft()):
	}
	if !mayHaveReachedRuns(ctx) {
		return err
	}
	count, fault := s.takeBack()
	if fault != nil {
		return fmt.Errorf("the last %d runs may have been cut short, and cannot be taken out of the log: %w; "+
			"delete its last %[1]d lines", count, fault)
	}
	if count > 0 {
		return ctx.Err()
	}
	return err
}

// mayHaveReachedRuns reports whether the sweep was stopped by something that may have
// stopped its runs first. A deadline and the keyboard reach doelab alone.
func mayHaveReachedRuns(ctx context.Context) bool {
	return errors.Is(ctx.Err(), context.Canceled) && !isFromKeyboard(context.Cause(ctx))
}

// takeBack removes the doubtful runs from the log and from memory.
func (s *sweep) takeBack() (count int, err error) {
	d := &s.doubts
	d.mu.Lock()
	defer d.mu.Unlock()
	d.expire()
	if len(d.runs) == 0 {
		return 0, nil
	}
	for _, r := range slices.Backward(d.runs) {
		s.records.Forget(r.run, r.earlier)
	}
	return len(d.runs), s.log.Rewind(d.runs[0].start)
}
