package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
)

func mergeCommand() *cobra.Command {
	var into string
	var options experiments.MergeOptions
	cmd := &cobra.Command{
		Use:   "merge DIR... --out DIR",
		Short: "Join the run directories of several machines",
		Long: `Merge copies the runs of some directories of one experiment into another, new or
not. It changes none of the sources, and merging one twice does no harm.`,
		Example: "  doelab merge from-laptop from-server --out all && doelab analyze all",
		RunE: func(cmd *cobra.Command, args []string) error {
			if into == "" || len(args) == 0 {
				return errors.New("merge takes the directories to copy from, and --out with the one to copy to")
			}
			d, err := experiments.MergeWith(options, into, args...)
			if err == nil {
				printStatus(cmd, d)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&into, "out", "", "the `directory` to merge into")
	cmd.Flags().BoolVar(&options.AcceptChanges, "accept-changes", false,
		"join runs of different versions of the solver's files; reports then tell them apart")
	return cmd
}
