// Doelab calibrates optimisation algorithms by designed experiments.
// Run "doelab help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/machine"
)

func main() { os.Exit(doelab(interruptible(), os.Args[1:], os.Stdout, os.Stderr)) }

// The exit statuses.
const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// failed marks an error, if there is one, as not the fault of the command line or an input file.
func failed(err error) error {
	if err == nil {
		return nil
	}
	return &experiments.Failure{Err: err}
}

func isFailure(err error) bool {
	_, ok := errors.AsType[*experiments.Failure](err)
	return ok
}

// doelab runs a command line and returns its exit status.
func doelab(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	ctx = withWarningLog(ctx)
	root := rootCommand()
	root.PersistentPreRun = func(cmd *cobra.Command, _ []string) { warnOfReplacedFlags(cmd, args) }
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	if ctx.Err() != nil && errors.Is(err, context.Cause(ctx)) || errors.Is(err, context.Canceled) {
		fmt.Fprintln(stderr, "doelab: interrupted")
		return exitInterrupted
	}
	say(cmd, stderr, "doelab: %s", advice.Of(err).In(advice.Flags))
	if isFailure(err) {
		return exitFailed
	}
	return exitBadInput
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "doelab",
		Short: "Calibrate optimisation algorithms by designed experiments",
		Long: `doelab runs a factorial design of an algorithm's parameters on a set of instances,
fits an ANOVA to the relative percentage deviation (RPD), and draws means plots.`,
		Example: `  doelab run ig-calibration
  doelab init && doelab run experiment.toml`,
		Version:       machine.Build(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(
		runCommand(), tuneCommand(), analyzeCommand(), statusCommand(), initCommand(),
		submitCommand(), taskCommand(), mergeCommand(),
		reproduceCommand(), solveCommand(), generateCommand(), listCommand(),
	)
	addCompletion(root)
	return root
}

// oneArgument wants exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s; see %[1]s --help", cmd.CommandPath(), what)
		}
		return nil
	}
}

// warn prints each warning once, with its remedy as a flag.
func warn(cmd *cobra.Command, warnings ...advice.Message) {
	for _, w := range unseen(cmd, warnings) {
		sayWarning(cmd, w)
	}
}

// notifier prints what a sweep has to say.
func notifier(cmd *cobra.Command) func(experiments.Severity, advice.Message) {
	return func(severity experiments.Severity, message advice.Message) {
		if severity == experiments.Warning {
			warn(cmd, message)
		} else {
			say(cmd, cmd.ErrOrStderr(), "%s", message.In(advice.Flags))
		}
	}
}
