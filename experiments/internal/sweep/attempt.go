package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver/command"
)

var errTimeout = errors.New("it ran out of time")

// makeRun makes run i, with its retries. An error is no outcome of the run: it was
// interrupted, or could not start. explain, if it is set, is told how the run went.
func (s *sweep) makeRun(ctx context.Context, i int, explain advice.Listener) (results.Record, error) {
	for retries := s.plan.Spec.Solver.Retries; ; retries-- {
		job := runner.Job{
			Run:     s.plan.Run(i),
			Dir:     s.records.Path,
			Explain: explain,
			Warn:    s.warnFromWorker,
			Divided: s.options.Shards > 1 || s.options.Runs != nil,
		}
		record := results.Record{
			Instance:  job.Source.Name,
			Treatment: job.Key,
			Replicate: job.Replicate + 1,
			Seed:      job.Seed,
			Status:    results.OK,
		}
		started := time.Now()
		err := s.attempt(ctx, job, &record)
		record.Finished = time.Now()
		s.doubts.noteAttempt(record.Finished.Sub(started))
		switch {
		case err == nil:
			return record, nil
		case ctx.Err() != nil:
			return record, ctx.Err()
		case errors.Is(err, runner.ErrEnvironment), errors.Is(err, command.ErrCannotStart):
			return record, fmt.Errorf("%s: %w", s.plan.Describe(i), err)
		case errors.Is(err, errTimeout):
			return unsuccessful(record, results.Timeout, err), nil
		case retries == 0:
			return unsuccessful(record, results.Failed, err), nil
		}
	}
}

// warnFromWorker passes a warning on, never at the same time as a report of progress.
func (s *sweep) warnFromWorker(message advice.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.options.Warn.Tell("%v", message)
}

// attempt makes a run once, within its timeout.
func (s *sweep) attempt(ctx context.Context, job runner.Job, record *results.Record) error {
	limit, err := s.plan.Timeout(job.Run)
	if err != nil {
		return fmt.Errorf("%w: %w", runner.ErrEnvironment, err)
	}
	if limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("%w after %v", errTimeout, limit))
		defer cancel()
	}
	err = s.runner.Run(ctx, job, record)
	if errors.Is(err, context.DeadlineExceeded) {
		return cmp.Or(context.Cause(ctx), err)
	}
	return err
}

// unsuccessful returns a record without its numbers, and with the reason.
func unsuccessful(r results.Record, status results.Status, reason error) results.Record {
	r.Status = status
	r.Objective = math.NaN()
	r.Responses = nil
	r.Notes = map[string]string{store.ErrorNote: reason.Error()}
	return r
}
