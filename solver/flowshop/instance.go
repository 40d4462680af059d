// Package flowshop solves the permutation flowshop: n jobs pass m machines in
// the same order, and the order of the jobs is chosen to minimise the makespan.
//
// Each algorithm is a [solver.Algorithm]; to write another, start from the example
// of [Sequence]. They all edit a sequence, which asks a kernel for best
// insertions by Taillard's (1990) heads and tails. The portable kernel is plain
// Go. The vector kernel uses AVX2 or AVX-512 and gives the same answers, ties
// included, so a search takes the same path on either.
//
// On the work clock a step is one job on one machine. A makespan of k jobs costs
// k·m, a best insertion into k positions 3·k·m, and another pass over a
// sequence its length.
package flowshop

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/doelab/doelab/solver"
)

// The limits of an instance.
const (
	MaxJobs       = 20_000
	MaxMachines   = 1_000
	MaxOperations = 2_000_000
	MaxTime       = 1_000_000_000
)

// An Instance holds the processing times. Jobs and machines count from 0.
type Instance struct {
	n, m  int
	times []int // job by job
	// longest bounds the makespan of every sequence from above.
	longest int
}

// CheckSize refuses a size beyond the limits.
func CheckSize(jobs, machines int) error {
	if jobs < 1 || machines < 1 || jobs > MaxJobs || machines > MaxMachines || jobs*machines > MaxOperations {
		return fmt.Errorf("%d jobs on %d machines is outside the limits: 1 to %d jobs, 1 to %d machines and %d operations",
			jobs, machines, MaxJobs, MaxMachines, MaxOperations)
	}
	return nil
}

// New returns the instance in which job j takes times[j][i] on machine i.
func New(times [][]int) (*Instance, error) {
	if len(times) == 0 {
		return nil, errors.New("an instance needs at least one job")
	}
	in := &Instance{n: len(times), m: len(times[0])}
	if err := CheckSize(in.n, in.m); err != nil {
		return nil, err
	}
	// A critical path enters each of its operations by a step to the next job or
	// to the next machine, so it holds at most one for each job and each machine.
	slowest := make([]int, in.m)
	for j, row := range times {
		if len(row) != in.m {
			return nil, fmt.Errorf("job %d has %d times, but job 1 has %d", j+1, len(row), in.m)
		}
		for i, p := range row {
			if p < 0 || p > MaxTime {
				return nil, fmt.Errorf("job %d takes %d on machine %d; times are 0 to %d", j+1, p, i+1, MaxTime)
			}
			slowest[i] = max(slowest[i], p)
		}
		in.longest += slices.Max(row)
		in.times = append(in.times, row...)
	}
	in.longest += sum(slowest)
	return in, nil
}

// Size returns the numbers of jobs and machines, which are 0 for a nil instance.
func (in *Instance) Size() (jobs, machines int) {
	if in == nil {
		return 0, 0
	}
	return in.n, in.m
}

// accepts refuses whatever is not an instance that [New] made.
func accepts(instance solver.Instance) error {
	in, ok := instance.(*Instance)
	switch {
	case !ok:
		return fmt.Errorf("the instance is a %T, not a *flowshop.Instance", instance)
	case in == nil || in.n == 0:
		return errors.New("the instance is empty; make it with flowshop.New")
	}
	return nil
}

// checkWrite refuses to write an empty instance, or to nowhere.
func (in *Instance) checkWrite(w io.Writer) error {
	if w == nil {
		return errors.New("the writer is nil")
	}
	return accepts(in)
}

// Time returns the processing time of a job on a machine, or -1 if there is no
// such job or machine.
func (in *Instance) Time(job, machine int) int {
	if in == nil || job < 0 || job >= in.n || machine < 0 || machine >= in.m {
		return -1
	}
	return in.times[job*in.m+machine]
}

func (in *Instance) row(job int) []int { return in.times[job*in.m:][:in.m] }

func sum(values []int) (total int) {
	for _, v := range values {
		total += v
	}
	return total
}

// LowerBound returns Taillard's (1993) bound on the makespan: the longest job,
// or a machine's load plus the shortest way to it and the shortest way from it.
func (in *Instance) LowerBound() int {
	if in == nil {
		return 0
	}
	bound := 0
	load := make([]int, in.m)
	before, after := slices.Repeat([]int{in.longest}, in.m), slices.Repeat([]int{in.longest}, in.m)
	for job := range in.n {
		total, done := sum(in.row(job)), 0
		bound = max(bound, total)
		for i, p := range in.row(job) {
			before[i] = min(before[i], done)
			done += p
			load[i] += p
			after[i] = min(after[i], total-done)
		}
	}
	for i := range load {
		bound = max(bound, before[i]+load[i]+after[i])
	}
	return bound
}

// WriteTo writes "n m" and a line of machine and time pairs for each job, the
// format of the OR-Library. Unlike a bare matrix it cannot be read transposed.
func (in *Instance) WriteTo(w io.Writer) (int64, error) {
	if err := in.checkWrite(w); err != nil {
		return 0, err
	}
	text := fmt.Appendf(nil, "%d %d\n", in.n, in.m)
	for job := range in.n {
		for i, p := range in.row(job) {
			text = append(strconv.AppendInt(text, int64(i), 10), ' ')
			text = append(strconv.AppendInt(text, int64(p), 10), ' ')
		}
		text[len(text)-1] = '\n'
	}
	n, err := w.Write(text)
	return int64(n), err
}

// Problem is the permutation flowshop with the makespan as its objective. Its
// work clock runs at the speed of Ruiz and Stützle's (2007) machine, on which
// NEH took 250 ms for the 7.5 million steps of 500 jobs on 20 machines.
var Problem = &solver.Problem{
	Name:       "flowshop",
	Input:      "flowshop",
	StepsPerMs: 30_000,
	Goal:       func(solver.Values) string { return "makespan" },
	Evaluate:   evaluate,
	Accepts:    accepts,
	LowerBound: lowerBound,
}

// lowerBound is 0, which holds for anything, on an instance of another kind.
func lowerBound(instance solver.Instance) int {
	in, _ := instance.(*Instance)
	return in.LowerBound()
}

func evaluate(instance solver.Instance, _ solver.Values, sequences [][]int) (solver.Schedule, error) {
	in, ok := instance.(*Instance)
	if !ok || len(sequences) != 1 {
		return solver.Schedule{}, errors.New("a flowshop solution is one sequence on a flowshop instance")
	}
	if err := accepts(in); err != nil {
		return solver.Schedule{}, err
	}
	if err := solver.CheckJobs(in.n, sequences); err != nil {
		return solver.Schedule{}, err
	}
	operations := make([]solver.Operation, 0, in.n*in.m)
	free := make([]int, in.m)
	for _, job := range sequences[0] {
		ready := 0
		for machine := range free {
			start := max(ready, free[machine])
			ready = start + in.row(job)[machine]
			free[machine] = ready
			operations = append(operations, solver.Operation{Job: job, Machine: machine, Start: start, End: ready})
		}
	}
	return solver.Schedule{Objective: free[in.m-1], Operations: operations}, nil
}
