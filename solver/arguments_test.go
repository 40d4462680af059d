package solver_test

import (
	"context"
	"errors"
	"io"
	"math"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/command"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/nowait"
	"github.com/doelab/doelab/solver/parallel"
)

// errOf returns the error of a call with two results.
func errOf[T any](_ T, err error) error { return err }

func smallInstances(t *testing.T) (*flowshop.Instance, *parallel.Instance) {
	shop, err := flowshop.New([][]int{{1, 2}, {3, 4}})
	expect.OK(t, err)
	machines, err := parallel.New(2, 2, func(int, int) int { return 1 }, func(int, int, int) int { return 1 })
	expect.OK(t, err)
	return shop, machines
}

func TestBadArgumentsAreErrors(t *testing.T) {
	shop, machines := smallInstances(t)
	ctx, once := context.Background(), solver.Budget{Iterations: 1}
	run := func(a *solver.Algorithm, in solver.Instance, b solver.Budget) error {
		return errOf(solver.Run(ctx, a, in, nil, b, 1))
	}
	altered := func(alter func(*solver.Problem)) *solver.Algorithm {
		a, problem := *flowshop.IG, *flowshop.Problem
		alter(&problem)
		a.Problem = &problem
		return &a
	}
	noRate := altered(func(p *solver.Problem) { p.StepsPerMs = 0 })
	panics := altered(func(p *solver.Problem) {
		p.Evaluate = func(solver.Instance, solver.Values, [][]int) (solver.Schedule, error) { panic("oops") }
	})
	formula, err := solver.ParseBudget("n ms", solver.Work, []string{"n"})
	expect.OK(t, err)
	var (
		noContext   context.Context
		noAlgorithm *solver.Algorithm
		noFormula   *solver.BudgetFormula
		noShop      *flowshop.Instance
		noMachines  *parallel.Instance
		noProgram   *command.Program
	)
	for i, c := range []struct {
		err  error
		want string
	}{
		{run(flowshop.IG, machines, once), `ig takes flowshop instances: .* \*parallel.Instance`},
		{run(nowait.GA, machines, once), "nowait-ga takes flowshop instances"},
		{run(parallel.GA, shop, once), `takes parallel instances: .* \*flowshop.Instance`},
		{run(flowshop.IG, nil, once), "instance is nil"},
		{run(flowshop.IG, noShop, once), "empty"},
		{run(parallel.GA, &parallel.Instance{}, once), "empty"},
		{run(nil, shop, once), "algorithm is nil"},
		{run(&solver.Algorithm{}, shop, once), "needs a Problem"},
		{run(panics, shop, once), "evaluating .* oops"},
		{run(noRate, shop, solver.Budget{Clock: solver.Work, Milliseconds: 1}), "StepsPerMs"},
		{run(flowshop.IG, shop, solver.Budget{Clock: "workk", Milliseconds: 1}), `did you mean "work"`},
		{run(flowshop.IG, shop, solver.Budget{}), "above 0"},
		{errOf(solver.Run(noContext, flowshop.IG, shop, nil, once, 1)), "context is nil"},
		{solver.Budget{Iterations: 1, Milliseconds: math.NaN()}.Check(), "above 0"},
		{solver.Budget{Iterations: -1, Milliseconds: 1}.Check(), "above 0"},
		{errOf(solver.ParseBudget("1 s", "sundial", nil)), "unknown clock"},
		{errOf(noFormula.Budget(nil)), "ParseBudget"},
		{errOf(formula.Budget(nil)), "needs a value for n"},
		{errOf(noAlgorithm.Param("d")), "nil"},
		{errOf(noAlgorithm.Resolve(nil)), "nil"},
		{noAlgorithm.CheckInput("x", "flowshop", 1), "nil"},
		{new(solver.Algorithm).CheckInput("x", "flowshop", 1), "needs a Problem"},
		{flowshop.IG.CheckInput("x", "flowshop", -1), "-1 jobs"},
		{errOf(solver.Real("x", 0, math.NaN(), math.NaN(), "").Check("1")), "out of range"},
		{errOf(solver.Choice("x", "a", nil, "").Check("0")), "there are none"},
		{solver.CheckJobs(-1, nil), "-1 jobs"},
		{solver.CheckJobs(math.MaxInt, [][]int{{0, 7}}), "job 2 is missing"},
		{errOf(flowshop.New([][]int{nil})), "outside the limits"},
		{errOf(noShop.WriteTo(io.Discard)), "empty"},
		{errOf(shop.WriteTo(nil)), "writer is nil"},
		{errOf(flowshop.Problem.Evaluate(&flowshop.Instance{}, nil, [][]int{nil})), "empty"},
		{errOf(nowait.Problem.Evaluate(noShop, nil, [][]int{nil})), "empty"},
		{errOf(nowait.Problem.Evaluate(shop, solver.Values{"objective": "flowtim"}, [][]int{{0, 1}})), "flowtime"},
		{errOf(parallel.Problem.Evaluate(noMachines, nil, nil)), "empty"},
		{errOf(parallel.New(2, 2, nil, nil)), "needs a function"},
		{errOf(parallel.New(-1, 2, nil, nil)), "outside the limits"},
		{errOf(machines.WriteTo(nil)), "writer is nil"},
		{noMachines.WriteLP(io.Discard, true), "empty"},
		{parallel.WriteModel(io.Discard, shop, nil), `not a \*parallel.Instance`},
		{errOf(noProgram.Run(ctx, nil)), "Program is nil"},
		{errOf(noProgram.Locate("x")), "Program is nil"},
		{errOf(new(command.Program).Run(ctx, nil)), "command is empty"},
		{errOf(new(command.Program).Run(noContext, nil)), "context is nil"},
		{errOf(command.Parse(nil, nil, nil)), "command is empty"},
	} {
		if c.err == nil {
			t.Errorf("case %d gave no error", i)
		}
		expect.Error(t, c.err, c.want)
	}
}

