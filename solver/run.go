package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/doelab/doelab/internal/paramwatch"
)

// Run solves an instance once, with the defaults for parameters that are not
// given. It returns the context's error when that ends first. It returns an
// error too for an instance of another kind, and when the search panics, reads a
// parameter that it does not declare, or misreports its solution.
func Run(ctx context.Context, a *Algorithm, in Instance, params Values, budget Budget, seed uint64) (Result, error) {
	if ctx == nil {
		return Result{}, errors.New("the context is nil; use context.Background()")
	}
	if err := a.checkRunnable(); err != nil {
		return Result{}, err
	}
	params, err := a.Resolve(params)
	if err != nil {
		return Result{}, err
	}
	if err := a.checkInstance(in); err != nil {
		return Result{}, err
	}
	if a.Requires != nil {
		if err := a.Requires(); err != nil {
			return Result{}, err
		}
	}
	if budget, err = a.usableBudget(budget); err != nil {
		return Result{}, err
	}

	runtime.LockOSThread() // the cpu clock is the thread's
	defer runtime.UnlockOSThread()
	meter := newMeter(ctx, budget, a.Problem.StepsPerMs)
	solution, err := search(a, Task{in, params, seed, meter})
	if err != nil {
		return Result{}, cmp.Or(ctx.Err(), err)
	}
	meter.Improved(solution.Objective) // so that every trace ends at the result
	result := Result{
		Solution:   solution,
		Iterations: meter.iterations,
		CPU:        meter.cpu() + solution.OtherCPU,
		Used:       meter.Used(),
		Trace:      meter.trace,
	}
	if err := ctx.Err(); err != nil {
		return result, err
	}
	if err := verify(a, in, params, solution); err != nil {
		return Result{}, err
	}
	return result, nil
}

func (a *Algorithm) checkInstance(in Instance) error {
	if in == nil {
		return errors.New("the instance is nil")
	}
	if a.Problem.Accepts != nil {
		if err := a.Problem.Accepts(in); err != nil {
			return fmt.Errorf("%s takes %s instances: %w", a.Name, a.Problem.Input, err)
		}
	}
	jobs, _ := in.Size()
	return a.checkJobLimit("the instance", jobs)
}

// usableBudget checks a budget. A constructive algorithm may do without an amount.
func (a *Algorithm) usableBudget(b Budget) (Budget, error) {
	if a.Constructive && b.checkAmount() != nil {
		b = Budget{Clock: b.Clock}
	} else if err := b.checkAmount(); err != nil {
		return Budget{}, err
	}
	if b.Clock == Work && b.Iterations == 0 {
		return b, a.Problem.checkWorkClock()
	}
	return b, b.Clock.check()
}

func search(a *Algorithm, task Task) (solution Solution, err error) {
	stopWatching := paramwatch.Watch(task.Params, nil)
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%s panicked: %v", a.Name, cause)
		}
		// A bad read or a bad call is the likely cause of whatever else went wrong.
		if fault := cmp.Or(stopWatching(), task.Meter.fault); fault != nil {
			err = fmt.Errorf("%s: %w", a.Name, fault)
		}
	}()
	solution = a.Search(task)
	return solution, solution.Err
}

// verify has the problem's plain evaluator confirm a solution.
func verify(a *Algorithm, in Instance, params Values, solution Solution) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("evaluating the solution of %s panicked: %v", a.Name, cause)
		}
	}()
	schedule, err := a.Problem.Evaluate(in, params, solution.Sequences)
	if err != nil {
		return fmt.Errorf("%s returned an invalid solution: %w", a.Name, err)
	}
	if schedule.Objective != solution.Objective {
		return fmt.Errorf("%s claims %d for a solution that evaluates to %d",
			a.Name, solution.Objective, schedule.Objective)
	}
	return nil
}
