package flowshop

import (
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// Annealing reconstructs the simulated annealing of Osman and Potts (1989) as
// Ruiz and Stützle (2007) describe their version: a constant temperature, random
// insertions, and the jobs in their given order to start. docs/reference/algorithms.md lists
// the choices made for this and the other reconstructions.
var Annealing = &solver.Algorithm{
	Name:    "sa",
	Summary: "Simulated annealing (after Osman and Potts 1989)",
	Problem: Problem,
	Params:  []solver.Param{solver.Real("T", 2, 0, 1000, "temperature factor, as in ig")},
	Search: func(task solver.Task) solver.Solution {
		b := newBreeder(task)
		current, temperature := b.children[0], b.temperature(task.Params.Float("T"))
		for job := range current.Jobs {
			current.Jobs[job] = job
		}
		for b.assess(current); b.meter.Next(); {
			from, to := operators.TwoPositions(b.rand, b.n)
			operators.Move(current.Jobs, from, to)
			if makespan := b.evaluate(current.Jobs); b.accepts(makespan-current.Cost, temperature) {
				current.Cost = makespan
				b.notice(current)
			} else {
				operators.Move(current.Jobs, to, from)
			}
		}
		return b.solution(b.best)
	},
}
