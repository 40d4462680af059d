package parallel

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/solver"
)

// MI is the multiple insertion heuristic of Kurz and Askin (2001), as Vallada
// and Ruiz (2011) describe it.
var MI = &solver.Algorithm{
	Name:         "parallel-mi",
	Summary:      "Multiple insertion for parallel machines (Kurz and Askin 2001)",
	Problem:      Problem,
	Constructive: true,
	Search: func(task solver.Task) solver.Solution {
		s := newSchedule(task)
		s.multipleInsertion(s.longestFirst())
		return s.solution()
	},
}

// longestFirst orders the jobs by falling sum, over the machines, of their
// processing time and their least setup.
func (s *schedule) longestFirst() []int {
	s.meter.Charge(s.n * s.n * s.m)
	order, total, least := make([]int, s.n), make([]int, s.n), make([]int32, s.n)
	for i := range s.m {
		for job := range least {
			least[job] = MaxTime
		}
		for before := range s.n {
			for job, setup := range s.setupsFrom(i, before)[:s.n] {
				if job != before {
					least[job] = min(least[job], setup)
				}
			}
		}
		for job := range order {
			order[job], total[job] = job, total[job]+s.time(job, i)+int(least[job])
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(total[b]-total[a], a-b) })
	return order
}

// multipleInsertion builds a schedule job by job. Each goes to the position
// where its machine ends earliest, which also gives the least makespan.
func (s *schedule) multipleInsertion(order []int) {
	s.clear()
	for k, job := range order {
		s.meter.Charge(insertionSteps * (k + s.m))
		machine := s.earliest(job)
		position, _ := s.bestPosition(machine, job)
		s.insert(machine, position, job)
	}
}

// earliest returns the first of the machines that would end earliest with one more job.
func (s *schedule) earliest(job int) (machine int) {
	if s.scout != nil {
		return s.scout.earliest(job)
	}
	least := math.MaxInt
	for i := range s.machines {
		if _, growth := s.bestPosition(i, job); s.machines[i].end+growth < least {
			machine = i
			least = s.machines[i].end + growth
		}
	}
	return machine
}
