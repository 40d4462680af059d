package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/solver"
)

// addCompletion adds the command "completion", and tells it the names that
// arguments and flags take. Whatever is not named here completes as a file.
func addCompletion(root *cobra.Command) {
	directories := cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	arguments := map[string]cobra.CompletionFunc{
		"run": completeExperiment, "tune": completeExperiment, "submit": completeExperiment,
		"reproduce": choices(studyNames), "generate": choices(setNames), "status": directories, "merge": directories,
	}
	flags := map[string]cobra.CompletionFunc{
		"out": directories, "study": choices(studyNames), "algorithm": choices(algorithmNames),
		"problem":      choices(problemNames),
		"profile":      choices(sharedProfiles),
		"clock":        choices(solver.Clocks),
		"layout":       choices(generators.Layouts),
		"distribution": choices(generators.Distributions),
		"average":      words(analysis.Averages()...),
		"inference":    words(analysis.Inferences()...),
		"choose":       words(analysis.Choosers()...),
		"failures":     words(analysis.FailuresWorst, analysis.FailuresPAR10, analysis.FailuresDrop),
		"intervals":    words(string(anova.LSD), string(anova.Tukey)),
		"transform":    words(analysis.Transforms()...),
		"tests":        words(analysis.Tests()...),
		"formats":      words(append(plots.Formats()[1:], "none")...), // the first is always drawn
		"decimal":      words(number.DecimalMarks()...),
	}
	for _, cmd := range root.Commands() {
		cmd.ValidArgsFunction = arguments[cmd.Name()]
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if complete := flags[f.Name]; complete != nil {
				_ = cmd.RegisterFlagCompletionFunc(f.Name, complete) // fails only for a flag that is not there
			}
		})
	}

	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  doelab help run"
		case "completion":
			cmd.Example = "  source <(doelab completion bash)"
			for _, shell := range cmd.Commands() {
				shell.Example = fmt.Sprintf("  doelab completion %s > doelab.%[1]s", shell.Name())
			}
		}
	}
}

func words(all ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(all, cobra.ShellCompDirectiveNoFileComp)
}

// choices is words for a list that is made only when it is asked for.
func choices(list func() []string) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
		return list(), cobra.ShellCompDirectiveNoFileComp
	}
}

// completeExperiment offers the studies and the experiment files that start with
// what is typed. If there are none, the shell completes a path.
func completeExperiment(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	files, _ := filepath.Glob(typed + "*.toml") // what is no pattern matches nothing
	studies := slices.DeleteFunc(studyNames(), func(name string) bool { return !strings.HasPrefix(name, typed) })
	return append(files, studies...), cobra.ShellCompDirectiveDefault
}

func studyNames() (names []string) {
	studies, _ := experiments.Studies() // a completion has no way to show an error
	for _, s := range studies {
		names = append(names, s.Name)
	}
	return names
}

// sharedProfiles returns the profiles that every study has.
func sharedProfiles() (names []string) {
	studies, _ := experiments.Studies() // a completion has no way to show an error
	for i, s := range studies {
		if i == 0 {
			names = slices.Clone(s.Profiles)
		}
		names = slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(s.Profiles, name) })
	}
	return names
}

func algorithmNames() (names []string) {
	for _, a := range experiments.Algorithms() {
		names = append(names, a.Name)
	}
	return names
}

func setNames() []string {
	names := generators.Kinds()
	for _, s := range generators.Sets() {
		names = append(names, s.Name)
	}
	return names
}
