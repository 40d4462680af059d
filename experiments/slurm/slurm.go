// Package slurm runs an experiment as a Slurm job array.
//
// A [Batch] packs the runs that a directory lacks into tasks. It is saved in the
// directory with a copy of the experiment, so that editing the file does not
// disturb tasks that are still queued. Each task writes its own log, and skips
// what is on record, so Slurm may requeue, cancel or kill it at any moment.
//
// A race or a tuning is a chain of such batches: see [Round] and [Batch.Continue].
package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/atomicfile"
)

// A Batch is one submission.
type Batch struct {
	Experiment  experiments.Snapshot `json:"experiment"`
	Dir         string               `json:"dir"`
	RetryFailed bool                 `json:"retry_failed,omitempty"`
	CPUs        int                  `json:"cpus"`
	// Tasks lists the runs of each.
	Tasks [][]int `json:"tasks"`
	// Options are those that it was planned with, completed by the program's path
	// and by what Slurm's environment variables said. With them, a job on another
	// machine can plan a further batch in the same way.
	Options Options `json:"options"`
	Round   Round   `json:"round,omitzero"`

	// PerTask is the time that a task should take, or 0 if that is unknown.
	PerTask time.Duration `json:"-"`
	// Warnings name the options that have no effect. Cautions are the same, for doelab's own command.
	Warnings []string         `json:"-"`
	Cautions []advice.Message `json:"-"`

	folder string
	// cluster is the one that took the array, or "" for the local one.
	cluster string
	// noArrays says that the cluster has none, so that the only task is a plain job.
	noArrays bool
	// pack divides the runs among at most so many tasks. A loaded batch has none.
	pack func(tasks int) error
}

const (
	// batchesDir, in a run directory, has a folder for each batch.
	batchesDir = "slurm"
	// A task is packed to take about defaultTaskTime, which is long against Slurm's
	// cost of starting it. Even a small sweep gets minTasks, if it has the runs.
	defaultTaskTime = 15 * time.Minute
	minTasks        = 8
	// unknownTasks are used when the runs' duration is unknown.
	unknownTasks = 100
)

// Plan packs the missing runs into tasks: of a race or a tuning, those of the next round.
// It writes nothing.
func Plan(ctx context.Context, e *experiments.Experiment, run experiments.RunOptions, o Options) (*Batch, error) {
	o, err := o.completed()
	if err != nil {
		return nil, err
	}
	b := &Batch{RetryFailed: run.RetryFailed, CPUs: max(o.CPUs, 1), Options: o}
	if b.Experiment, err = e.Snapshot(); err != nil {
		return nil, err
	}
	if b.Dir, err = filepath.Abs(cmp.Or(run.Dir, e.DefaultDir())); err != nil {
		return nil, err
	}
	b.folder = newFolder(b.Dir)
	forecast, err := e.Forecast(ctx, run)
	if err != nil {
		return nil, err
	}
	work := forecast.CPU / time.Duration(b.CPUs)
	if e.IsAdaptive() {
		b.Round = firstRound(b.Dir)
		b.Tasks, err = e.Pack(run, 1)
		if err != nil {
			return nil, err
		}
		work = work / time.Duration(max(forecast.Missing, 1)) * time.Duration(b.Runs()) // the rest is for later rounds
	}
	b.pack = func(tasks int) (err error) {
		b.Tasks, err = e.Pack(run, tasks)
		b.PerTask = work / time.Duration(max(len(b.Tasks), 1))
		return err
	}
	most := o.MaxArray
	if most == 0 {
		most = mostTasks(ctx, o.value("clusters"))
	}
	b.noArrays = most == 0
	b.Cautions = o.warnings()
	b.Warnings = advice.Strings(b.Cautions)
	wanted := cmp.Or(o.Tasks, tasksFor(work, o.timeLimit()))
	return b, b.pack(min(wanted, max(most, 1)))
}

// tasksFor returns the number of tasks that suits some work. Either time may be 0, for unknown.
func tasksFor(work, limit time.Duration) int {
	if work <= 0 {
		return unknownTasks
	}
	target := defaultTaskTime
	if limit > 0 {
		target = min(target, limit/2) // a node may be slower than this machine
	}
	return max(minTasks, int(work/target)+1)
}

// Runs returns the number of runs in the batch.
func (b *Batch) Runs() (runs int) {
	for _, task := range b.Tasks {
		runs += len(task)
	}
	return runs
}

// Overrun reports whether a task is likely to meet the time limit.
func (b *Batch) Overrun() bool {
	limit := b.Options.timeLimit()
	return limit > 0 && b.PerTask > limit
}

// The files of a batch's folder, beside its scripts and their output.
const (
	batchFile = "batch.json"
	// jobsFile has a job's id on each line, and clusterFile their cluster's name, if sbatch gave one.
	jobsFile    = "jobs"
	clusterFile = "cluster"
)

func (b *Batch) save(name, text string) error {
	return atomicfile.WriteDurably(filepath.Join(b.folder, name), func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// Load reads the batch that a task was given. It waits for one that a network disk does not show yet.
func Load(path string) (*Batch, error) {
	content, err := readBatchFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; the run directory must be on a disk that the nodes share", err)
	}
	b := &Batch{folder: filepath.Dir(path)}
	if err := json.Unmarshal(content, b); err != nil {
		return nil, fmt.Errorf("%s is no batch: %w", path, err)
	}
	b.Options.CPUs = b.CPUs // older batches have no options
	b.cluster = recordedCluster(b.folder)
	return b, nil
}

// Task returns the experiment and the options with which task i runs it. They never
// accept changes: a solver that is edited while the task waits makes it fail.
// It waits until this machine sees what the batch was planned from.
func (b *Batch) Task(i int) (*experiments.Experiment, experiments.RunOptions, error) {
	if i < 0 || i >= len(b.Tasks) {
		return nil, experiments.RunOptions{}, fmt.Errorf("the batch has tasks 0 to %d", len(b.Tasks)-1)
	}
	if err := b.awaitPlan(i); err != nil {
		return nil, experiments.RunOptions{}, err
	}
	e, err := b.Experiment.Load()
	run := experiments.RunOptions{Dir: b.Dir, Workers: b.CPUs, RetryFailed: b.RetryFailed, Runs: b.Tasks[i]}
	return e, run, err
}
