package runner

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/solver"
)

// newAlgorithms checks a file against the algorithms that it chooses. It returns
// the file with every value in its parameter's standard spelling.
func newAlgorithms(r Request) (Runner, *spec.File, error) {
	given := r.File.Solver
	if given.Dir != "" || given.Output != (spec.Output{}) || given.Responses != nil || given.Maximise {
		return nil, nil, r.File.At("solver").Errorf("dir, pattern, json, responses and maximise are for a command; remove them")
	}
	catalogue, err := BuiltIn.With(r.Algorithms)
	if err != nil {
		return nil, nil, err
	}
	s := &algorithms{
		byName:   map[string]*solver.Algorithm{},
		traced:   given.Trace,
		defaults: catalogue.Defaults(given.Algorithm),
	}
	needsBudget := false
	for _, chosen := range r.File.ChosenAlgorithms() {
		a, err := findSuitable(catalogue, chosen.Value, r.Instances)
		if err != nil {
			return nil, nil, chosen.At.Wrap(err)
		}
		s.byName[a.Name] = a
		s.problem = a.Problem
		needsBudget = needsBudget || !a.Constructive
	}
	if needsBudget && r.Budget == nil {
		return nil, nil, r.File.At("solver").Errorf(`[solver] needs a budget, as in budget = "n*(m/2)*20 ms"`)
	}
	r.File = r.File.WithIntegerRanges(s.isInteger)
	file, err := r.File.Respelled(func(setting spec.Setting) (string, error) { return s.checkSetting(r, setting) })
	if err != nil {
		return nil, nil, err
	}
	s.goal, err = s.commonGoal(file)
	return s, file, err
}

// isInteger reports whether some algorithm takes only whole numbers for a parameter.
func (s *algorithms) isInteger(parameter string) bool {
	for _, a := range s.byName {
		if p, err := a.Param(parameter); err == nil && p.IsInteger() {
			return true
		}
	}
	return false
}

// findSuitable returns the named algorithm, if it can solve every instance.
func findSuitable(catalogue Catalogue, name string, instances []generators.Instance) (*solver.Algorithm, error) {
	if name == "" {
		return nil, fmt.Errorf(`name the solver under [solver], as in algorithm = "ig" or command = "./mysolver {instance}"`)
	}
	a, err := catalogue.Find(name)
	if err != nil {
		return nil, err
	}
	for _, in := range instances {
		jobs, _ := strconv.Atoi(in.Feature("n")) // an instance without is of another kind
		if err := a.CheckInput(in.Name, in.Input, jobs); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// checkSetting wants a setting to be a parameter in its range, or a variable of
// the budget. It returns the standard spelling of its value.
func (s *algorithms) checkSetting(r Request, setting spec.Setting) (string, error) {
	names := s.concerned(setting, r.File.Solver.Algorithm)
	known := append(slices.Clone(r.Budget.Variables()), spec.AlgorithmKey)
	value := setting.Value
	for _, name := range names {
		for _, p := range s.byName[name].Params {
			known = append(known, p.Name)
			if p.Name != setting.Name {
				continue
			}
			spelling, err := p.Check(setting.Value)
			if err != nil {
				return "", err
			}
			value = spelling
		}
	}
	if slices.Contains(known, setting.Name) {
		return value, nil
	}
	known = slices.DeleteFunc(known, func(name string) bool { return slices.Contains(r.features(), name) })
	return "", fmt.Errorf("%q is no parameter of %s and no variable of the budget; %s",
		setting.Name, strings.Join(names, " or "), suggest.Hint(setting.Name, known))
}

// concerned names the algorithms that a setting may reach: its configuration's
// own, or else all of them.
func (s *algorithms) concerned(setting spec.Setting, general string) []string {
	own := cmp.Or(setting.Configuration[spec.AlgorithmKey], general)
	if setting.Configuration != nil && s.byName[own] != nil {
		return []string{own}
	}
	return slices.Sorted(maps.Keys(s.byName))
}

// commonGoal wants every algorithm to minimise the same thing, and returns that.
func (s *algorithms) commonGoal(f *spec.File) (string, error) {
	common := ""
	for _, chosen := range f.ChosenAlgorithms() {
		a := s.byName[chosen.Value]
		values := map[string]string{}
		maps.Copy(values, f.Solver.Fixed)
		maps.Copy(values, chosen.Configuration)
		params, err := a.Resolve(ownParams(a, values))
		if err != nil {
			return "", chosen.At.Wrap(err)
		}
		goal := a.Problem.Goal(params)
		if common != "" && goal != common {
			return "", chosen.At.Errorf("%s minimises the %s here, and the others the %s; "+
				"results must be comparable, so use two experiments", a.Name, goal, common)
		}
		common = goal
	}
	return common, nil
}
