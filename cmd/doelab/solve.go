package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/doelab/doelab/experiments/solve"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/solver"
)

type solveFlags struct {
	options                 solve.Options
	check, gantt, trace, lp string
	settings                []string
	seed                    uint64
	json                    bool
}

func solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve INSTANCE",
		Short: "Solve one instance, or check a schedule for it",
		Long: `Solve runs one built-in algorithm once. INSTANCE is a file, FILE:NAME or FILE:3 for
one of several in a file, or ta001 to ta120.`,
		Example: `  doelab solve ta051 --algorithm ig --set d=4 --budget "2 s"
  doelab solve flowshop1.txt:car8 --algorithm neh --json
  doelab solve I_50_10_S_1-99_1.txt --gantt schedule.png
  doelab solve ta001 --problem nowait --set objective=flowtime --check sequence.txt`,
		Args: oneArgument("an instance"),
		RunE: func(cmd *cobra.Command, args []string) error {
			job, err := f.prepare(args[0])
			if err != nil {
				return err
			}
			if f.lp != "" {
				return f.writeModel(cmd.OutOrStdout(), job)
			}
			return f.answer(cmd, job)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.options.Algorithm, "algorithm", "", "the algorithm's `name` (default "+alternatives(defaultNames())+")")
	flags.StringVar(&f.options.Problem, "problem", "",
		"without --algorithm, the `problem`: "+alternatives(problemNames())+" (default: the file's)")
	flags.StringArrayVar(&f.settings, "set", nil, "set a parameter or a variable of the budget, as `KEY=VALUE`")
	flags.StringVar(&f.options.Budget, "budget", "1 s", "a `formula` and a unit, as in \"n*(m/2)*60 ms\" or \"300 iterations\"")
	flags.StringVar((*string)(&f.options.Clock), "clock", "cpu",
		"the `clock` that counts the budget: "+alternatives(solver.Clocks()))
	flags.Uint64Var(&f.seed, "seed", 1, "the random seed")
	flags.StringVar((*string)(&f.options.Layout), "layout", "",
		"what the `rows` of an ambiguous matrix are: "+alternatives(generators.Layouts()))
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	flags.StringVar(&f.check, "check", "", "do not search: evaluate the schedule in this `file`")
	flags.StringVar(&f.gantt, "gantt", "", "draw the schedule to this `file` (png, svg or pdf)")
	flags.StringVar(&f.trace, "trace", "", "plot the best value against the budget to this `file`")
	flags.StringVar(&f.lp, "lp", "", "do not search: write the MIP model of "+modelSubjects()+" to this `file`")
	flags.SortFlags = false
	return cmd
}

// alternatives writes names as "a, b or c".
func alternatives(names []string) string {
	last := len(names) - 1
	if last < 1 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

func problemNames() (names []string) {
	for _, p := range generators.Problems() {
		names = append(names, p.Name)
	}
	return names
}

// defaultNames returns the default algorithm of each problem.
func defaultNames() (names []string) {
	for _, p := range generators.Problems() {
		names = append(names, p.Default.Name)
	}
	return names
}

// modelSubjects names the problems that have a mixed-integer model.
func modelSubjects() string {
	var subjects []string
	for _, p := range generators.Problems() {
		if p.Model.Write != nil {
			subjects = append(subjects, p.Model.Subject)
		}
	}
	return alternatives(subjects)
}

func (f solveFlags) prepare(reference string) (solve.Job, error) {
	for _, path := range []string{f.gantt, f.trace} {
		format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
		if err := plots.CheckFormat(format); err != nil && path != "" {
			return solve.Job{}, fmt.Errorf("%s: %w", path, err)
		}
	}
	options := f.options
	options.Model = f.lp != ""
	for _, setting := range f.settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return solve.Job{}, fmt.Errorf("--set %s needs the form KEY=VALUE", setting)
		}
		options.Settings = append(options.Settings, solve.Setting{Name: name, Value: value})
	}
	return solve.Prepare(reference, options)
}

// answer searches or verifies, and shows what came of it.
func (f solveFlags) answer(cmd *cobra.Command, job solve.Job) error {
	var answer solve.Answer
	var err error
	if f.check == "" {
		answer, err = job.Run(cmd.Context(), f.seed)
	} else {
		answer, err = job.Verify(f.check)
	}
	switch {
	case err == nil:
	case f.check == "" || errors.Is(err, solve.ErrInvalid):
		return failed(err)
	default:
		return err // a file that cannot be read is a mistake in the call
	}
	s := f.describe(job, answer)
	if err := errors.Join(s.print(cmd.OutOrStdout(), f.json), f.draw(job, answer, s)); err != nil {
		return failed(err)
	}
	return failed(answer.Misstated)
}

func (f solveFlags) writeModel(out io.Writer, job solve.Job) error {
	err := job.WriteModel(f.lp)
	if errors.Is(err, solve.ErrNoModel) {
		return errors.New("--lp is for " + modelSubjects())
	}
	if err != nil {
		return failed(err)
	}
	fmt.Fprintln(out, "Wrote", f.lp)
	return nil
}
