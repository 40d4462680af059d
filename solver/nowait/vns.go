package nowait

import (
	"slices"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

var objectiveParam = solver.Choice("objective", "makespan", []string{"makespan", "flowtime"}, "what is minimised")

// VNS is the variable neighbourhood search of Fig. 10, from a randomised NEH
// sequence. An iteration is one shake and descent.
var VNS = &solver.Algorithm{
	Name:    "nowait-vns",
	Summary: "No-wait variable neighbourhood search (Jarboui, Eddaly and Siarry 2011)",
	Problem: Problem,
	MaxJobs: maxJobs,
	Params:  []solver.Param{objectiveParam},
	Search: func(task solver.Task) solver.Solution {
		t := newTour(task)
		best := &operators.Individual{Jobs: make([]int, t.n)}
		t.build(best)
		for t.descend(); ; t.descend() {
			if t.keepIfBetter(best); !t.meter.Next() {
				return solution(best)
			}
			t.shake(best)
		}
	},
}

func solution(best *operators.Individual) solver.Solution {
	return solver.Solution{Sequences: [][]int{best.Jobs}, Objective: best.Cost}
}

// keepIfBetter copies the tour to an individual that it beats.
func (t *tour) keepIfBetter(i *operators.Individual) bool {
	if t.cost >= i.Cost {
		return false
	}
	i.Set(&operators.Individual{Jobs: t.sequence(), Cost: t.cost})
	t.meter.Improved(t.cost)
	return true
}

// shake loads a local optimum with one random insertion or swap.
func (t *tour) shake(optimum *operators.Individual) {
	if !slices.Equal(t.optimum.Jobs, optimum.Jobs) {
		t.optimum.Set(optimum)
		if t.nearby != nil {
			t.nearby.remember(optimum.Jobs)
		}
	}
	change := operators.Mutation(operators.Shift)
	if t.rand.IntN(2) == 0 {
		change = operators.Swap
	}
	copy(t.sequence(), optimum.Jobs)
	change.Once(t.rand, t.sequence())
	t.refresh()
}

// improve applies VNS to the individual that the tour holds, until so many
// shakes in a row have failed.
func (t *tour) improve(i *operators.Individual, patience int) {
	for failures := 0; ; t.shake(i) {
		if t.descend(); t.keepIfBetter(i) {
			failures = 0
		}
		if failures++; failures > patience || t.meter.Expired() {
			return
		}
	}
}
