package parallel

import (
	"math/bits"
	"slices"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// RandomKeyGA reconstructs the genetic algorithm of Kurz and Askin (2001). Each job
// has a key, whose whole part is its machine and whose fraction its place there.
// An iteration is a generation. docs/reference/algorithms.md lists the choices made.
var RandomKeyGA = &solver.Algorithm{
	Name:    "parallel-gak",
	Summary: "Random-key genetic algorithm for parallel machines (after Kurz and Askin 2001)",
	Problem: Problem,
	Params: []solver.Param{
		solver.Int("P_size", 100, 2, 10_000, "size of the population"),
		solver.Real("elite", 20, 0, 100, "percentage that is copied to the next generation"),
		solver.Real("immigrants", 1, 0, 100, "percentage that is drawn anew"),
		solver.Real("bias", 0.7, 0, 1, "probability that a key comes from the first parent"),
	},
	Search: func(task solver.Task) solver.Solution {
		s, p := &keyed{schedule: newSchedule(task)}, task.Params
		s.sorted = make([]int, s.n)
		parents := operators.Populate(p.Int("P_size"), s.n, s.meter.Expired, func(_ int, member *operators.Individual) { s.immigrate(member) })
		size, bias := len(parents), p.Float("bias")
		elite, immigrants := max(1, int(p.Float("elite")*float64(size)/100)), int(p.Float("immigrants")*float64(size)/100)
		for children := operators.NewPopulation(size, s.n); s.meter.Next(); parents, children = children, parents {
			for k, child := range children {
				switch {
				case k < elite || s.meter.Expired():
					child.Set(parents[k])
				case k >= size-immigrants:
					s.immigrate(child)
				default:
					s.cross(child, parents[s.rand.IntN(size)], parents[s.rand.IntN(size)], bias)
				}
			}
			children.Sort()
		}
		s.decode(parents[0])
		return s.solution()
	},
}

// keyed is a schedule that is decoded from keys. A key is an integer: the machine
// above keyBits, the place below them, and the job in the lowest jobBits.
type keyed struct {
	*schedule
	sorted []int
}

const (
	jobBits = 16
	keyBits = 40
)

func (s *keyed) immigrate(member *operators.Individual) {
	for job := range member.Jobs {
		member.Jobs[job] = s.rand.IntN(s.m)<<keyBits | s.rand.IntN(1<<(keyBits-jobBits))<<jobBits | job
	}
	s.decode(member)
}

func (s *keyed) cross(child, first, second *operators.Individual, bias float64) {
	for job, key := range first.Jobs {
		if key != second.Jobs[job] && s.rand.Float64() >= bias {
			key = second.Jobs[job]
		}
		child.Jobs[job] = key
	}
	if slices.Equal(child.Jobs, first.Jobs) {
		s.meter.Charge(s.decodeSteps())
		child.Cost = first.Cost
	} else {
		s.decode(child)
	}
}

// decodeSteps are those of making, sorting and timing the keys.
func (s *keyed) decodeSteps() int { return s.n * (4 + bits.Len(uint(s.n))) }

// decode makes the schedule of an individual, and sets its cost.
func (s *keyed) decode(member *operators.Individual) {
	s.meter.Charge(s.decodeSteps())
	copy(s.sorted, member.Jobs)
	slices.Sort(s.sorted)
	keys := s.sorted
	for i := range s.machines {
		jobs := s.machines[i].jobs[:0]
		for ; len(keys) > 0 && keys[0]>>keyBits == i; keys = keys[1:] {
			jobs = append(jobs, keys[0]&(1<<jobBits-1))
		}
		s.machines[i].jobs = jobs
		s.retime(i)
	}
	member.Cost = s.makespan()
	s.meter.Improved(member.Cost)
}
