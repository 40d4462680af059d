package runner

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/trace"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver"
)

// What each run of an algorithm records beside its objective.
const (
	iterationsResponse = "iterations"
	timeToBestResponse = "time_to_best"
)

// algorithms runs the algorithms that a file chooses, built in or the caller's.
type algorithms struct {
	inProcess
	byName map[string]*solver.Algorithm
	// problem and goal are shared by all of them.
	problem  *solver.Problem
	goal     string
	traced   bool
	defaults map[string]string
	cache    generators.Cache
}

func (s *algorithms) Responses() []string { return []string{iterationsResponse, timeToBestResponse} }

func (s *algorithms) Open(context.Context, Worker) (Session, error) { return s, nil }

func (s *algorithms) Identity() plan.Identity { return plan.Identity{Defaults: s.defaults} }

func (s *algorithms) Takes(values map[string]string, name string) bool {
	if name == spec.AlgorithmKey || name == spec.ConfigurationFactor {
		return true
	}
	a := s.byName[values[spec.AlgorithmKey]]
	return slices.ContainsFunc(a.Params, func(p solver.Param) bool { return p.Name == name })
}

func (s *algorithms) Check(values map[string]string, name string) error {
	for _, p := range s.byName[values[spec.AlgorithmKey]].Params {
		if p.Name == name {
			_, err := p.Check(values[name])
			return err
		}
	}
	return nil
}

func (s *algorithms) Defaults(values map[string]string) map[string]string {
	defaults := map[string]string{}
	if a := s.byName[values[spec.AlgorithmKey]]; a != nil {
		all, _ := a.Resolve(ownParams(a, values)) // Check tells of a bad value
		for _, p := range a.Params {
			defaults[p.Name] = cmp.Or(all[p.Name], p.Default)
		}
	}
	return defaults
}

func (s *algorithms) Ready() error {
	for _, a := range s.byName {
		if a.Requires == nil {
			continue
		}
		if err := a.Requires(); err != nil {
			return err
		}
	}
	return nil
}

func (s *algorithms) Alike(a, b map[string]string) bool {
	return maps.Equal(s.withDefaults(a), s.withDefaults(b))
}

// withDefaults returns every value that a run has, without the names that merely
// stand for some.
func (s *algorithms) withDefaults(values map[string]string) map[string]string {
	a := s.byName[values[spec.AlgorithmKey]]
	all, _ := a.Resolve(ownParams(a, values)) // they were checked
	maps.Copy(all, values)
	delete(all, spec.ConfigurationFactor)
	delete(all, solver.Preset)
	return all
}

// ownParams returns the values that are parameters of an algorithm.
func ownParams(a *solver.Algorithm, values map[string]string) solver.Values {
	params := solver.Values{}
	for _, p := range a.Params {
		if value, ok := values[p.Name]; ok {
			params[p.Name] = value
		}
	}
	return params
}

func (s *algorithms) solve(ctx context.Context, r plan.Run) (solver.Result, error) {
	data, err := s.cache.Load(r.Source)
	if err != nil {
		return solver.Result{}, err
	}
	a := s.byName[r.Values[spec.AlgorithmKey]]
	return solver.Run(ctx, a, data, ownParams(a, r.Values), r.Budget, uint64(r.Seed))
}

func (s *algorithms) Run(ctx context.Context, j Job, r *results.Record) error {
	result, err := s.solve(ctx, j.Run)
	if err != nil {
		return err
	}
	lastImprovement := result.Trace[len(result.Trace)-1]
	r.Objective = float64(result.Objective)
	r.CPUSeconds = result.CPU.Seconds()
	r.Responses = map[string]float64{
		iterationsResponse: float64(result.Iterations),
		timeToBestResponse: number.Round(lastImprovement.Spent, 6),
	}
	r.Notes = map[string]string{}
	if s.traced {
		r.Notes[trace.Note] = trace.Format(j.Budget, result.Trace)
	}
	// A new best solution is worth more than its value.
	if best, ok := j.Source.BestKnown[s.goal]; ok && r.Objective < best {
		r.Notes["solution_0based"] = fmt.Sprint(result.Sequences)
	}
	return nil
}

func (s *algorithms) Probe(ctx context.Context, r plan.Run) (time.Duration, bool) {
	result, err := s.solve(ctx, r)
	switch {
	case err == nil:
		return result.CPU, true
	case result.Used > 0:
		return plan.Seconds(result.CPU.Seconds() / min(result.Used, 1)), true
	}
	return 0, false
}

func (s *algorithms) References(in generators.Instance) (reference.Known, error) {
	known := reference.Known{}
	if value, ok := in.BestKnown[s.goal]; ok {
		known[reference.BestKnown.Keyword()] = value
	}
	if s.problem.LowerBound == nil {
		return known, nil
	}
	data, err := s.cache.Load(in)
	if err != nil {
		return nil, err
	}
	known[reference.LowerBound.Keyword()] = float64(s.problem.LowerBound(data))
	return known, nil
}
