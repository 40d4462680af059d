package main

import (
	"fmt"
	"io"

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
}

func newNarrator(cmd *cobra.Command, run experiments.RunOptions) *narrator {
	n := &narrator{cmd: cmd, run: run}
	n.run.Advise = notifier(cmd)
	n.run.Progress = func(p experiments.Progress) { n.meter.update(p) }
	return n
}

// do runs a job, and shows its progress and its outcomes.
func (n *narrator) do(job experiments.Job) ([]experiments.Outcome, error) {
	return job.Run(n.cmd.Context(), n.run, experiments.Observer{
		PartBegins:  n.partBegins,
		SweepBegins: n.sweepBegins,
		SweepEnds:   n.sweepEnds,
		PartEnds:    func(outcome experiments.Outcome) { showOutcome(n.cmd, outcome) },
	})
}

func (n *narrator) partBegins(index int) {
	if index > 0 {
		fmt.Fprintln(n.cmd.OutOrStdout())
	}
}

func (n *narrator) sweepBegins(e *experiments.Experiment, model experiments.Model) {
	stderr := n.cmd.ErrOrStderr()
	describePlan(stderr, e)
	if model.Design != "" {
		fmt.Fprintln(stderr, model.Design)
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
		fmt.Fprintf(n.cmd.ErrOrStderr(), "%s of %s are safe in %s. Run the same command again to resume.\n",
			number.Grouped(s.Planned-s.Pending()), number.Count(s.Planned, "run"), d.Path())
	case err == nil && n.run.Shards != 0:
		fmt.Fprintf(n.cmd.OutOrStdout(),
			"Shard %d/%d is done, and %s lacked %s of the others when it began. When all are done: doelab analyze %[3]s\n",
			n.run.Shard, n.run.Shards, d.Path(), number.Count(s.Pending(), "run"))
	}
}

func showOutcome(cmd *cobra.Command, outcome experiments.Outcome) {
	if outcome.Report != nil {
		showReport(cmd, outcome.Report, outcome.Directory.Path(), outcome.Saved)
	}
}

func describePlan(w io.Writer, e *experiments.Experiment) {
	p := e.Plan()
	if budget := e.TuningBudget(); budget != "" {
		instances := number.Count(p.Instances-e.TestInstances(), "instance")
		if tests := e.TestInstances(); tests > 0 {
			instances += " (and " + number.Count(tests, "test instance") + ")"
		}
		fmt.Fprintf(w, "%s: tuning %s on %s, within %s\n",
			e.Name(), number.Count(len(p.Design.Factors), "parameter"), instances, budget)
		return
	}
	treatments := number.Count(p.Design.Len(), "treatment")
	if !p.IsCrossed() {
		treatments = number.Count(p.Len()/p.Instances/p.Replicates, "treatment") + " each"
	}
	fmt.Fprintf(w, "%s: %s (%s × %s × %s)\n", e.Name(), number.Count(p.Len(), "run"),
		treatments, number.Count(p.Instances, "instance"), number.Count(p.Replicates, "replicate"))
}
