package solver

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// Check says what is wrong with the declaration of an algorithm, if anything
// is. Call it once on an algorithm of your own; it runs no search.
func (a *Algorithm) Check() error {
	if err := a.checkRunnable(); err != nil {
		return err
	}
	if strings.TrimSpace(a.Name) == "" {
		return errors.New("an algorithm needs a Name")
	}
	for _, check := range []func() error{a.checkProblem, a.checkParams, a.checkPresets} {
		if err := check(); err != nil {
			return fmt.Errorf("algorithm %q: %w", a.Name, err)
		}
	}
	return nil
}

var errNilAlgorithm = errors.New("the algorithm is nil")

// checkRunnable is the part of Check without which [Run] cannot work.
func (a *Algorithm) checkRunnable() error {
	switch {
	case a == nil:
		return errNilAlgorithm
	case a.Problem == nil:
		return fmt.Errorf("algorithm %q needs a Problem, such as flowshop.Problem", a.Name)
	case a.Problem.Evaluate == nil:
		return fmt.Errorf("algorithm %q: its Problem needs an Evaluate function", a.Name)
	case a.Search == nil:
		return fmt.Errorf("algorithm %q needs a Search function", a.Name)
	}
	return nil
}

func (a *Algorithm) checkProblem() error {
	switch {
	case a.Problem.Name == "" || a.Problem.Input == "":
		return errors.New("its Problem needs a Name and an Input")
	case a.Problem.Goal == nil:
		return errors.New("its Problem needs a Goal function")
	case a.MaxJobs < 0:
		return fmt.Errorf("MaxJobs is %d; use 0 for no limit", a.MaxJobs)
	}
	return a.Problem.checkWorkClock()
}

func (p *Problem) checkWorkClock() error {
	if p.StepsPerMs > 0 && !math.IsInf(p.StepsPerMs, 1) {
		return nil
	}
	return fmt.Errorf("the work clock needs a Problem whose StepsPerMs is finite and above 0, not %g", p.StepsPerMs)
}

func (a *Algorithm) checkParams() error {
	seen := map[string]bool{}
	for i, p := range a.Params {
		switch {
		case strings.TrimSpace(p.Name) == "":
			return fmt.Errorf("parameter %d has no name", i+1)
		case seen[p.Name]:
			return fmt.Errorf("two parameters are named %q; rename one", p.Name)
		case !(p.min <= p.max):
			return fmt.Errorf("%s has the range %g to %g; give two numbers, the lesser first", p.Name, p.min, p.max)
		}
		if _, err := p.Check(p.Default); err != nil {
			return fmt.Errorf("a default is not valid: %w", err)
		}
		seen[p.Name] = true
	}
	return nil
}

func (a *Algorithm) checkPresets() error {
	if len(a.Presets) == 0 {
		return nil
	}
	chooser, err := a.Param(Preset)
	if err != nil {
		return fmt.Errorf("it has Presets, and so needs a parameter %q that chooses among them", Preset)
	}
	for _, name := range slices.Sorted(maps.Keys(a.Presets)) {
		spelling, err := chooser.Check(name)
		if err == nil && spelling != name {
			err = fmt.Errorf("the parameter %q spells it %q", Preset, spelling)
		}
		if err == nil {
			_, err = a.Resolve(a.Presets[name])
		}
		if err != nil {
			return fmt.Errorf("preset %q: %w", name, err)
		}
	}
	return nil
}
