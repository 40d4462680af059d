package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/filelock"
	"github.com/doelab/doelab/internal/number"
)

// A Submission is the whole job of running an experiment on a cluster.
type Submission struct {
	Experiment *experiments.Experiment
	// Run gives the directory, and says whether to retry failures and to make a trial.
	// Its AcceptChanges accepts the solver as it is now, and no later change.
	Run     experiments.RunOptions
	Options Options
	// Wait waits for the jobs, earlier submissions' and later rounds' too, and analyses their runs.
	Wait bool

	// Packed is told of the batch before it is queued, and Queued of its jobs
	// afterwards, if both were accepted. Packed is told again each time that the
	// cluster's limits force fewer tasks. Either may be nil.
	Packed func(*Batch)
	Queued func(jobs []string)

	// These are set when the job after a round submits the next. after is its batch's folder.
	// The jobs up to that one have done their work, though Slurm may list them as COMPLETING.
	round Round
	after string
}

// Plan checks the experiment's model, and packs the missing runs. It writes nothing.
func (s Submission) Plan(ctx context.Context) (*Batch, error) {
	if _, err := s.Experiment.Model(); err != nil {
		return nil, err
	}
	batch, err := Plan(ctx, s.Experiment, s.Run, s.Options)
	if err == nil && s.round.Number > 0 {
		batch.Round = s.round
	}
	return batch, err
}

// Submit queues the runs that the directory lacks, unless earlier jobs are still at
// work on it. The outcome is empty unless it waits.
func (s Submission) Submit(ctx context.Context) experiments.Outcome {
	batch, err := s.Plan(ctx)
	if err != nil {
		return experiments.Outcome{Err: err}
	}
	jobs, err := s.jobs(ctx, batch.Dir)
	if err != nil || !s.Wait {
		return experiments.Outcome{Err: err}
	}
	if err := s.follow(ctx, batch.Dir, jobs); err != nil {
		return experiments.Outcome{Err: err}
	}
	return batch.Conclude(ctx)
}

// submitLock, in a run directory, keeps two submissions at one moment from queuing the same runs.
const submitLock = ".lock-submit"

// jobs returns those that are at work on a directory, and queues some if there are none.
func (s Submission) jobs(ctx context.Context, dir string) ([]string, error) {
	earlier, err := s.earlier(ctx, dir)
	if err != nil || len(earlier) > 0 {
		return earlier, err
	}
	setUp := s.Run
	setUp.TrialOnly = true
	if _, err := s.Experiment.Run(ctx, setUp); err != nil {
		return nil, job.SweepFault(err)
	}
	unlock, err := filelock.Try(filepath.Join(dir, submitLock), false)
	if err != nil {
		return nil, &job.Failure{Err: fmt.Errorf("%w; another doelab may be submitting %s, so try again", err, dir)}
	}
	defer unlock()
	earlier, err = s.earlier(ctx, dir) // another submission may have come first
	if err != nil || len(earlier) > 0 {
		return earlier, err
	}
	return s.queue(ctx)
}

// earlier returns the jobs that are at work on a directory. To find any is a
// failure, unless the submission is to wait for them.
func (s Submission) earlier(ctx context.Context, dir string) ([]string, error) {
	jobs, err := queuedAfter(ctx, dir, s.after)
	if err != nil {
		return nil, &job.Failure{Err: fmt.Errorf("cannot tell whether earlier jobs are still queued: %w", err)}
	}
	if len(jobs) > 0 && !s.Wait {
		return nil, &job.Failure{Err: advice.Errorf("jobs %s are still at work on %s; use %v, or scancel them",
			describe(jobs), cmp.Or(s.Run.Dir, dir), advice.Wait)}
	}
	return jobs, nil
}

// queue submits what is missing from a directory that has been set up.
func (s Submission) queue(ctx context.Context) ([]string, error) {
	batch, err := s.Plan(ctx)
	if err != nil {
		return nil, err
	}
	s.packed(batch)
	if batch.Runs() == 0 {
		return nil, nil
	}
	ids, err := batch.submit(ctx, func(refusal error) {
		s.warn(refusal, "trying fewer tasks")
		s.packed(batch)
	})
	switch {
	case errors.Is(err, errNoAnalysis) && batch.Round.Number > 0:
		return nil, &job.Failure{Err: fmt.Errorf("%w\nThe runs of this round will be made, and no further round; "+
			"submit again when they are", err)}
	case errors.Is(err, errNoAnalysis) && s.Wait && ctx.Err() == nil:
		s.warn(err, "the runs will be analysed here instead")
	case errors.Is(err, errNoAnalysis):
		dir := cmp.Or(s.Run.Dir, batch.Dir)
		return nil, &job.Failure{Err: advice.Errorf("%v\nThe runs will be made. When they are, use %v; "+
			"or submit again now with %v, which queues nothing twice", err, advice.Analyze.To(dir), advice.Wait)}
	case err != nil:
		return nil, &job.Failure{Err: err}
	case s.Queued != nil:
		s.Queued(ids)
	}
	return onCluster(ids, batch.cluster), nil
}

func (s Submission) packed(b *Batch) {
	if s.Packed != nil {
		s.Packed(b)
	}
}

// warn tells of a fault that does not end the submission, and of what is done about it.
func (s Submission) warn(fault error, sequel string) {
	message := advice.New("%v; %s", fault, sequel)
	if s.Run.Notify != nil {
		s.Run.Notify(experiments.Warning, message.String())
	}
	if s.Run.Advise != nil {
		s.Run.Advise(experiments.Warning, message)
	}
}

// Conclude analyses the run directory after the batch's jobs have ended. Missing
// runs make its outcome a failure.
func (b *Batch) Conclude(ctx context.Context) experiments.Outcome {
	d, err := b.Settled(ctx)
	if err != nil {
		return experiments.Outcome{Err: &job.Failure{Err: err}}
	}
	outcome := d.Conclude(ctx)
	if pending := d.Summary().Pending(); pending > 0 {
		missing := fmt.Errorf("%s missing; see the .out files under %s, and submit again",
			number.Count(pending, "run"), b.Dir)
		outcome.Err = &job.Failure{Err: errors.Join(outcome.Err, cmp.Or(whyStopped(b.Dir), missing))}
	}
	return outcome
}
