package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/number"
)

// A narrator tells the user what a job is doing.
type narrator struct {
	cmd *cobra.Command
	run experiments.RunOptions
	// meter shows the sweep that is under way.
	meter *progress
	// main is the outcome of the last experiment that is no further part of another.
	main experiments.Outcome
	// study is the main experiment's directory, if the rest of the job is its further parts.
	study string
}

func newNarrator(cmd *cobra.Command, run experiments.RunOptions) *narrator {
	n := &narrator{cmd: cmd, run: run}
	n.run.Advise = notifier(cmd)
	n.run.Progress = func(p experiments.Progress) { n.meter.update(p) }
	return n
}

// do runs a job, and shows its progress and its outcomes.
func (n *narrator) do(job experiments.Job) ([]experiments.Outcome, error) {
	isApart := func(part experiments.Part) bool { return !isPartOf(part, job[0]) }
	if len(job) > 1 && !slices.ContainsFunc(job[1:], isApart) {
		n.study = job[0].Dir
	}
	outcomes, err := job.Run(n.cmd.Context(), n.run, experiments.Observer{
		PartBegins:  n.partBegins,
		SweepBegins: n.sweepBegins,
		SweepEnds:   n.sweepEnds,
		PartEnds:    n.partEnds,
	})
	if n.study != "" && len(outcomes) > 0 && outcomes[0].Saved {
		recall(n.cmd, *outcomes[0].Report)
		showPath(n.cmd, outcomes[0].Directory.Path())
	}
	return outcomes, err
}

func (n *narrator) partBegins(index int) {
	if index > 0 {
		fmt.Fprintln(n.cmd.OutOrStdout())
	}
}

// partEnds shows an experiment in full, and each of its further parts in a few lines.
func (n *narrator) partEnds(outcome experiments.Outcome) {
	isFurther := n.main.Saved && isPartOf(outcome.Part, n.main.Part)
	if !isFurther {
		n.main = outcome
	}
	switch {
	case isFurther && outcome.Saved && !isVerbose(n.cmd):
		showGist(n.cmd, outcome.Report, outcome.Directory.Path())
	case outcome.Saved && outcome.Part.Dir == n.study: // its path ends the output
		showReport(n.cmd, outcome.Report, outcome.Directory.Path(), true)
	default:
		showOutcome(n.cmd, outcome)
	}
}

func isPartOf(part, main experiments.Part) bool {
	return filepath.Dir(part.Dir) == filepath.Clean(main.Dir)
}

func (n *narrator) sweepBegins(e *experiments.Experiment, model experiments.Model) {
	stderr := n.cmd.ErrOrStderr()
	describePlan(n.cmd, stderr, e)
	if model.Design != "" {
		say(n.cmd, stderr, "%s", model.Design)
	}
	n.meter = newProgress(stderr)
}

func (n *narrator) sweepEnds(d *experiments.Directory, err error) {
	n.meter.finish()
	if d == nil {
		return
	}
	s := d.Summary()
	switch {
	case n.cmd.Context().Err() != nil:
		say(n.cmd, n.cmd.ErrOrStderr(), "%s of %s are safe in %s. Run the same command again to resume.",
			number.Grouped(s.Planned-s.Pending()), number.Count(s.Planned, "run"), d.Path())
	case err == nil && n.run.Shards != 0:
		say(n.cmd, n.cmd.OutOrStdout(),
			"Shard %d/%d is done, and %s lacked %s of the others when it began. When all are done: doelab analyze %[3]s",
			n.run.Shard, n.run.Shards, d.Path(), number.Count(s.Pending(), "run"))
	}
}

func showOutcome(cmd *cobra.Command, outcome experiments.Outcome) {
	if outcome.Report != nil {
		showReport(cmd, outcome.Report, outcome.Directory.Path(), outcome.Saved)
	}
	if outcome.Saved {
		showPath(cmd, outcome.Directory.Path())
	}
}

func describePlan(cmd *cobra.Command, w io.Writer, e *experiments.Experiment) {
	p := e.Plan()
	if budget := e.TuningBudget(); budget != "" {
		instances := number.Count(p.Instances-e.TestInstances(), "instance")
		if tests := e.TestInstances(); tests > 0 {
			instances += " (and " + number.Count(tests, "test instance") + ")"
		}
		say(cmd, w, "%s: tuning %s on %s, within %s",
			e.Name(), number.Count(len(p.Design.Factors), "parameter"), instances, budget)
		return
	}
	treatments := number.Count(p.Design.Len(), "treatment")
	if !p.IsCrossed() {
		treatments = number.Count(p.Len()/p.Instances/p.Replicates, "treatment") + " each"
	}
	say(cmd, w, "%s: %s (%s × %s × %s)", e.Name(), number.Count(p.Len(), "run"),
		treatments, number.Count(p.Instances, "instance"), number.Count(p.Replicates, "replicate"))
}
