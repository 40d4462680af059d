package flowshop

import (
	"slices"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// GA is GA_RMA of Ruiz, Maroto and Alcaraz (2006), Fig. 3. An iteration is one mating.
var GA = &solver.Algorithm{
	Name:    "ga",
	Summary: "Steady-state genetic algorithm (Ruiz, Maroto and Alcaraz 2006)",
	Problem: Problem,
	Params:  steadyStateParams(50),
	Search:  steadyStateSearch,
}

// HGA is HGA_RMA of the same paper: [GA] with local search.
var HGA = &solver.Algorithm{
	Name:    "hga",
	Summary: "Hybrid genetic algorithm (Ruiz, Maroto and Alcaraz 2006)",
	Problem: Problem,
	Params: append(steadyStateParams(20),
		solver.Real("P_enh", 0.05, 0, 1, "probability of local search on a child; twice that on the best of a generation")),
	Search: steadyStateSearch,
}

func steadyStateParams(size int) []solver.Param {
	crossovers := []string{"OP", "TP", "OX", "PMX", "UOB", "GPX", "SJOX", "SBOX", "SJ2OX", "SB2OX"}
	return []solver.Param{
		solver.Choice("selection", "tournament", []string{"ranking", "tournament"}, "how parents are chosen"),
		solver.Int("tournament_size", 2, 1, maxPopulation, "members in a tournament (all, if there are fewer)"),
		solver.Choice("crossover", "SBOX", crossovers, "the crossover operator"),
		solver.Real("P_c", 0.4, 0, 1, "probability of crossover"),
		solver.Choice("mutation", "shift", []string{"shift", "swap", "position"}, "the mutation operator"),
		solver.Real("P_m", 0.01, 0, 1, "probability of mutation at each position"),
		solver.Int("P_size", size, 2, maxPopulation, "size of the population"),
		solver.Int("G_r", 25, 0, 1e9, "generations without improvement before a restart"),
		solver.Real("B_i", 25, 0, 100, "percentage of the first population that NEH makes"),
		solver.Bool("reevaluate", false, "pay for evaluating the population after each mating, as Fig. 3 prints it"),
	}
}

type steadyState struct {
	*breeder
	population operators.Population
	// longestFirst is NEH's order of the jobs, and shuffled a variant of it.
	longestFirst, shuffled []int
	// pEnhance is P_enh, or 0 without local search.
	pEnhance float64
	// stalled counts the generations since the best makespan fell to record. More than
	// patience of them bring a restart.
	stalled, record, patience int
}

func steadyStateSearch(task solver.Task) solver.Solution {
	g := newSteadyState(task)
	p := task.Params
	pick := selection(p)
	crossover, pCrossover := operators.Crossovers[p["crossover"]], p.Float("P_c")
	mutation, pMutation := operators.Mutations[p["mutation"]], p.Float("P_m")
	reevaluate := p.Bool("reevaluate")
	size := len(g.population)
	born := 0
	for g.meter.Next() {
		first := g.population[pick(g.rand, size)]
		second := g.population[pick(g.rand, size)]
		g.mate(crossover, pCrossover, first, second)
		for _, child := range g.children {
			g.meter.Charge(g.n)
			mutation.Everywhere(g.rand, child.Jobs, pMutation)
			g.assessChild(child, first, second)
			if g.rand.Float64() < g.pEnhance {
				g.improve(child)
			}
		}
		for _, child := range g.children {
			g.meter.Charge(g.n * g.population.Admit(child))
		}
		born += 2
		if born >= size {
			born = 0
			g.endGeneration()
		}
		if reevaluate {
			g.reevaluate()
		}
	}
	return g.solution(g.best)
}

func selection(p solver.Values) operators.Selection {
	if p["selection"] == "ranking" {
		return operators.Ranking
	}
	return operators.TournamentOf(p.Int("tournament_size"))
}

func (g *steadyState) endGeneration() {
	if g.rand.Float64() < 2*g.pEnhance {
		g.enhanceBest()
	}
	g.stalled++
	if g.best.makespan < g.record {
		g.stalled = 0
		g.record = g.best.makespan
	}
	if g.stalled > g.patience {
		g.stalled = 0
		g.restart()
	}
}

// reevaluate is the last line of the paper's loop, which evaluates every member. Their
// makespans are known, so the work clock is only charged. On a clock of real time the
// cost must be real.
func (g *steadyState) reevaluate() {
	budget := g.meter.Budget()
	if budget.Iterations > 0 || budget.Clock == solver.Work {
		g.meter.Charge(len(g.population) * g.n * g.m)
		return
	}
	for _, member := range g.population {
		member.Cost = g.evaluate(member.Jobs)
	}
}

// newSteadyState starts from NEH's sequence, variants of it up to B_i percent of
// the population, and random sequences.
func newSteadyState(task solver.Task) *steadyState {
	g := &steadyState{breeder: newBreeder(task)}
	g.longestFirst, g.shuffled = g.LongestFirst(), make([]int, g.n)
	size := task.Params.Int("P_size")
	g.population = g.populate(size, func(k int, member *operators.Individual) {
		switch {
		case k == 0:
			g.build(member, g.longestFirst)
		case float64(k+1) <= float64(size)*task.Params.Float("B_i")/100:
			g.modifiedNEH(member)
		default:
			g.randomise(member)
		}
	})
	g.record = g.best.makespan
	g.patience = task.Params.Int("G_r")
	if _, hybrid := task.Params["P_enh"]; hybrid {
		g.pEnhance = task.Params.Float("P_enh")
	}
	return g
}

// modifiedNEH exchanges the first two jobs of NEH's order for two random ones.
func (g *steadyState) modifiedNEH(member *operators.Individual) {
	copy(g.shuffled, g.longestFirst)
	for t := range min(2, g.n) {
		other := t + g.rand.IntN(g.n-t)
		g.shuffled[t], g.shuffled[other] = g.shuffled[other], g.shuffled[t]
	}
	g.build(member, g.shuffled)
}

// enhanceBest improves the best member that is not a local optimum yet.
func (g *steadyState) enhanceBest() {
	k := slices.IndexFunc(g.population, func(i *operators.Individual) bool { return !i.Improved })
	if k < 0 {
		return
	}
	improved := g.children[0]
	improved.Set(g.population[k])
	g.improve(improved)
	g.population[k].Improved = true // even if it stays, because the result has a twin
	if twin, _ := g.population.Has(improved); !twin {
		g.population.Replace(k, improved)
	}
}

// restart keeps the best fifth. Of the rest, half become shifts of those, a
// quarter variants of NEH, and a quarter random.
func (g *steadyState) restart() {
	kept := max(1, len(g.population)/5)
	rest := g.population[kept:]
	for k := 0; k < len(rest) && !g.meter.Expired(); k++ {
		switch member := rest[k]; {
		case k < len(rest)/2:
			copy(member.Jobs, g.population[g.rand.IntN(kept)].Jobs)
			operators.Mutation(operators.Shift).Once(g.rand, member.Jobs)
			g.assess(member)
		case k < len(rest)*3/4:
			g.modifiedNEH(member)
		default:
			g.randomise(member)
		}
	}
	g.population.Sort()
}
