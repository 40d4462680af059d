package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/experiments"
)

// runFlags are those of run and tune.
type runFlags struct {
	load   experiments.LoadOptions
	run    experiments.RunOptions
	shard  string
	dryRun bool
}

func runCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run EXPERIMENT",
		Short: "Run an experiment and analyse it; run it again to resume",
		Long: `Run plans an experiment, runs what its directory lacks, and analyses the results.
EXPERIMENT is a TOML file or a built-in study (see doelab list experiments).
Every finished run is kept, so the same command goes on after any interruption.`,
		Example: `  doelab run ig-calibration
  doelab run ig-calibration --profile paper --dry-run
  doelab run experiment.toml --out results --workers 4`,
		Args: oneArgument("an experiment file or a built-in study"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.do(cmd, args[0]) },
	}
	flags := cmd.Flags()
	experimentFlags(flags, &f.load, &f.run)
	flags.IntVar(&f.run.Workers, "workers", 0, "runs at once (default one a CPU)")
	flags.BoolVar(&f.load.Race, "race", false, "go instance by instance, and drop treatments that are significantly worse")
	flags.BoolVar(&f.load.Confirm, "confirm", false, "afterwards, compare the recommended levels with the defaults on fresh instances")
	flags.StringVar(&f.shard, "shard", "", "run only share I of N, written `I/N`, and do not analyse")
	flags.BoolVar(&f.run.NoTrial, "no-trial", false, "start without a command's trial run")
	flags.BoolVar(&f.dryRun, "dry-run", false, "show the runs, the time and the model, and run nothing")
	verboseFlag(flags)
	return cmd
}

// do loads an experiment and does its job, or for a dry run says what that would be.
func (f runFlags) do(cmd *cobra.Command, reference string) error {
	if err := cmp.Or(checkWorkers(cmd, f.run.Workers), parseShard(f.shard, &f.run)); err != nil {
		return err
	}
	e, err := experiments.Load(reference, f.load)
	if err != nil {
		return err
	}
	narrator := newNarrator(cmd, f.run)
	job, err := e.Job(narrator.run)
	switch {
	case err != nil:
	case !f.dryRun:
		_, err = narrator.do(job)
	case f.load.Tune: // it has neither runs nor a model yet
		describePlan(cmd, cmd.OutOrStdout(), e)
	default:
		err = forecastJob(cmd, job, f.run)
	}
	return err
}

// experimentFlags are those that run and submit share.
func experimentFlags(flags *pflag.FlagSet, load *experiments.LoadOptions, run *experiments.RunOptions) {
	flags.SortFlags = false
	flags.StringVar(&load.Profile, "profile", "", "apply this `profile` of the experiment")
	flags.StringVar(&run.Dir, "out", "", "the run `directory` (default out/NAME-PROFILE)")
	flags.StringVar(&load.Part, "part", "", "only this `part` of the experiment")
	flags.StringArrayVar(&load.Instances, "instances", nil, "take the instances from this `file` or pattern")
	flags.IntVar(&load.MaxRuns, "max-runs", 0, "run a balanced fraction of at most this many `runs`")
	flags.BoolVar(&run.RetryFailed, "retry-failed", false, "also make the runs that failed or timed out again")
	flags.BoolVar(&run.AcceptChanges, "accept-changes", false,
		"go on although the solver's files have changed; reports then tell the versions apart")
}

// maxShards keeps a slip of the finger from cutting a plan into dust.
const maxShards = 1_000_000

// parseShard reads the flag --shard, which may be empty, into the options.
func parseShard(text string, run *experiments.RunOptions) error {
	if text == "" {
		return nil
	}
	_, err := fmt.Sscanf(text+"\n", "%d/%d\n", &run.Shard, &run.Shards)
	if err != nil || run.Shard < 1 || run.Shard > run.Shards || run.Shards > maxShards {
		return fmt.Errorf("--shard %s must be I/N with I from 1 to N, as in --shard 2/8", text)
	}
	return nil
}

func checkWorkers(cmd *cobra.Command, workers int) error {
	if cmd.Flags().Changed("workers") && (workers < 1 || workers > experiments.MaxWorkers) {
		return fmt.Errorf("--workers must be from 1 to %d", experiments.MaxWorkers)
	}
	return nil
}
