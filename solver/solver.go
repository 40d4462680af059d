// Package solver is the contract between an optimisation algorithm and whatever
// runs it.
//
// An [Algorithm] declares its parameters and solves one [Problem]. [Run] gives
// it an instance, checked parameter values, a seed and a [Meter] that tells it
// when its [Budget] is spent. It then has the problem's plain evaluator, which
// shares no code with the search, confirm the solution. The algorithms live in
// the subpackages, one for each problem.
//
// An algorithm of your own is a value of the same type, and [Algorithm.Check]
// says whether it is well declared. Its search loops on [Meter.Next] and charges
// the meter for its work, which makes a run on the [Work] clock give the same
// result on every machine. The subpackage flowshop has an example.
package solver

import (
	"fmt"
	"io"
	"time"
)

// An Instance is the data of one scheduling problem. It is never modified, so
// concurrent runs share it.
type Instance interface {
	// Size returns the numbers of jobs and machines.
	Size() (jobs, machines int)
	// WriteTo writes the instance in its benchmark's file format.
	io.WriterTo
}

// A Problem is what a family of algorithms has in common.
type Problem struct {
	Name string
	// Input names the kind of instance that it reads. Problems may share one.
	Input string
	// StepsPerMs is the number of steps in a millisecond of the work clock.
	StepsPerMs float64
	// EveryMachine is set when a solution has a sequence for each machine, not one for all.
	EveryMachine bool
	// Goal names what is minimised under the given parameters. Objectives and
	// bounds are comparable only within a goal.
	Goal func(Values) string
	// Evaluate checks sequences and times every operation, in the plainest way.
	Evaluate func(in Instance, params Values, sequences [][]int) (Schedule, error)
	// LowerBound returns a value that no solution beats. It may be nil.
	LowerBound func(Instance) int
	// Accepts says why an instance is not of the kind that Input names, if it is
	// not. [Run] asks it before any search. If it is nil, every instance is taken.
	Accepts func(Instance) error
}

// A Schedule is a solution with its operations timed.
type Schedule struct {
	Objective  int
	Operations []Operation
}

// An Operation is one job on one machine. The machine is being set up for the
// job from Start-Setup to Start.
type Operation struct {
	Job, Machine      int
	Setup, Start, End int
}

// An Algorithm is a named search for one problem.
type Algorithm struct {
	Name    string
	Summary string
	Problem *Problem
	Params  []Param
	// MaxJobs, if it is set, is a limit below that of the kind of instance.
	MaxJobs int
	// Presets are other defaults, by the value of the parameter [Preset].
	Presets map[string]Values
	// Requires, if it is set, says what to install when something is missing.
	Requires func() error
	// Constructive is set when the algorithm ends by itself and needs no budget.
	Constructive bool
	// Search returns a complete solution, even if the budget is spent at once.
	Search func(Task) Solution
}

// A Task is what one search works with.
type Task struct {
	Instance Instance
	Params   Values
	Seed     uint64
	Meter    *Meter
}

// A Solution is an order of the jobs, counted from 0: one sequence for a
// flowshop, one a machine for parallel machines.
type Solution struct {
	Sequences [][]int
	Objective int
	// Kernel names the code that evaluated moves, when there is a choice.
	Kernel string
	// These are for a search that calls another program: whether that proved the
	// solution optimal, the CPU time that it used, and why it gave no solution.
	Optimal  bool
	OtherCPU time.Duration
	Err      error
}

// A Result is a verified solution and what it cost.
type Result struct {
	Solution
	Iterations int
	CPU        time.Duration
	// Used is the part of the budget that was spent.
	Used float64
	// Trace has a point for each improvement of the best solution.
	Trace []Point
}

// CheckInput refuses a named instance of another kind, or with too many jobs.
func (a *Algorithm) CheckInput(name, input string, jobs int) error {
	switch {
	case a == nil:
		return errNilAlgorithm
	case a.Problem == nil:
		return a.checkRunnable()
	case input != a.Problem.Input:
		return fmt.Errorf("%s takes %s instances, and %s is not one; see doelab list algorithms",
			a.Name, a.Problem.Input, name)
	case jobs < 0:
		return fmt.Errorf("%s cannot have %d jobs", name, jobs)
	}
	return a.checkJobLimit(name, jobs)
}

func (a *Algorithm) checkJobLimit(name string, jobs int) error {
	if limit := a.MaxJobs; limit > 0 && jobs > limit {
		return fmt.Errorf("%s takes up to %d jobs, and %s has %d", a.Name, limit, name, jobs)
	}
	return nil
}

// CheckJobs reports whether the sequences hold each of n jobs exactly once. Its
// messages count jobs from 1.
func CheckJobs(n int, sequences [][]int) error {
	if n < 0 {
		return fmt.Errorf("there cannot be %d jobs", n)
	}
	// If n exceeds the number of jobs listed, one of the first listed+1 is missing.
	listed := 0
	for _, sequence := range sequences {
		listed += len(sequence)
	}
	seen := make([]bool, min(n, listed+1))
	for _, sequence := range sequences {
		for _, job := range sequence {
			switch {
			case job < 0 || job >= n:
				return fmt.Errorf("there is no job %d; jobs are 1 to %d", job+1, n)
			case job >= len(seen):
				continue
			case seen[job]:
				return fmt.Errorf("job %d appears twice", job+1)
			}
			seen[job] = true
		}
	}
	for job, ok := range seen {
		if !ok {
			return fmt.Errorf("job %d is missing", job+1)
		}
	}
	return nil
}
