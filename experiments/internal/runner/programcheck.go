package runner

import (
	"os"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/solver/command"
)

// newProgram checks a file's command, and where its numbers are in the output.
func newProgram(r Request, users usersSolver) (*program, error) {
	template, err := parseCommand(r)
	if err != nil {
		return nil, err
	}
	used := slices.Concat(template.Variables, plan.BudgetVariables(r.Budget))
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
	return &program{
		usersSolver: users,
		command:     &command.Program{Template: template, Dir: dir, Sources: sources},
		written:     map[string]string{},
	}, nil
}

func parseCommand(r Request) (*command.Template, error) {
	known := slices.Concat(spec.RunVariables, r.File.Variables(r.features()), budgetPlaceholders(r.File.Solver))
	var optional []string
	for _, f := range r.File.Factors {
		if f.When != "" {
			optional = append(optional, f.Name)
		}
	}
	at := r.File.At("solver", "command")
	template, err := command.Parse(r.File.Solver.Command, known, optional)
	if err != nil && r.Budget == nil && strings.Contains(err.Error(), "{budget_") {
		return nil, at.Errorf(`the command uses the budget, and there is none; add one, as in budget = "10 s"`)
	}
	return template, at.Wrap(err)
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
