package flowshop

import (
	"cmp"
	"slices"

	"github.com/doelab/doelab/solver"
)

// NEH is the heuristic of Nawaz, Enscore and Ham (1983) with Taillard's (1990)
// acceleration. Ties go to the lower job and the first position.
var NEH = &solver.Algorithm{
	Name:         "neh",
	Summary:      "NEH construction (Nawaz, Enscore and Ham 1983) with Taillard's acceleration",
	Problem:      Problem,
	Constructive: true,
	Search: func(task solver.Task) solver.Solution {
		s := newSequence(task)
		s.construct(s.LongestFirst())
		s.meter.Improved(s.makespan)
		return s.solution(s.snapshot())
	},
}

// LongestFirst returns the jobs by falling total time: the order in which NEH
// inserts them.
func (in *Instance) LongestFirst() []int {
	if in == nil {
		return nil
	}
	order, total := make([]int, in.n), make([]int, in.n)
	for job := range order {
		order[job], total[job] = job, sum(in.row(job))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(total[b]-total[a], a-b) })
	return order
}
