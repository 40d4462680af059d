package nowait

import (
	"math"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// GA is the genetic algorithm of section 5, without VNS. An iteration is one mating.
var GA = &solver.Algorithm{
	Name:    "nowait-ga",
	Summary: "No-wait genetic algorithm (Jarboui, Eddaly and Siarry 2011)",
	Problem: Problem,
	MaxJobs: maxJobs,
	Params:  geneticParams(),
	Search:  geneticSearch,
}

// GAVNS is [GA] with [VNS] on its promising children. The paper does not give
// the number of VNS iterations, so that default is our choice.
//
// The restart is not in the paper. Without it the population turns into copies of
// one sequence, on 20 jobs within milliseconds, and the rest of the budget is lost.
var GAVNS = &solver.Algorithm{
	Name:    "nowait-ga-vns",
	Summary: "No-wait genetic algorithm with variable neighbourhood search (Jarboui, Eddaly and Siarry 2011)",
	Problem: Problem,
	MaxJobs: maxJobs,
	Params: append(geneticParams(),
		solver.Real("alpha", 0, -1000, 0, "a child with relative deviation RD gets VNS with probability exp(RD/alpha); 0 is the paper's value for the objective"),
		solver.Int("vns_iterations", 50, 0, 1e9, "shakes without improvement that end a VNS"),
		solver.Int("restart", 100, 0, 1e9, "matings without a replacement after which the population is made anew; 0 is never, as in the paper")),
	Search: geneticSearch,
}

func geneticParams() []solver.Param {
	return []solver.Param{
		objectiveParam,
		solver.Int("P_size", 10, 2, 10_000, "size of the population"),
		solver.Real("P_c", 1, 0, 1, "probability of crossover"),
		solver.Real("P_m", 0.8, 0, 1, "probability that a child has one job moved"),
		solver.Choice("selection", "auto", []string{"auto", "rank", "truncation"}, "auto is rank for the makespan and truncation for the flowtime"),
	}
}

// selectionAndAlpha resolves the two parameters whose defaults depend on the objective.
func selectionAndAlpha(p solver.Values) (pick operators.Selection, alpha float64) {
	// A child 5% above the best gets VNS one time in two; for the flowtime, 1% and one in ten.
	pick, alpha = operators.Ranking, 0.05/math.Log(0.5)
	flowtime := p["objective"] == "flowtime"
	if flowtime {
		alpha = 0.01 / math.Log(0.1)
	}
	if p["selection"] == "truncation" || p["selection"] == "auto" && flowtime {
		pick = operators.Truncation
	}
	if _, hybrid := p["alpha"]; hybrid && p.Float("alpha") < 0 {
		alpha = p.Float("alpha")
	}
	return pick, alpha
}

func geneticSearch(task solver.Task) solver.Solution {
	t, p := newTour(task), task.Params
	pick, alpha := selectionAndAlpha(p)
	pCrossover, pMutation := p.Float("P_c"), p.Float("P_m")
	var patience, restart int
	_, hybrid := p["alpha"]
	if hybrid {
		patience = p.Int("vns_iterations")
		restart = p.Int("restart")
	}
	population := operators.Populate(p.Int("P_size"), t.n, t.meter.Expired, func(_ int, member *operators.Individual) { t.build(member) })
	size, mixer, children := len(population), operators.NewMixer(t.n, t.rand), operators.NewPopulation(2, t.n)
	blockOrder, retired := operators.Crossovers["BOX"], &operators.Individual{Jobs: make([]int, t.n), Cost: math.MaxInt}
	for stalled := 0; t.meter.Next(); {
		t.meter.Charge(mixer.Mate(blockOrder, pCrossover, children, population[pick(t.rand, size)], population[pick(t.rand, size)]))
		for _, child := range children {
			if t.rand.Float64() < pMutation {
				operators.Mutation(operators.Shift).Once(t.rand, child.Jobs)
			}
			t.load(child.Jobs)
			child.Cost = t.cost
			t.meter.Improved(child.Cost)
			best := float64(max(population[0].Cost, 1))
			if hybrid && t.rand.Float64() <= math.Exp((float64(child.Cost)-best)/best/alpha) {
				t.improve(child, patience)
			}
			if rival := size - 1 - t.rand.IntN(max(1, size/5)); child.Cost < population[rival].Cost {
				population.Replace(rival, child)
				stalled = 0
			}
		}
		if stalled++; restart > 0 && stalled > restart {
			t.restart(population, retired)
			stalled = 0
		}
	}
	if retired.Cost < population[0].Cost {
		return solution(retired)
	}
	return solution(population[0])
}

// build makes a member by randomised NEH.
func (t *tour) build(member *operators.Individual) {
	t.randomNEH(member.Jobs)
	member.Cost = math.MaxInt
	t.keepIfBetter(member)
}

// restart makes the population anew, and puts its best aside if no earlier one was better.
func (t *tour) restart(population operators.Population, retired *operators.Individual) {
	if population[0].Cost < retired.Cost {
		retired.Set(population[0])
	}
	for k := 0; k < len(population) && !t.meter.Expired(); k++ {
		t.build(population[k])
	}
	population.Sort()
}
