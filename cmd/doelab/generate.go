package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/number"
)

func generateCommand() *cobra.Command {
	var dir string
	var recipe generators.Recipe
	cmd := &cobra.Command{
		Use:   "generate SET",
		Short: "Write instances to files",
		Long: `Generate writes a file for each instance of SET: a built-in set (see doelab list
sets), one benchmark instance, or with --n and --m a kind: ` + alternatives(generators.Kinds()) + ".",
		Example: `  doelab generate taillard --out instances
  doelab generate flowshop --n 20,50 --m 5,10 --per-size 3 --out instances`,
		Args: oneArgument("a set's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			recipe.Kind, dir = args[0], cmp.Or(dir, args[0])
			set, err := chooseSet(recipe)
			if err != nil {
				return err
			}
			for _, in := range set {
				if _, err := generators.Write(dir, in); err != nil || cmd.Context().Err() != nil {
					return failed(cmp.Or(err, cmd.Context().Err()))
				}
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s to %s\n", number.Count(len(set), "instance"), dir)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&dir, "out", "", "the `directory` to write to (default: the set's name)")
	flags.IntSliceVar(&recipe.N, "n", nil, "the numbers of jobs")
	flags.IntSliceVar(&recipe.M, "m", nil, "the numbers of machines")
	flags.StringSliceVar(&recipe.Distributions, "distribution", nil, "of a flowshop's times: taillard (default), uniform or normal")
	flags.IntSliceVar(&recipe.Setups, "setup", nil, "the longest setup times of parallel machines (default 9,49,99,124)")
	flags.IntVar(&recipe.PerSize, "per-size", 1, "instances of each size")
	flags.Uint64Var(&recipe.Seed, "seed", 1, "the seed of the set")
	return cmd
}

func chooseSet(recipe generators.Recipe) ([]generators.Instance, error) {
	if recipe.N != nil || recipe.M != nil {
		return generators.Generate(recipe)
	}
	if in, ok := generators.Benchmark(recipe.Kind); ok {
		return []generators.Instance{in}, nil
	}
	return generators.Set(recipe.Kind)
}
