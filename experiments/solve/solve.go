// Package solve runs one built-in algorithm once on one instance, as "doelab
// solve" does.
//
// [Prepare] turns names into a checked [Job]: it opens the instance, chooses the
// algorithm, and works out the parameters and the budget. A job can then search
// with [Job.Run], verify a schedule from a file with [Job.Verify], or write its
// mixed-integer model. Every [Answer] has been timed by the problem's plain
// evaluator. To run an algorithm of your own, use [solver.Run].
package solve

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/solver"
)

// Options say how to solve an instance. Only the Budget is required.
type Options struct {
	// Algorithm names a built-in algorithm. The default is the problem's.
	Algorithm string
	// Problem names one of [generators.Problems]. The default is the algorithm's,
	// or else the first that takes the instance.
	Problem string
	// Model makes the default algorithm the one that solves the problem's model.
	Model bool
	// Settings give parameters and variables of the budget. Of two with one name, the later counts.
	Settings []Setting
	// Budget is a formula and a unit, as in "n*(m/2)*60 ms" or "300 iterations".
	Budget string
	// Clock counts the budget. The default is [solver.CPU].
	Clock solver.Clock
	// Layout says what the rows of an ambiguous matrix are.
	Layout generators.Layout
}

// A Setting gives a value to a parameter or to a variable of the budget.
type Setting struct{ Name, Value string }

// A Job is an instance with a checked way to solve it. Make it with [Prepare].
type Job struct {
	Instance  generators.Instance
	Data      solver.Instance
	Algorithm *solver.Algorithm
	// Params has every parameter of the algorithm, defaults included.
	Params solver.Values
	Budget solver.Budget
}

// Prepare checks the options against the one instance that a reference names,
// as in [generators.Open].
func Prepare(reference string, options Options) (Job, error) {
	in, err := openOne(reference, options.Layout)
	if err != nil {
		return Job{}, err
	}
	job := Job{Instance: in}
	if job.Data, err = in.Load(); err != nil {
		return Job{}, err
	}
	if job.Algorithm, err = options.algorithmFor(in.Input); err != nil {
		return Job{}, err
	}
	jobs, _ := job.Data.Size()
	if err := job.Algorithm.CheckInput(in.Name, in.Input, jobs); err != nil {
		return Job{}, err
	}
	if job.Params, job.Budget, err = options.configure(job.Algorithm, in); err != nil {
		return Job{}, err
	}
	return job, nil
}

func openOne(reference string, layout generators.Layout) (generators.Instance, error) {
	set, err := generators.Open(reference, layout)
	if err != nil {
		return generators.Instance{}, err
	}
	if len(set) > 1 {
		return generators.Instance{}, fmt.Errorf("%s holds %d instances; name one, as in %[1]s:%[3]s or %[1]s:2",
			reference, len(set), set[0].Name)
	}
	return set[0], nil
}

// algorithmFor chooses the algorithm for a kind of instance.
func (o Options) algorithmFor(input string) (*solver.Algorithm, error) {
	problem, err := o.problemFor(input)
	if err != nil {
		return nil, err
	}
	a := problem.Default
	switch {
	case o.Algorithm != "":
		if a, err = experiments.Algorithm(o.Algorithm); err != nil {
			return nil, err
		}
	case o.Model:
		a = modelAlgorithm(problem)
	}
	if o.Problem != "" && o.Problem != a.Problem.Name {
		return nil, fmt.Errorf("%s is for the problem %s, not %s", a.Name, a.Problem.Name, o.Problem)
	}
	return a, nil
}

func (o Options) problemFor(input string) (generators.Problem, error) {
	var names []string
	for _, p := range generators.Problems() {
		if p.Name == o.Problem || o.Problem == "" && p.Input == input {
			return p, nil
		}
		names = append(names, p.Name)
	}
	slices.Sort(names)
	return generators.Problem{}, suggest.Unknown("problem", o.Problem, names)
}

// modelAlgorithm returns the algorithm of a problem's model. Without one it
// returns another problem's, whose refusal tells the user what has a model.
func modelAlgorithm(problem generators.Problem) *solver.Algorithm {
	a := problem.Model.Algorithm
	for _, other := range generators.Problems() {
		a = cmp.Or(a, other.Model.Algorithm)
	}
	return cmp.Or(a, problem.Default)
}

// configure shares the settings between the parameters and the budget.
func (o Options) configure(a *solver.Algorithm, in generators.Instance) (solver.Values, solver.Budget, error) {
	values := solver.Values{}
	variables := in.FeatureNames()
	for _, s := range o.Settings {
		values[s.Name] = s.Value
		variables = append(variables, s.Name)
	}
	formula, err := solver.ParseBudget(o.Budget, cmp.Or(o.Clock, solver.CPU), variables)
	if err != nil {
		return nil, solver.Budget{}, err
	}
	budget, err := formula.Budget(func(name string) string { return cmp.Or(in.Feature(name), values[name]) })
	if err != nil {
		return nil, solver.Budget{}, err
	}
	for _, name := range formula.Variables() {
		if _, err := a.Param(name); err != nil {
			delete(values, name) // only the budget reads it
		}
	}
	params, err := a.Resolve(values)
	return params, budget, err
}
