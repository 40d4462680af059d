// Package slurm runs an experiment as a Slurm job array.
//
// A [Batch] packs the runs that a directory lacks into tasks. It is saved in the
// directory with a copy of the experiment, so that editing the file does not
// disturb tasks that are still queued. Each task writes its own log, and skips
// what is on record, so Slurm may requeue, cancel or kill it at any moment.
package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/shellwords"
)

// Options say how to submit. The zero value is usable.
type Options struct {
	// Partition, Time and Extra (such as "--mem=2G") go to sbatch.
	Partition, Time string
	Extra           []string
	// Tasks is the number of array tasks. By default it follows from the budgets.
	Tasks int
	// MaxArray caps the tasks. By default it is the cluster's MaxArraySize.
	MaxArray int
	// CPUs is the number of runs that a task makes at once; the default is 1.
	CPUs int
	// Program is doelab's path on the nodes; the default is that of this one.
	Program string
}

// A Batch is one submission.
type Batch struct {
	Experiment  experiments.Snapshot `json:"experiment"`
	Dir         string               `json:"dir"`
	RetryFailed bool                 `json:"retry_failed,omitempty"`
	CPUs        int                  `json:"cpus"`
	// Tasks lists the runs of each.
	Tasks [][]int `json:"tasks"`

	// PerTask is the time that a task should take, or 0 if that is unknown.
	PerTask time.Duration `json:"-"`
	options Options
	folder  string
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

// Plan packs the missing runs into tasks. It writes nothing.
func Plan(ctx context.Context, e *experiments.Experiment, run experiments.RunOptions, o Options) (*Batch, error) {
	limit, err := o.check()
	if err != nil {
		return nil, err
	}
	b := &Batch{RetryFailed: run.RetryFailed, CPUs: max(o.CPUs, 1), options: o}
	if b.Experiment, err = e.Snapshot(); err != nil {
		return nil, err
	}
	if b.Dir, err = filepath.Abs(cmp.Or(run.Dir, e.DefaultDir())); err != nil {
		return nil, err
	}
	if o.Program == "" {
		if b.options.Program, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	b.folder = filepath.Join(b.Dir, batchesDir, time.Now().UTC().Format("20060102T150405.000Z"))
	forecast, err := e.Forecast(ctx, run)
	if err != nil {
		return nil, err
	}
	work, tasks := forecast.CPU/time.Duration(b.CPUs), unknownTasks
	if work > 0 {
		target := defaultTaskTime
		if limit > 0 {
			target = min(target, limit/2) // a node may be slower than this machine
		}
		tasks = max(minTasks, int(work/target)+1)
	}
	b.Tasks, err = e.Pack(run, min(cmp.Or(o.Tasks, tasks), cmp.Or(o.MaxArray, maxArraySize(ctx))))
	b.PerTask = work / time.Duration(max(len(b.Tasks), 1))
	return b, err
}

// check refuses what sbatch must not get, and returns the time limit or 0.
func (o Options) check() (time.Duration, error) {
	for _, text := range append([]string{o.Partition, o.Time}, o.Extra...) {
		if strings.ContainsAny(text, "\r\n") {
			return 0, fmt.Errorf("the option %q has a line break; remove it", text)
		}
	}
	for _, extra := range o.Extra {
		if !strings.HasPrefix(extra, "-") {
			return 0, fmt.Errorf("%q is no option of sbatch; write it like Options.Extra \"--mem=2G\"", extra)
		}
	}
	if o.Tasks < 0 || o.MaxArray < 0 || o.CPUs < 0 {
		return 0, errors.New("the numbers of tasks and CPUs must be positive")
	}
	return parseTime(o.Time)
}

// parseTime reads Slurm's M, M:S, H:M:S, D-H, D-H:M and D-H:M:S.
func parseTime(text string) (total time.Duration, err error) {
	if text == "" || strings.EqualFold(text, "unlimited") || strings.EqualFold(text, "infinite") {
		return 0, nil
	}
	fields, units := strings.Split(strings.Replace(text, "-", ":", 1), ":"), []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
	if !strings.Contains(text, "-") {
		if units = units[1:]; len(fields) < 3 {
			units = units[1:]
		}
	}
	for i, field := range fields {
		n, err := strconv.ParseUint(field, 10, 16)
		if err != nil || i >= len(units) {
			return 0, fmt.Errorf("%q is no time limit of Slurm; write minutes, H:M:S or D-H:M:S", text)
		}
		total += time.Duration(n) * units[i]
	}
	return total, nil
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
	limit, _ := b.options.check() // checked by Plan
	return limit > 0 && b.PerTask > limit
}

// Script returns the array's batch script.
func (b *Batch) Script() string {
	return b.script([]string{fmt.Sprintf("--array=0-%d", len(b.Tasks)-1), fmt.Sprint("--cpus-per-task=", b.CPUs), "--output=task-%a.out"},
		shellwords.Join(b.options.Program, "task", filepath.Join(b.folder, batchFile))+` "$SLURM_ARRAY_TASK_ID"`)
}

func (b *Batch) script(options []string, command string) string {
	text := "#!/bin/sh\n"
	options = append([]string{"--job-name=doelab"}, options...)
	if b.options.Partition != "" {
		options = append(options, "--partition="+b.options.Partition)
	}
	if b.options.Time != "" {
		options = append(options, "--time="+b.options.Time)
	}
	for _, option := range append(options, b.options.Extra...) {
		if name, value, ok := strings.Cut(option, "="); ok && !strings.Contains(name, " ") && strings.ContainsAny(value, " #") && !strings.Contains(value, `"`) {
			option = name + `="` + value + `"`
		}
		text += "#SBATCH " + option + "\n"
	}
	return text + "exec " + command + "\n"
}

// The files of a batch's folder, beside its scripts and their output.
const (
	batchFile = "batch.json"
	jobsFile  = "jobs"
)

func (b *Batch) save(name, text string) error {
	return atomicfile.WriteDurably(filepath.Join(b.folder, name), func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

// Submit queues the array, and a job that analyses the directory when the array
// has ended in any way. It returns their ids.
func (b *Batch) Submit(ctx context.Context) (jobs []string, err error) {
	content, err := json.Marshal(b)
	if err != nil {
		return nil, err
	}
	if err := b.save(batchFile, string(content)); err != nil {
		return nil, err
	}
	queue := func(name, script string) error {
		if err := b.save(name, script); err != nil {
			return err
		}
		id, err := sbatch(ctx, b.folder, name)
		if err != nil {
			return err
		}
		jobs = append(jobs, id)
		return b.save(jobsFile, strings.Join(jobs, "\n"))
	}
	if err := queue("array.sh", b.Script()); err != nil {
		return nil, err
	}
	analyse := b.script([]string{"--dependency=afterany:" + jobs[0], "--output=analysis.out"}, shellwords.Join(b.options.Program, "task", filepath.Join(b.folder, batchFile), "analysis"))
	return jobs, queue("analysis.sh", analyse)
}

// Load reads the batch that a task was given.
func Load(path string) (*Batch, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("%w; the run directory must be on a disk that the nodes share", err)
	}
	b := &Batch{folder: filepath.Dir(path)}
	return b, json.Unmarshal(content, b)
}

// Task returns the experiment and the options with which task i runs it.
func (b *Batch) Task(i int) (*experiments.Experiment, experiments.RunOptions, error) {
	if i < 0 || i >= len(b.Tasks) {
		return nil, experiments.RunOptions{}, fmt.Errorf("the batch has tasks 0 to %d", len(b.Tasks)-1)
	}
	e, err := b.Experiment.Load()
	return e, experiments.RunOptions{Dir: b.Dir, Workers: b.CPUs, RetryFailed: b.RetryFailed, Runs: b.Tasks[i]}, err
}

// Settled opens the run directory after its jobs have ended. Their last records
// may show on a network disk only later, so while runs are missing it looks again,
// until nothing new has come for some time.
func (b *Batch) Settled(ctx context.Context) (*experiments.Directory, error) {
	for pending, quiet := -1, time.Duration(0); ; quiet += pollFirst {
		d, err := experiments.Open(b.Dir)
		if err != nil {
			return nil, err
		}
		if now := d.Summary().Pending(); now != pending {
			pending, quiet = now, 0
		}
		if pending == 0 || quiet >= settleTime {
			return d, nil
		}
		if err := sleep(ctx, pollFirst); err != nil {
			return nil, err
		}
	}
}
