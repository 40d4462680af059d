package experiments

import (
	"context"

	"github.com/doelab/doelab/experiments/internal/job"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/summary"
	"github.com/doelab/doelab/experiments/report"
)

// Calibrate does the whole job, as "doelab run" does. For the experiment and then
// each of its parts, it runs what the directory lacks, runs the confirmation if
// there is one, and writes the report. Calling it again resumes.
//
// Before any run it refuses a model without a residual. It goes on to the next part
// after a [Failure], and returns the first error with the outcomes so far.
func (e *Experiment) Calibrate(ctx context.Context, o RunOptions) ([]Outcome, error) {
	j, err := e.Job(o)
	if err != nil {
		return nil, err
	}
	return j.Run(ctx, o, Observer{})
}

// A Job is the experiments that one command works through.
type Job []Part

// A Part is one experiment of a job, with its run directory.
type Part struct {
	Experiment *Experiment
	Dir        string
}

// Job returns the experiment and, unless it is a part itself, its file's parts, each
// in its folder of o.Dir. A part that lacks the user's instances or a program is left
// out, with a warning through o.Notify.
func (e *Experiment) Job(o RunOptions) (Job, error) {
	if !e.isLoaded() {
		return nil, errNotLoaded
	}
	parts, err := job.Parts(e.checked, o.internal())
	return newJob(parts), err
}

// Part returns the experiment alone, in the directory that it has in a job.
func (e *Experiment) Part(o RunOptions) Part {
	if !e.isLoaded() {
		return Part{}
	}
	return Part{e, job.Dir(e.checked, o.Dir)}
}

// StudiesJob returns the job of the named built-in studies, or of all of them. Each
// has a folder of run.Dir.
func StudiesJob(names []string, load LoadOptions, run RunOptions) (Job, error) {
	parts, err := job.StudyParts(library, names, load.internal(), run.internal())
	return newJob(parts), err
}

// An Outcome is what became of a part.
type Outcome struct {
	Part Part
	// Directory is nil if the sweep could not start.
	Directory *Directory
	// Report is nil if there was no analysis, as after a shard. Saved says that its
	// files were written.
	Report *report.Report
	Saved  bool
	// Err is a [Failure] if any run did not succeed, even where there is a report.
	Err error
}

// An Observer follows a job. Any of its functions may be nil.
type Observer struct {
	// PartBegins and PartEnds enclose the work on each part.
	PartBegins func(index int)
	PartEnds   func(Outcome)
	// SweepBegins and SweepEnds enclose a part's runs, and again its confirmation's.
	// The directory is nil if the sweep could not start.
	SweepBegins func(*Experiment, Model)
	SweepEnds   func(*Directory, error)
}

// Run is [Experiment.Calibrate] for any job, with an observer. Each part runs in its
// own Dir, not in that of the options.
func (j Job) Run(ctx context.Context, o RunOptions, observer Observer) ([]Outcome, error) {
	var parts []job.Part
	for _, p := range j {
		if !p.Experiment.isLoaded() {
			return nil, errNotLoaded
		}
		parts = append(parts, job.Part{Experiment: p.Experiment.checked, Dir: p.Dir})
	}
	finished, err := job.Run(ctx, parts, o.internal(), observer.internal())
	var outcomes []Outcome
	for _, outcome := range finished {
		outcomes = append(outcomes, newOutcome(outcome))
	}
	return outcomes, err
}

// Conclude is the last step of a job: it analyses the directory as its file says.
func (d *Directory) Conclude(ctx context.Context) Outcome {
	if !d.isOpen() {
		return Outcome{Err: errNotOpened}
	}
	return newOutcome(job.Conclude(ctx, d.read))
}

func newJob(parts []job.Part) Job {
	var j Job
	for _, p := range parts {
		j = append(j, newPart(p))
	}
	return j
}

func newPart(p job.Part) Part { return Part{newExperiment(p.Experiment), p.Dir} }

func newOutcome(o job.Outcome) Outcome {
	return Outcome{Part: newPart(o.Part), Directory: newDirectory(o.Directory), Report: o.Report, Saved: o.Saved, Err: o.Err}
}

func (o Observer) internal() job.Observer {
	return job.Observer{
		PartBegins: func(index int) {
			if o.PartBegins != nil {
				o.PartBegins(index)
			}
		},
		PartEnds: func(outcome job.Outcome) {
			if o.PartEnds != nil {
				o.PartEnds(newOutcome(outcome))
			}
		},
		SweepBegins: func(e *setup.Experiment, m plan.Model) {
			if o.SweepBegins != nil {
				o.SweepBegins(newExperiment(e), Model(m))
			}
		},
		SweepEnds: func(d *summary.Directory, err error) {
			if o.SweepEnds != nil {
				o.SweepEnds(newDirectory(d), err)
			}
		},
	}
}
