package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/irace"
)

//go:embed experiment.toml
var starterFile string

func initCommand() *cobra.Command {
	var study, scenario string
	cmd := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write an experiment file to start from",
		Long:  "Init writes a commented experiment file, experiment.toml by default, that runs as it is.",
		Example: `  doelab init
  doelab init mine.toml --study ig-calibration
  doelab init --irace scenario.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path, text := append(args, "experiment.toml")[0], starterFile
			var translation irace.Translation
			var err error
			if study != "" {
				text, err = experiments.StudyText(study)
			} else if scenario != "" {
				translation, err = irace.TranslateScenario(scenario, path)
				text = translation.Text
			}
			if err == nil {
				err = createFile(path, text)
			}
			if err != nil {
				return err
			}
			warn(cmd, translation.Cautions...)
			if len(translation.Obstacles) > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s, but it is not ready to run:\n  - %s\n",
					path, strings.Join(translation.Obstacles, "\n  - "))
				return nil
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, or run it as it is: doelab run %[1]s\n", path)
			if translation.CanTune {
				fmt.Fprintf(cmd.OutOrStdout(), "That gives an ANOVA of a few levels. "+
					"To search for the best values, as irace does: doelab tune %s\n", path)
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&study, "study", "", "copy this built-in `study`")
	cmd.Flags().StringVar(&scenario, "irace", "", "translate this irace `scenario` file")
	cmd.MarkFlagsMutuallyExclusive("study", "irace")
	return cmd
}

// createFile writes a new file, and never replaces one.
func createFile(path, text string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already; name another file, as in doelab init other.toml", path)
	} else if err != nil {
		return err
	}
	_, err = f.WriteString(text)
	return failed(errors.Join(err, f.Close()))
}
