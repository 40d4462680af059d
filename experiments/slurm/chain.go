package slurm

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/number"
)

// A Round places a batch in a chain. A race or a tuning decides from its results what to
// run next, so it is submitted a round at a time, each by the job after the last.
type Round struct {
	// Number counts from 1. It is 0 for a design, which needs no chain.
	Number int `json:"number"`
	// Finished and Succeeded count the directory's runs before the round.
	Finished  int `json:"finished"`
	Succeeded int `json:"succeeded"`
	// Barren counts the rounds just before this one in which no run succeeded.
	Barren int `json:"barren,omitempty"`
}

// maxBarren is the number of rounds in a row without a success at which a chain stops.
const maxBarren = 10

// firstRoundOnly lists the options that say when a chain starts.
var firstRoundOnly = []string{"dependency", "begin", "hold"}

// stoppedFile, in a batch's folder, says why no round came after it.
const stoppedFile = "stopped"

func finished(s experiments.Summary) int { return s.Planned - s.Pending() }

// firstRound counts what a directory has, if it has been set up.
func firstRound(dir string) Round {
	d, _ := experiments.Open(dir) // nil has no runs, and the forecast has found any other fault
	summary := d.Summary()
	return Round{Number: 1, Finished: finished(summary), Succeeded: summary.OK}
}

// nextRound returns the round after the batch's, or says why there should be none.
func (b *Batch) nextRound(now experiments.Summary) (Round, error) {
	r := b.Round
	next := Round{Number: r.Number + 1, Finished: finished(now), Succeeded: now.OK}
	if next.Succeeded == r.Succeeded {
		next.Barren = r.Barren + 1
	}
	switch {
	case next.Finished <= r.Finished && !b.RetryFailed: // a retry replaces records, and adds none
		return next, fmt.Errorf("round %d recorded none of its %s", r.Number, number.Count(b.Runs(), "run"))
	case next.Barren >= maxBarren:
		return next, fmt.Errorf("no run has succeeded in the last %d rounds", maxBarren)
	}
	return next, nil
}

// Continue is the work of the job after a batch's array. In a chain, it plans and queues
// the next round, and returns its jobs. After the last round, and for a design, it is
// [Batch.Conclude]. notify may be nil.
func (b *Batch) Continue(
	ctx context.Context, notify func(experiments.Severity, string),
) (jobs []string, outcome experiments.Outcome) {
	if b.Round.Number == 0 {
		return nil, b.Conclude(ctx)
	}
	jobs, err := b.queueNext(ctx, notify)
	if err != nil {
		reason := advice.Errorf("the chain has stopped: %v; see the .out files in %s, and submit again", err, b.folder)
		unsaved := b.save(stoppedFile, advice.Of(reason).In(advice.Flags)) // every chain is run by the command
		return nil, experiments.Outcome{Err: &job.Failure{Err: errors.Join(reason, unsaved)}}
	}
	if jobs != nil {
		return jobs, experiments.Outcome{}
	}
	return nil, b.Conclude(ctx)
}

// queueNext returns no jobs if the experiment needs no more runs.
func (b *Batch) queueNext(ctx context.Context, notify func(experiments.Severity, string)) ([]string, error) {
	d, err := b.Settled(ctx)
	if err != nil {
		return nil, err
	}
	round, err := b.nextRound(d.Summary())
	if err != nil {
		return nil, err
	}
	e, err := b.Experiment.Load()
	if err != nil {
		return nil, err
	}
	s := Submission{
		Experiment: e,
		Run:        experiments.RunOptions{Dir: b.Dir, NoTrial: true, Notify: notify},
		Options:    b.Options,
		round:      round,
		after:      b.folder,
	}
	return s.jobs(ctx, b.Dir)
}

// follow waits for some jobs, and for all that they queue on a directory.
func (s Submission) follow(ctx context.Context, dir string, jobs []string) error {
	trouble := func(err error) { s.warn(err, "still waiting") }
	for {
		if err := Wait(ctx, jobs, trouble); err != nil || !s.Experiment.IsAdaptive() {
			return err
		}
		// A job records its successors, the last runs or why it stopped before it ends.
		var later []string
		_, err := await(ctx, func() bool {
			later = slices.DeleteFunc(jobsAfter(dir, ""), func(name string) bool { return slices.Contains(jobs, name) })
			return len(later) > 0 || whyStopped(dir) != nil || isComplete(dir)
		})
		if err != nil || len(later) == 0 {
			return err
		}
		jobs = append(jobs, later...)
	}
}

func isComplete(dir string) bool {
	d, err := experiments.Open(dir)
	return err == nil && d.Summary().Pending() == 0
}

// whyStopped returns the reasons that a directory's last batch gave for leaving runs undone, or nil.
func whyStopped(dir string) error {
	for _, folder := range slices.Backward(batchFolders(dir)) {
		if recordedJobs(folder) == nil { // sbatch refused it, which the round before will say
			continue
		}
		return errors.Join(reasonIn(folder, setupFailedFile), reasonIn(folder, stoppedFile))
	}
	return nil
}

// reasonIn returns what a file of a batch's folder says, or nil if there is none.
func reasonIn(folder, name string) error {
	reason, err := atomicfile.Read(filepath.Join(folder, name))
	if err != nil {
		return nil
	}
	return errors.New(strings.TrimSpace(string(reason)))
}
