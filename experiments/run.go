package experiments

import (
	"context"
	"time"

	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/advice"
)

// RunOptions say where and how to run. The zero value is usable.
type RunOptions struct {
	// Dir is the run directory; the default is the experiment's DefaultDir.
	Dir string
	// Workers is the number of runs at once, up to [MaxWorkers]; the default is one a CPU.
	Workers int
	// RetryFailed makes the runs that failed or timed out again.
	RetryFailed bool
	// AcceptChanges goes on although the files that the command names have changed
	// since the directory's runs were made. Every later report says so.
	AcceptChanges bool

	// Shard, from 1 to Shards, restricts the sweep to one of so many shares of the
	// plan that take about the same time. Runs restricts it to the listed runs of
	// the plan. Such sweeps may use one directory at the same time.
	Shard, Shards int
	Runs          []int
	// TrialOnly sets the directory up and makes a command's trial run, and no more.
	// For a tuning, it also plans the next batch if that is due.
	// NoTrial leaves the trial out.
	TrialOnly, NoTrial bool

	// Progress is called at the start and after each run, by one goroutine at a time.
	// While a run is slow, it is also called every second.
	Progress func(Progress)
	// Notify is told of the trial run, of damage in the record, and of what is left out.
	Notify func(Severity, string)
	// Advise is told the same as Notify. It is for doelab's own command, which names the
	// options in a message by their flags.
	Advise func(Severity, advice.Message)
}

// MaxWorkers is the most runs at once.
const MaxWorkers = sweep.MaxWorkers

// A Severity says whether a message needs attention.
type Severity int

// The severities.
const (
	Note Severity = iota
	Warning
)

// Progress is the state of a sweep.
type Progress struct {
	// Done counts the runs with a result, earlier sweeps' too, of Total. In a race,
	// Total falls as treatments are dropped. In a tuning it is the budget.
	Done, Total int
	// Failed counts those of this sweep that failed or timed out.
	Failed int
	// Fraction is the part of the work that is done, with each run weighed by its budget.
	Fraction float64
	// Remaining is the time that the rest should take, or 0 while that is unknown.
	Remaining time.Duration
	// Slow names a run under way that has taken far longer than its budget, or than the
	// others, if there is one.
	Slow string
	// Best is a tuning's best configuration so far, as in "T=0.4 d=4", once there is one.
	Best string
}

// Run runs what the directory lacks, and returns the directory. Every finished
// run is on record at once, so after any interruption a second call goes on.
// Cancelling the context takes back a command's runs of the last second, which a
// scheduler may have cut short.
//
// It is the first step of [Experiment.Calibrate], which refuses a model without a
// residual. Run makes the runs all the same, and warns through Notify.
func (e *Experiment) Run(ctx context.Context, o RunOptions) (*Directory, error) {
	if !e.isLoaded() {
		return nil, errNotLoaded
	}
	d, err := job.Sweep(ctx, job.Edition(e.checked, o.internal()), o.internal())
	return newDirectory(d), err
}

// A Forecast says what a sweep would cost. Making one writes nothing.
type Forecast struct {
	// Runs is the size of the plan or of its shard, and Missing what the directory lacks of it.
	Runs, Missing int
	// CPU is the time that the missing runs should take together, and Elapsed
	// what that comes to on the Workers. Both are 0 if they cannot be known.
	CPU, Elapsed time.Duration
	Workers      int
}

// Forecast estimates the time that [Experiment.Run] would take.
func (e *Experiment) Forecast(ctx context.Context, o RunOptions) (Forecast, error) {
	if !e.isLoaded() {
		return Forecast{}, errNotLoaded
	}
	edition := job.Edition(e.checked, o.internal())
	cost, err := sweep.Forecast(ctx, edition.Plan, edition.Runner, o.internal())
	return Forecast(cost), err
}

// Pack divides the runs that the directory lacks into at most so many lists that
// take about the same time, for [RunOptions.Runs]. Of a race or a tuning, it takes
// those that can be made now. A tuning's must then be planned, by a run with TrialOnly.
func (e *Experiment) Pack(o RunOptions, lists int) (packed [][]int, err error) {
	if !e.isLoaded() {
		return nil, errNotLoaded
	}
	edition := job.Edition(e.checked, o.internal())
	return sweep.Pack(edition.Plan, edition.Runner, o.internal(), lists)
}

func (o RunOptions) internal() sweep.Options {
	s := sweep.Options{
		Dir:           o.Dir,
		Workers:       o.Workers,
		RetryFailed:   o.RetryFailed,
		AcceptChanges: o.AcceptChanges,
		Shard:         o.Shard,
		Shards:        o.Shards,
		Runs:          o.Runs,
		TrialOnly:     o.TrialOnly,
		NoTrial:       o.NoTrial,
	}
	if o.Progress != nil {
		s.Progress = func(p sweep.Progress) { o.Progress(Progress(p)) }
	}
	if o.Notify != nil || o.Advise != nil {
		s.Note = func(m advice.Message) { o.tell(Note, m) }
		s.Warn = func(m advice.Message) { o.tell(Warning, m) }
	}
	return s
}

func (o RunOptions) tell(severity Severity, m advice.Message) {
	if o.Notify != nil {
		o.Notify(severity, m.String())
	}
	if o.Advise != nil {
		o.Advise(severity, m)
	}
}
