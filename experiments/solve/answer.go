package solve

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/solver"
)

// An Answer is a valid solution with its operations timed.
type Answer struct {
	// Result has the true objective. For a schedule from a file it has no costs and no trace.
	solver.Result
	Operations []solver.Operation
	// Goal names what is minimised, and BestKnown is its best published value, or 0.
	Goal      string
	BestKnown float64
	// Misstated is set when the schedule's file states another objective than the true one.
	Misstated error
}

var (
	// ErrInvalid is wrapped by the error for a file that was read and is no solution of the instance.
	ErrInvalid = errors.New("not a valid schedule")
	// ErrNoModel says that the job's problem has no mixed-integer model.
	ErrNoModel = errors.New("the problem has no mixed-integer model")
)

// Run searches from a seed.
func (j Job) Run(ctx context.Context, seed uint64) (Answer, error) {
	if err := j.check(); err != nil {
		return Answer{}, err
	}
	result, err := solver.Run(ctx, j.Algorithm, j.Data, j.Params, j.Budget, seed)
	if err != nil {
		return Answer{}, err
	}
	return j.evaluate(result)
}

// Verify evaluates the schedule in a file, in a format of [generators.ReadSolution].
func (j Job) Verify(path string) (Answer, error) {
	if err := j.check(); err != nil {
		return Answer{}, err
	}
	sequences := 1
	if j.Algorithm.Problem.EveryMachine {
		_, sequences = j.Data.Size()
	}
	stated, err := generators.ReadSolution(path, sequences)
	if err != nil {
		return Answer{}, err
	}
	answer, err := j.evaluate(solver.Result{Solution: stated})
	if err != nil {
		return Answer{}, fmt.Errorf("%s is %w: %w (counting jobs from 1)", path, ErrInvalid, err)
	}
	if stated.Objective != 0 && stated.Objective != answer.Objective {
		answer.Misstated = fmt.Errorf("%s states %d, but its %s is %d",
			path, stated.Objective, answer.Goal, answer.Objective)
	}
	return answer, nil
}

// WriteModel saves the mixed-integer model of the instance in LP format.
func (j Job) WriteModel(path string) error {
	if err := j.check(); err != nil {
		return err
	}
	for _, p := range generators.Problems() {
		if p.Problem == j.Algorithm.Problem && p.Model.Write != nil {
			return atomicfile.Write(path, func(w io.Writer) error { return p.Model.Write(w, j.Data, j.Params) })
		}
	}
	return ErrNoModel
}

func (j Job) check() error {
	if j.Data == nil {
		return errors.New("the job has no instance; make it with solve.Prepare")
	}
	return j.Algorithm.Check()
}

func (j Job) evaluate(result solver.Result) (Answer, error) {
	problem := j.Algorithm.Problem
	schedule, err := problem.Evaluate(j.Data, j.Params, result.Sequences)
	if err != nil {
		return Answer{}, err
	}
	result.Objective = schedule.Objective
	goal := problem.Goal(j.Params)
	return Answer{Result: result, Operations: schedule.Operations, Goal: goal, BestKnown: j.Instance.BestKnown[goal]}, nil
}
