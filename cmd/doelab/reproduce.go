package main

import (
	"cmp"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/advice"
)

func reproduceCommand() *cobra.Command {
	var load experiments.LoadOptions
	var run experiments.RunOptions
	cmd := &cobra.Command{
		Use:   "reproduce [STUDY...]",
		Short: "Run every built-in study, and check the papers' claims",
		Long: `Reproduce runs the built-in studies, or those named, each in a folder of --out. It
writes index.html and claims.csv there. Running it again resumes.`,
		Example: `  doelab reproduce
  doelab reproduce --profile standard --instances flowshop1.txt`,
		RunE: func(cmd *cobra.Command, names []string) error {
			run.Dir = cmp.Or(run.Dir, filepath.Join("out", "reproduce-"+load.Profile))
			if err := checkWorkers(cmd, run.Workers); err != nil {
				return err
			}
			narrator := newNarrator(cmd, run)
			job, err := experiments.StudiesJob(names, load, narrator.run)
			if err != nil {
				return err
			}
			outcomes, trouble := narrator.do(job)
			if trouble != nil && (!isFailure(trouble) || cmd.Context().Err() != nil) {
				return trouble
			}
			title := "The papers, reproduced (profile " + load.Profile + ")"
			return cmp.Or(writeIndex(cmd, run.Dir, title, outcomes), trouble)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&load.Profile, "profile", "quick", "the studies' `profile`: quick, standard or paper")
	flags.StringVar(&run.Dir, "out", "", "the `directory` (default out/reproduce-PROFILE)")
	flags.IntVar(&run.Workers, "workers", 0, "runs at once (default one a CPU)")
	flags.StringArrayVar(&load.Instances, "instances", nil, "the OR-Library's flowshop1.txt, for the part that needs this `file`")
	verboseFlag(flags)
	return cmd
}

// writeIndex lists the studies in dir with their claims, and counts the verdicts.
func writeIndex(cmd *cobra.Command, dir, title string, outcomes []experiments.Outcome) error {
	var entries []report.Entry
	for _, outcome := range outcomes {
		folder, _ := filepath.Rel(dir, outcome.Part.Dir) // every part is within dir
		entry := report.Entry{Study: filepath.ToSlash(folder), Description: outcome.Part.Experiment.Description()}
		if outcome.Err != nil {
			entry.Trouble = advice.Of(outcome.Err).In(advice.Flags)
		}
		if outcome.Saved {
			entry.Claims = outcome.Report.Claims
		}
		entries = append(entries, entry)
	}
	summary, err := report.WriteIndex(dir, title, entries)
	if err != nil {
		return failed(err)
	}
	say(cmd, cmd.OutOrStdout(), "\nIn all: %s. See index.html and claims.csv in %s", summary, dir)
	return nil
}
