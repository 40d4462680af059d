// Package nowait solves the no-wait flowshop, in which a job that has started
// passes the machines without a pause, for the makespan or the total flowtime.
// It takes the instances of package flowshop. The algorithms are those of
// Jarboui, Eddaly and Siarry (2011).
//
// The least delay between the starts of two jobs depends on those two alone, so
// a sequence is a tour through a matrix of delays, and a swap or an insertion is
// evaluated in constant time (moves.go).
//
// On the work clock a step is one look-up of a delay: n for a whole sequence, 6
// for an insertion and 8 for a swap.
package nowait

import (
	"cmp"
	"errors"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// Problem is the no-wait flowshop.
//
// Its paper times no fixed piece of work, so the clock's rate is borrowed. Ruiz,
// Maroto and Alcaraz (2006) did 89,000 flowshop steps a millisecond on a 2.8 GHz
// Pentium IV, which makes about 100,000 on this paper's 3.2 GHz one.
var Problem = &solver.Problem{
	Name:       "nowait",
	Input:      "flowshop",
	StepsPerMs: 100_000,
	Goal:       func(p solver.Values) string { return "no-wait " + cmp.Or(p["objective"], objectiveParam.Default) },
	Evaluate:   evaluate,
	Accepts:    flowshop.Problem.Accepts,
}

// evaluate starts each job as early as lets it find every machine free.
func evaluate(instance solver.Instance, params solver.Values, sequences [][]int) (solver.Schedule, error) {
	in, ok := instance.(*flowshop.Instance)
	if !ok || len(sequences) != 1 {
		return solver.Schedule{}, errors.New("a no-wait solution is one sequence on a flowshop instance")
	}
	if err := flowshop.Problem.Accepts(in); err != nil {
		return solver.Schedule{}, err
	}
	objective, err := objectiveParam.Check(cmp.Or(params["objective"], objectiveParam.Default))
	if err != nil {
		return solver.Schedule{}, err
	}
	n, m := in.Size()
	if err := solver.CheckJobs(n, sequences); err != nil {
		return solver.Schedule{}, err
	}
	s, free := solver.Schedule{Operations: make([]solver.Operation, 0, n*m)}, make([]int, m)
	for _, job := range sequences[0] {
		now, before := 0, 0
		for machine := range m {
			now, before = max(now, free[machine]-before), before+in.Time(job, machine)
		}
		for machine := range m {
			free[machine] = now + in.Time(job, machine)
			s.Operations = append(s.Operations, solver.Operation{Job: job, Machine: machine, Start: now, End: free[machine]})
			now = free[machine]
		}
		if objective == "flowtime" {
			now += s.Objective
		}
		s.Objective = now
	}
	return s, nil
}