func TestBadArgumentsGiveDocumentedValues(t *testing.T) {
	shop, machines := smallInstances(t)
	var noShop *flowshop.Instance
	var noMachines *parallel.Instance
	for i, c := range []struct{ got, want int }{
		{shop.Time(0, 2), -1},
		{shop.Time(-1, 0), -1},
		{noShop.Time(0, 0), -1},
		{noShop.LowerBound(), 0},
		{len(noShop.LongestFirst()), 0},
		{flowshop.Problem.LowerBound(machines), 0},
		{machines.Time(2, 0), -1},
		{machines.Setup(0, 3, 0), -1},
		{machines.Setup(0, 2, 0), 0},
		{noMachines.Setup(0, 0, 0), -1},
		{solver.Values{"d": "1e300"}.Int("d"), 0},
		{solver.Values(nil).Int("d"), 0},
		{len(new(solver.BudgetFormula).Variables()), 0},
		{int(solver.Budget{Iterations: 3, Milliseconds: 9}.Amount()), 3},
	} {
		if c.got != c.want {
			t.Errorf("case %d: got %d, want %d", i, c.got, c.want)
		}
	}
}

func TestMeterWithoutABudgetHasExpired(t *testing.T) {
	for _, m := range []*solver.Meter{nil, {}} {
		m.Charge(1)
		m.Improved(1)
		if m.Next() || !m.Expired() || m.Used() != 1 || m.Context().Err() != nil {
			t.Errorf("%+v has not expired", m)
		}
		m.Fail(errors.New("unheard"))
	}
}

func TestAbsurdChargesDoNotStopTheClock(t *testing.T) {
	shop, _ := smallInstances(t)
	// The budget is 30 steps, and Next takes one.
	for charge, want := range map[int]int{-5: 29, math.MinInt: 29, math.MaxInt: 1} {
		a := *flowshop.IG
		a.Search = func(task solver.Task) solver.Solution {
			for task.Meter.Next() {
				task.Meter.Charge(charge)
			}
			return solver.Solution{Sequences: [][]int{{0, 1}}, Objective: 8}
		}
		budget := solver.Budget{Clock: solver.Work, Milliseconds: 0.001}
		result, err := solver.Run(context.Background(), &a, shop, nil, budget, 1)
		if err != nil || result.Iterations != want {
			t.Errorf("charging %d: %d iterations, want %d; %v", charge, result.Iterations, want, err)
		}
	}
}
