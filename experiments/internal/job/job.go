// Package job does the whole work of an experiment file: for the main experiment
// and then each part, it runs, confirms and analyses.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/strategy"
	"github.com/doelab/doelab/experiments/internal/summary"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/experiments/report"
)

// An Observer follows a job. The package experiments documents it. None of its
// functions may be nil.
type Observer struct {
	SweepBegins func(*setup.Experiment, plan.Model)
	SweepEnds   func(*summary.Directory, error)
	PartBegins  func(index int)
	PartEnds    func(Outcome)
}

// An Outcome is what became of a part. The package experiments documents it.
type Outcome struct {
	Part      Part
	Directory *summary.Directory
	Report    *report.Report
	Saved     bool
	Err       error
}

// Run does every part, even after one has failed, and returns the first error.
// Before any run it refuses a part whose model cannot be fitted.
func Run(ctx context.Context, parts []Part, o sweep.Options, observer Observer) ([]Outcome, error) {
	for _, part := range parts {
		if _, err := part.Model(); err != nil {
			return nil, err
		}
	}
	var outcomes []Outcome
	var first error
	for i, part := range parts {
		observer.PartBegins(i)
		outcome := runPart(ctx, part, o, observer)
		outcome.Part = part
		observer.PartEnds(outcome)
		outcomes = append(outcomes, outcome)
		if endsJob(ctx, outcome.Err) {
			return outcomes, outcome.Err
		}
		first = cmp.Or(first, outcome.Err)
		if endsFile := i+1 == len(parts) || parts[i+1].File.Part == ""; endsFile {
			drawSideBySide(outcomes, o)
		}
	}
	return outcomes, first
}

func runPart(ctx context.Context, part Part, o sweep.Options, observer Observer) Outcome {
	o.Dir = part.Dir
	d, err := observedSweep(ctx, part.Experiment, o, observer)
	if err != nil {
		return Outcome{Directory: d, Err: err}
	}
	if o.Runs != nil || o.TrialOnly { // whoever handed out this work judges the whole
		return Outcome{Directory: d}
	}
	if o.Shards != 0 { // the analysis waits for the other shards
		return Outcome{Directory: d, Err: unsuccessful(d.Count())}
	}
	if err := confirm(ctx, part.Experiment, d, o, observer); err != nil {
		return Outcome{Directory: d, Err: err}
	}
	return Conclude(ctx, d)
}

// Sweep runs what a directory lacks of an experiment. It returns the directory even
// with an error, once that has been read.
func Sweep(ctx context.Context, e *setup.Experiment, o sweep.Options) (*summary.Directory, error) {
	if o.Warn != nil { // the model takes a moment
		if _, err := e.Model(); err != nil {
			o.Warn.Tell("the runs are being made, but cannot be analysed as the file stands: %v", err)
		}
	}
	swept, err := sweep.Run(ctx, e.Plan, e.Runner, o)
	if swept == nil {
		return nil, err
	}
	return summary.New(swept.Records, swept.Strategy), err
}

func method(e *setup.Experiment) strategy.Method { return strategy.MethodOf(&e.Plan.Outline) }

func observedSweep(ctx context.Context, e *setup.Experiment, o sweep.Options, observer Observer) (*summary.Directory, error) {
	model, err := e.Model()
	if err != nil {
		return nil, err
	}
	observer.SweepBegins(e, model)
	d, err := Sweep(ctx, e, o)
	observer.SweepEnds(d, err)
	return d, SweepFault(err)
}

// Confirmation returns the experiment that confirms a directory's recommendation,
// or nil if the file asks for none.
func Confirmation(e *setup.Experiment, d *summary.Directory) (*setup.Experiment, error) {
	if e.File.Confirmation == nil || method(e).Confirms || strategy.MethodOf(d.Outline).Confirms {
		return nil, nil
	}
	recommended, err := d.Recommended()
	if err != nil {
		return nil, err
	}
	return e.Confirmation(recommended)
}

func confirm(ctx context.Context, e *setup.Experiment, d *summary.Directory, o sweep.Options, observer Observer) error {
	confirmation, err := Confirmation(e, d)
	if err != nil {
		// The fault is either the analysis's, which will be reported, or no reason to withhold that.
		o.Warn.Tell("no confirmation: %v", err)
	}
	if confirmation == nil {
		return nil
	}
	o.Dir = d.ConfirmationDir()
	_, err = observedSweep(ctx, confirmation, o, observer)
	return err
}

// Conclude analyses a directory as its file says. Its outcome is a failure if that
// cannot be done, or if any run did not succeed, unless its strategy expects some to fail.
func Conclude(ctx context.Context, d *summary.Directory) Outcome {
	r, err := d.Analyze(ctx, summary.FileOptions(&d.Spec))
	outcome := Outcome{Directory: d, Report: r, Saved: err == nil, Err: unsuccessful(d.Count())}
	if err != nil {
		err = fmt.Errorf("the runs are safe in %s, but their analysis failed: %w", d.Path, err)
		outcome.Err = &Failure{errors.Join(err, outcome.Err)}
	} else if strategy.MethodOf(d.Outline).ExpectsFailures {
		outcome.Err = nil
	}
	return outcome
}
