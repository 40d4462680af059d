package parallel

import (
	"math"

	"github.com/doelab/doelab/internal/simd"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// GA is the genetic algorithm of Vallada and Ruiz (2011). An iteration is one mating.
//
// The presets GAStd1 to GAStd4 are Tables 1 and 2. GA1 and GA2 are the two
// calibrations' winners, inferred from the text and what our copy of Table 4
// has kept of its bold type.
var GA = &solver.Algorithm{
	Name:    "parallel-ga",
	Summary: "Genetic algorithm for parallel machines (Vallada and Ruiz 2011)",
	Problem: Problem,
	Params: []solver.Param{
		solver.Choice(solver.Preset, "GA2", []string{"GAStd1", "GAStd2", "GAStd3", "GAStd4", "GA1", "GA2"}, "a variant of the paper, which sets the defaults of the rest"),
		solver.Int("P_size", 80, 2, 10_000, "size of the population"),
		solver.Real("pressure", 10, 0, 100, "percentage of the population in a tournament"),
		solver.Real("P_c", 0.5, 0, 1, "probability of crossover"),
		solver.Bool("crossover_search", true, "the crossover inserts each missing job at its best position"),
		solver.Real("P_m", 0.5, 0, 1, "probability that a child has one job shifted on its machine"),
		solver.Real("P_ls", 1, 0, 1, "probability of local search on a child"),
	},
	Presets: map[string]solver.Values{
		"GAStd1": standardPreset("false", "0"), "GAStd2": standardPreset("true", "0"),
		"GAStd3": standardPreset("false", "0.4"), "GAStd4": standardPreset("true", "0.4"),
		"GA1": {"P_size": "60", "pressure": "20", "P_ls": "0.5"},
	},
	Search: geneticSearch,
}

func standardPreset(crossoverSearch, pSearch string) solver.Values {
	return solver.Values{"P_size": "50", "pressure": "30", "P_c": "0.5", "P_m": "0.2", "crossover_search": crossoverSearch, "P_ls": pSearch}
}

type genetic struct {
	*schedule
	population operators.Population
	// cuts has the crossover's point on each machine, and taken marks the jobs of a child.
	cuts  []int
	taken []bool
}

func geneticSearch(task solver.Task) solver.Solution {
	g, p := newGenetic(task), task.Params
	pCrossover, pMutation, pSearch, searching := p.Float("P_c"), p.Float("P_m"), p.Float("P_ls"), p.Bool("crossover_search")
	size := len(g.population)
	contestants := max(1, int(math.Round(float64(size)*p.Float("pressure")/100)))
	children := operators.NewPopulation(2, g.n+g.m)
	if g.rand.Float64() < pSearch {
		g.load(g.population[0])
		g.localSearch()
		g.store(g.population[0])
	}
	for g.meter.Next() {
		parents := [2]*operators.Individual{g.population[operators.BestOf(g.rand, size, contestants)], g.population[operators.BestOf(g.rand, size, contestants)]}
		g.meter.Charge(2 * (contestants + size)) // two tournaments, and finding the worst for each child
		crossing := g.rand.Float64() < pCrossover
		for k, child := range children {
			if crossing {
				g.cross(parents[0], parents[1], k == 0, searching)
			}
			mutating := g.rand.Float64() < pMutation
			if mutating {
				if !crossing {
					g.load(parents[k])
				}
				g.shift()
			}
			improving := g.rand.Float64() < pSearch
			if !crossing && !mutating {
				if g.clone(child, parents[k], improving) {
					continue
				}
				g.load(parents[k])
			}
			if improving {
				g.localSearch()
			}
			g.store(child)
			child.Improved = improving
		}
		for _, child := range children {
			g.meter.Charge(g.n * g.population.Admit(child))
		}
	}
	g.load(g.population[0])
	return g.solution()
}

// newGenetic starts from MI's schedule, and from MI applied to random orders.
func newGenetic(task solver.Task) *genetic {
	s := newSchedule(task)
	s.scout = newScout(s, simd.Chosen())
	g, order := &genetic{schedule: s, cuts: make([]int, s.m), taken: make([]bool, s.n)}, s.longestFirst()
	g.population = operators.Populate(task.Params.Int("P_size"), s.n+s.m, s.meter.Expired, func(_ int, member *operators.Individual) {
		s.multipleInsertion(order)
		s.store(member)
		s.rand.Perm(order)
	})
	return g
}

// clone copies a parent to a child if a local search, were one due, is known to find nothing.
// It charges for loading, searching and storing, and reports whether it did.
func (g *genetic) clone(child, parent *operators.Individual, improving bool) bool {
	if improving && !parent.Improved {
		return false
	}
	loading, storing := 3*g.n+2*g.m, g.n+2*g.m
	steps := loading + storing
	for genes := parent.Jobs; improving && len(genes) > 0; {
		var jobs []int
		jobs, genes = nextMachine(genes)
		steps += g.stepsToTry(len(jobs))
	}
	if !g.meter.Afford(steps) {
		return false
	}
	child.Set(parent)
	return true
}

// cross builds a child. The first child draws a cut on each machine and takes
// the first parent's jobs before it; the second takes those after it. The jobs
// that are missing go to their machine in the second parent: at its end, or with
// searching at their best position.
func (g *genetic) cross(first, second *operators.Individual, firstChild, searching bool) {
	clear(g.taken)
	var jobs []int
	for i, genes := 0, first.Jobs; i < g.m; i++ {
		if jobs, genes = nextMachine(genes); firstChild {
			g.cuts[i] = min(len(jobs), 1+g.rand.IntN(len(jobs)))
			jobs = jobs[:g.cuts[i]]
		} else {
			jobs = jobs[g.cuts[i]:]
		}
		g.assign(i, jobs)
		for _, job := range jobs {
			g.taken[job] = true
		}
	}
	g.meter.Charge(g.n)
	for i, genes := 0, second.Jobs; i < g.m; i++ {
		jobs, genes = nextMachine(genes)
		for _, job := range jobs {
			if g.taken[job] {
				continue
			}
			position := len(g.machines[i].jobs)
			if g.meter.Charge(2); searching {
				g.meter.Charge(insertionSteps * (position + 1))
				position, _ = g.bestPosition(i, job)
			}
			g.insert(i, position, job)
		}
	}
}

// shift moves a random job of a random machine to another position there.
func (s *schedule) shift() {
	if i := s.rand.IntN(s.m); len(s.machines[i].jobs) > 1 {
		s.meter.Charge(2 * len(s.machines[i].jobs))
		operators.Mutation(operators.Shift).Once(s.rand, s.machines[i].jobs)
		s.retime(i)
	}
}
