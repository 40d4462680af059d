package runner

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/solver/command"
)

// newProgram checks a file's command, and where its numbers are in the output.
func newProgram(r Request, users usersSolver) (*program, error) {
	template, err := parseCommand(r)
	if err != nil {
		return nil, err
	}
	used := slices.Concat(template.Variables, r.Budget.Variables())
	for _, s := range r.File.Settings() {
		if !slices.Contains(used, s.Name) {
			return nil, s.At.Errorf("%s would have no effect: the command does not use {%[1]s}; "+
				"add that to it, or remove this", s.Name)
		}
	}
	dir := r.File.Path(r.File.Solver.Dir)
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, r.File.At("solver", "dir").Errorf("there is no directory %s to run the command in; create it", dir)
	}
	sources, err := outputSources(r.File, users.responses)
	if err != nil {
		return nil, err
	}
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, r.File.At("solver", "dir").Wrap(err)
	}
	return &program{
		startsInScratch: r.File.Solver.Scratch,
		namesScratch:    offersScratch(r) && slices.Contains(template.Variables, scratchPlaceholder),
		watch:           &directoryWatch{dir: absolute},
		usersSolver:     users,
		command:         &command.Program{Template: template, Dir: dir, Sources: sources},
		written:         map[string]string{},
	}, nil
}

func parseCommand(r Request) (*command.Template, error) {
	known := slices.Concat(spec.RunVariables, r.File.Variables(r.features()), budgetPlaceholders(r.File.Solver))
	if offersScratch(r) {
		known = append(known, scratchPlaceholder)
	}
	var optional []string
	for _, f := range r.File.Factors {
		if f.When != "" {
			optional = append(optional, f.Name)
		}
	}
	at := r.File.At("solver", "command")
	template, err := command.Parse(r.File.Solver.Command, known, optional)
	if err == nil {
		return template, nil
	}
	const noValue = "no value for {budget_"
	budget := r.File.Solver.Budget
	switch message := err.Error(); {
	case r.Budget == nil && strings.Contains(message, noValue):
		return nil, at.Errorf(`the command uses the budget, and there is none; add one, as in budget = "10 s"`)
	case strings.Contains(message, noValue+"ms}"), strings.Contains(message, noValue+"s}"):
		return nil, at.Errorf("the command wants a time, but the budget %q counts iterations; "+
			`write {budget_iterations} in the command, or give a time, as in budget = "10 s"`, budget)
	case strings.Contains(message, noValue+"iterations}"):
		return nil, at.Errorf("the command wants {budget_iterations}, but the budget %q is a time; "+
			`write {budget_ms} or {budget_s} in the command, or count iterations, as in budget = "300 iterations"`, budget)
	}
	return nil, at.Wrap(err)
}

// scratchPlaceholder stands for an empty directory of the run's own.
const scratchPlaceholder = "scratch"

// offersScratch reports whether {scratch} is free to mean that. A factor, a feature or a
// shell's variable of the same name keeps its meaning.
func offersScratch(r Request) bool {
	inShell := strings.Contains(strings.Join(r.File.Solver.Command, " "), "${"+scratchPlaceholder+"}")
	return !inShell && !slices.Contains(r.File.Variables(r.features()), scratchPlaceholder)
}

func budgetPlaceholders(s spec.Solver) []string {
	switch {
	case s.Budget == "":
		return nil
	case s.IsTimed():
		return []string{"budget_ms", "budget_s"}
	}
	return []string{"budget_iterations"}
}

// outputSources says where the objective is in the output, and then each response.
func outputSources(f *spec.File, responses []string) ([]command.Source, error) {
	objective, err := command.NewSource(f.Solver.Pattern, f.Solver.JSON)
	if err != nil {
		return nil, f.At("solver", "pattern").Wrap(err)
	}
	sources := []command.Source{objective}
	for _, name := range responses {
		at := f.At("solver", "responses", name)
		output := f.Solver.Responses[name]
		if output == (spec.Output{}) {
			return nil, at.Errorf("say where %s is in the output, with a pattern or a json field", name)
		}
		source, err := command.NewSource(output.Pattern, output.JSON)
		if err != nil {
			return nil, at.At("pattern").Wrap(err)
		}
		sources = append(sources, source)
	}
	return sources, nil
}
