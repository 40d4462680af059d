package parallel

import (
	"math"
	"slices"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/internal/operators"
)

// A schedule is the assignment and order of some or all of the jobs that a
// search is working on. None of its methods allocates.
type schedule struct {
	*Instance
	machines []machine
	meter    *solver.Meter
	rand     *rng.Rand
	// clock counts changes, and scanned has its value when each pair of machines
	// was last found to have no move.
	clock   int
	scanned []int
	// scout is nil where the plain search runs.
	scout scout
	// compact is the scout's table of setups if they are bytes, with rows of compactStride.
	compact       []uint8
	compactStride int
}

type machine struct {
	jobs []int
	// setups has the setup before each job, and then a 0. None is above longest.
	setups       []int
	longest, end int
	savings      []int // of each job, or empty until they are asked for
	changed      int   // the clock at the last change
}

func newSchedule(task solver.Task) *schedule {
	in := task.Instance.(*Instance)
	s := &schedule{Instance: in, machines: make([]machine, in.m), meter: task.Meter, rand: rng.New(task.Seed), scanned: make([]int, in.m*in.m)}
	for i := range s.machines {
		s.machines[i] = machine{jobs: make([]int, 0, in.n), setups: make([]int, 1, in.n+1), savings: make([]int, 0, in.n)}
	}
	return s
}

func (s *schedule) setup(machine, before, after int) int {
	if s.compact != nil {
		return int(s.compact[(machine*(s.n+1)+before)*s.compactStride+after])
	}
	return s.Instance.setup(machine, before, after)
}

// retime recomputes a machine whose jobs have changed.
func (s *schedule) retime(i int) {
	m, before := &s.machines[i], s.n
	s.touch(m)
	m.setups, m.longest, m.end = m.setups[:0], 0, 0
	for _, job := range m.jobs {
		setup := s.setup(i, before, job)
		m.setups, m.longest, m.end = append(m.setups, setup), max(m.longest, setup), m.end+setup+s.time(job, i)
		before = job
	}
	m.setups = append(m.setups, 0)
}

// touch notes that a machine has changed.
func (s *schedule) touch(m *machine) {
	s.clock++
	m.changed = s.clock
	m.savings = m.savings[:0]
}

func (s *schedule) assign(i int, jobs []int) {
	s.meter.Charge(3*len(jobs) + 2) // to copy the jobs and to time them
	if m := &s.machines[i]; slices.Equal(m.jobs, jobs) {
		s.touch(m) // a new search tries its pairs again
		return
	}
	s.machines[i].jobs = append(s.machines[i].jobs[:0], jobs...)
	s.retime(i)
}

func (s *schedule) clear() {
	for i := range s.machines {
		s.assign(i, nil)
	}
}

func (s *schedule) makespan() (latest int) {
	for i := range s.machines {
		latest = max(latest, s.machines[i].end)
	}
	return latest
}

// insertionSteps is the cost of evaluating one position.
const insertionSteps = 4

// bestPosition returns where on machine i a job adds least to its end, and how much.
func (s *schedule) bestPosition(i, job int) (position, growth int) {
	if s.scout != nil {
		return s.scout.bestPosition(i, job)
	}
	m, out, stride := &s.machines[i], s.setupsFrom(i, job), s.n+1
	into, setups := s.setups[i*stride*stride+job:], m.setups[:len(m.jobs)]
	least, before := math.MaxInt, 0
	for p, next := range m.jobs {
		if detour := before + int(out[next]) - setups[p]; detour < least {
			position, least = p, detour
		}
		before = int(into[next*stride])
	}
	if before < least {
		position, least = len(m.jobs), before
	}
	return position, least + s.time(job, i)
}

// savings returns the saving of each job on machine i.
func (s *schedule) savings(i int) []int {
	m := &s.machines[i]
	for p := len(m.savings); p < len(m.jobs); p++ {
		m.savings = append(m.savings, s.saving(i, p))
	}
	return m.savings
}

// saving returns how much earlier machine i ends without the job at a position.
func (s *schedule) saving(i, position int) int {
	m := &s.machines[i]
	saved := s.time(m.jobs[position], i) + m.setups[position] + m.setups[position+1]
	if position > 0 && position+1 < len(m.jobs) {
		saved -= s.setup(i, m.jobs[position-1], m.jobs[position+1])
	}
	return saved
}

// jobAt returns the job at a position of a machine, or no job beyond its ends.
func (s *schedule) jobAt(m *machine, position int) int {
	if uint(position) < uint(len(m.jobs)) {
		return m.jobs[position]
	}
	return s.n
}

func (s *schedule) insert(i, position, job int) {
	m := &s.machines[i]
	into := s.setup(i, s.jobAt(m, position-1), job)
	out := s.setup(i, job, s.jobAt(m, position))
	m.end += into + s.time(job, i) + out - m.setups[position]
	m.longest = max(m.longest, into, out)
	last := len(m.jobs)
	jobs, setups := m.jobs[:last+1], m.setups[:last+2]
	for p := last; p > position; p-- { // too few for a copy to pay
		jobs[p] = jobs[p-1]
		setups[p+1] = setups[p]
	}
	jobs[position] = job
	setups[position] = into
	setups[position+1] = out
	m.jobs = jobs
	m.setups = setups
	s.touch(m)
}

func (s *schedule) remove(i, position int) (job int) {
	m := &s.machines[i]
	job = m.jobs[position]
	shortcut := s.setup(i, s.jobAt(m, position-1), s.jobAt(m, position+1))
	m.end += shortcut - m.setups[position] - s.time(job, i) - m.setups[position+1]
	m.longest = max(m.longest, shortcut)
	m.jobs = append(m.jobs[:position], m.jobs[position+1:]...)
	m.setups = append(m.setups[:position], m.setups[position+1:]...)
	m.setups[position] = shortcut
	s.touch(m)
	return job
}

// An individual's genes are each machine's jobs followed by this.
const endOfMachine = -1

func (s *schedule) store(to *operators.Individual) {
	s.meter.Charge(s.n + 2*s.m)
	to.Jobs, to.Cost, to.Improved = to.Jobs[:0], s.makespan(), false
	for i := range s.machines {
		to.Jobs = append(append(to.Jobs, s.machines[i].jobs...), endOfMachine)
	}
	s.meter.Improved(to.Cost)
}

// nextMachine splits the first machine's jobs off some genes.
func nextMachine(genes []int) (jobs, rest []int) {
	end := slices.Index(genes, endOfMachine)
	return genes[:end], genes[end+1:]
}

func (s *schedule) load(from *operators.Individual) {
	var jobs []int
	for i, genes := 0, from.Jobs; len(genes) > 0; i++ {
		jobs, genes = nextMachine(genes)
		s.assign(i, jobs)
	}
}

func (s *schedule) solution() solver.Solution {
	solution := solver.Solution{Objective: s.makespan()}
	for _, m := range s.machines {
		solution.Sequences = append(solution.Sequences, m.jobs)
	}
	return solution
}
