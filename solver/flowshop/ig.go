package flowshop

import (
	"math"

	"github.com/doelab/doelab/solver"
)

// IG is the iterated greedy algorithm of Ruiz and Stützle (2007), Fig. 2.
var IG = &solver.Algorithm{
	Name:    "ig",
	Summary: "Iterated greedy (Ruiz and Stützle 2007)",
	Problem: Problem,
	Params:  greedyParams(4, 0.4, "first", false),
	Search:  iteratedGreedy,
}

// TunedIG is [IG] with the levels that a factorial of the study ig-tuning chose.
var TunedIG = &solver.Algorithm{
	Name:    "ig-tuned",
	Summary: "Iterated greedy with the levels that the study ig-tuning recommends",
	Problem: Problem,
	Params:  greedyParams(2, 0.7, "idle", true),
	Search:  iteratedGreedy,
}

// TunedIG2 is [IG] with the values that a tuning of the study ig-tuning's ranges found.
var TunedIG2 = &solver.Algorithm{
	Name:    "ig-tuned-2",
	Summary: "Iterated greedy with the values that doelab tune found in wider ranges",
	Problem: Problem,
	Params:  greedyParams(1, 0.56, "idle", true),
	Search:  iteratedGreedy,
}

func greedyParams(d int, temperature float64, ties string, partial bool) []solver.Param {
	return []solver.Param{
		solver.Int("d", d, 1, MaxJobs, "jobs removed in each destruction (all, if there are fewer)"),
		solver.Real("T", temperature, 0, 1000, "temperature factor; 0 accepts no worse sequence"),
		solver.Bool("local_search", true, "apply the insertion search to each new sequence"),
		solver.Choice("ties", ties, []string{"first", "idle"},
			"of equal positions, the first or the least idle time (Fernandez-Viagas and Framinan 2014)"),
		solver.Bool("partial_search", partial,
			"apply the insertion search after each destruction too (Dubois-Lacoste, Pagnozzi and Stützle 2017)"),
	}
}

func iteratedGreedy(task solver.Task) solver.Solution {
	s := newSequence(task)
	removed := make([]int, min(task.Params.Int("d"), s.n))
	temperature := s.temperature(task.Params.Float("T"))
	localSearch, partialSearch := task.Params.Bool("local_search"), task.Params.Bool("partial_search")
	s.idleTies = task.Params["ties"] == "idle"

	s.construct(s.LongestFirst())
	s.meter.Improved(s.makespan)
	if localSearch {
		s.localSearch()
		s.meter.Improved(s.makespan)
	}
	incumbent, best := s.snapshot(), s.snapshot()
	for s.meter.Next() {
		for i := range removed {
			removed[i] = s.remove(s.rand.IntN(len(s.jobs)))
		}
		if partialSearch {
			s.meter.Charge(len(s.jobs) * s.m)
			s.makespan = s.kernel.makespan()
			s.localSearch()
		}
		s.construct(removed)
		if localSearch {
			s.localSearch()
		}
		s.acceptOrRevert(&incumbent, temperature)
		s.keepIfBetter(&best)
	}
	return s.solution(best)
}

// temperature returns the constant temperature of Osman and Potts (1989): a
// factor times a tenth of the mean processing time.
func (in *Instance) temperature(factor float64) float64 {
	return factor * float64(sum(in.times)) / float64(10*in.n*in.m)
}

// accepts is the Metropolis rule for a makespan that rises by worse.
func (s *sequence) accepts(worse int, temperature float64) bool {
	return worse <= 0 || temperature > 0 && s.rand.Float64() < math.Exp(-float64(worse)/temperature)
}

// acceptOrRevert makes the sequence the incumbent, or goes back to the incumbent.
func (s *sequence) acceptOrRevert(incumbent *snapshot, temperature float64) {
	if s.accepts(s.makespan-incumbent.makespan, temperature) {
		s.saveTo(incumbent)
	} else {
		s.load(incumbent.jobs, incumbent.makespan)
	}
}
