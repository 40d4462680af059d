package slurm

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/internal/number"
)

// A Submission is the whole job of running an experiment on a cluster.
type Submission struct {
	Experiment *experiments.Experiment
	// Run gives the directory, and says whether to retry failures and to make a trial.
	Run     experiments.RunOptions
	Options Options
	// Wait waits for the jobs, earlier submissions' too, and analyses their runs.
	Wait bool

	// Packed is told of the batch before it is queued, and Queued of its jobs
	// afterwards. Either may be nil.
	Packed func(*Batch)
	Queued func(jobs []string)
}

// Plan checks the experiment's model, and packs the missing runs. It writes nothing.
func (s Submission) Plan(ctx context.Context) (*Batch, error) {
	if _, err := s.Experiment.Model(); err != nil {
		return nil, err
	}
	return Plan(ctx, s.Experiment, s.Run, s.Options)
}

// Submit queues the runs that the directory lacks, unless earlier jobs are still at
// work on it. The outcome is empty unless it waits.
func (s Submission) Submit(ctx context.Context) experiments.Outcome {
	batch, err := s.Plan(ctx)
	if err != nil {
		return experiments.Outcome{Err: err}
	}
	jobs, err := s.jobs(ctx, batch)
	if err != nil || !s.Wait {
		return experiments.Outcome{Err: err}
	}
	if err := Wait(ctx, jobs, s.warnOfQueue); err != nil {
		return experiments.Outcome{Err: err}
	}
	return batch.Conclude(ctx)
}

// jobs returns those that are at work on a batch's directory, and queues some if there are none.
func (s Submission) jobs(ctx context.Context, batch *Batch) ([]string, error) {
	earlier, err := Queued(ctx, batch.Dir)
	switch {
	case err != nil:
		return nil, &job.Failure{Err: fmt.Errorf("cannot tell whether earlier jobs are still queued: %w", err)}
	case len(earlier) == 0:
		return s.queue(ctx)
	case !s.Wait:
		return nil, &job.Failure{Err: fmt.Errorf("jobs %s are still at work on %s; use Submission.Wait, or scancel them",
			strings.Join(earlier, " "), s.Run.Dir)}
	}
	return earlier, nil
}

// queue sets the directory up, and submits what is missing after the trial run.
func (s Submission) queue(ctx context.Context) ([]string, error) {
	setUp := s.Run
	setUp.TrialOnly = true
	if _, err := s.Experiment.Run(ctx, setUp); err != nil {
		return nil, job.SweepFault(err)
	}
	batch, err := s.Plan(ctx)
	if err != nil {
		return nil, err
	}
	if s.Packed != nil {
		s.Packed(batch)
	}
	if batch.Runs() == 0 {
		return nil, nil
	}
	jobs, err := batch.Submit(ctx)
	if err != nil {
		return nil, &job.Failure{Err: err}
	}
	if s.Queued != nil {
		s.Queued(jobs)
	}
	return jobs, nil
}

func (s Submission) warnOfQueue(err error) {
	if s.Run.Notify != nil {
		s.Run.Notify(experiments.Warning, err.Error()+"; still waiting")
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
		missing := fmt.Errorf("%s missing; see the .out files under %s, and submit again", number.Count(pending, "run"), b.Dir)
		outcome.Err = &job.Failure{Err: errors.Join(outcome.Err, missing)}
	}
	return outcome
}
