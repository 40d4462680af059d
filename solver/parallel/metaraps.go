package parallel

import (
	"math"
	"slices"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// MetaRaPS reconstructs the algorithm of Rabadi, Moraga and Al-Salem (2006): a
// randomised greedy construction, and a local search on the better of its
// schedules. An iteration is one construction. The defaults are our choice.
var MetaRaPS = &solver.Algorithm{
	Name:    "parallel-metaraps",
	Summary: "Meta-RaPS for parallel machines (after Rabadi, Moraga and Al-Salem 2006)",
	Problem: Problem,
	Params: []solver.Param{
		solver.Real("priority", 50, 0, 100, "percentage of steps that take the best job"),
		solver.Real("restriction", 20, 0, 100, "the other steps draw from the jobs within this percentage of the range from the best"),
		solver.Real("improvement", 50, 0, 100, "schedules within this percentage of the range from the best constructed are improved"),
	},
	Search: func(task solver.Task) solver.Solution {
		s, p := &sampler{schedule: newSchedule(task)}, task.Params
		s.open, s.costs = make([]int, s.n), make([]int, s.n)
		priority, restriction, improvement := p.Float("priority")/100, p.Float("restriction")/100, p.Float("improvement")/100
		best, least, most := &operators.Individual{Jobs: make([]int, s.n+s.m), Cost: math.MaxInt}, math.MaxInt, 0
		for more := true; more; more = s.meter.Next() {
			s.construct(priority, restriction)
			built := s.makespan()
			if least, most = min(least, built), max(most, built); float64(built-least) <= improvement*float64(most-least) {
				s.randomDescent()
			}
			if s.makespan() < best.Cost {
				s.store(best)
			}
		}
		s.load(best)
		return s.solution()
	},
}

type sampler struct {
	*schedule
	open, costs []int
}

// construct gives the machine that ends first its next job, again and again. A
// job's priority is its setup and processing time there.
func (s *sampler) construct(priority, restriction float64) {
	s.clear()
	for job := range s.open {
		s.open[job] = job
	}
	for open := s.open; len(open) > 0; open = open[:len(open)-1] {
		s.meter.Charge(2*len(open) + s.m)
		i, before := 0, s.n
		for k := range s.machines {
			if s.machines[k].end < s.machines[i].end {
				i = k
			}
		}
		if jobs := s.machines[i].jobs; len(jobs) > 0 {
			before = jobs[len(jobs)-1]
		}
		costs, setups := s.costs[:len(open)], s.setupsFrom(i, before)
		for k, job := range open {
			costs[k] = int(setups[job]) + s.time(job, i)
		}
		k := s.choose(costs, priority, restriction)
		s.insert(i, len(s.machines[i].jobs), open[k])
		open[k] = open[len(open)-1]
	}
}

func (s *sampler) choose(costs []int, priority, restriction float64) (choice int) {
	least := slices.Min(costs)
	if s.rand.Float64() < priority {
		return slices.Index(costs, least)
	}
	s.meter.Charge(len(costs))
	limit, seen := least+int(restriction*float64(slices.Max(costs)-least)), 0
	for k, cost := range costs {
		if cost <= limit {
			if seen++; s.rand.IntN(seen) == 0 {
				choice = k
			}
		}
	}
	return choice
}

// randomDescent moves or exchanges random jobs, within or between machines, and
// keeps each change that lowers the later end of the machines concerned. It ends
// after jobs × machines failures in a row.
func (s *schedule) randomDescent() {
	for failures := 0; failures < s.n*s.m && !s.meter.Expired(); failures++ {
		a, b := s.rand.IntN(s.m), s.rand.IntN(s.m)
		first, second := &s.machines[a], &s.machines[b]
		if s.meter.Charge(2 * (1 + len(first.jobs) + len(second.jobs))); len(first.jobs) == 0 {
			continue
		}
		from := s.rand.IntN(len(first.jobs))
		to := s.rand.IntN(2*len(second.jobs) + 1)
		var kept bool
		if to < len(second.jobs) {
			kept = s.tryExchange(a, from, b, to)
		} else {
			kept = s.tryMove(a, from, b, to-len(second.jobs))
		}
		if kept {
			failures = -1
		}
	}
}

// tryExchange exchanges two jobs if that lowers the later end of their machines.
func (s *schedule) tryExchange(a, from, b, to int) bool {
	first, second := &s.machines[a], &s.machines[b]
	limit := max(first.end, second.end)
	if a != b && (!s.fits(a, from, from+1, second.jobs[to], limit) || !s.fits(b, to, to+1, first.jobs[from], limit)) {
		return false
	}
	s.exchange(a, from, b, to)
	if max(first.end, second.end) < limit {
		return true
	}
	s.exchange(a, from, b, to)
	return false
}

// tryMove is tryExchange for moving one job.
func (s *schedule) tryMove(a, from, b, to int) bool {
	first, second := &s.machines[a], &s.machines[b]
	limit := max(first.end, second.end)
	if a != b && !s.fits(b, to, to, first.jobs[from], limit) {
		return false
	}
	job := s.remove(a, from)
	to = min(to, len(second.jobs))
	s.insert(b, to, job)
	if max(first.end, second.end) < limit {
		return true
	}
	s.insert(a, from, s.remove(b, to))
	return false
}

// fits reports whether machine i would end before a limit with a job in place of
// those at the positions from first up to next, which are one or none.
func (s *schedule) fits(i, first, next, job, limit int) bool {
	m := &s.machines[i]
	end := m.end + s.time(job, i) - m.setups[first]
	if next > first {
		end -= s.time(m.jobs[first], i) + m.setups[next]
	}
	// Most tries fail without the setups, which are seldom in the cache.
	return end < limit && end+s.setup(i, s.jobAt(m, first-1), job)+s.setup(i, job, s.jobAt(m, next)) < limit
}

func (s *schedule) exchange(a, from, b, to int) {
	first, second := s.machines[a].jobs, s.machines[b].jobs
	first[from], second[to] = second[to], first[from]
	s.retime(a)
	s.retime(b)
}
