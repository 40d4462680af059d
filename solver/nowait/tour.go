package nowait

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/internal/simd"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/internal/operators"
)

// maxJobs bounds the matrix of delays.
const maxJobs = 3000

// minVectorJobs is the fewest jobs for which the vector scanner is the faster.
const minVectorJobs = 30

// A tour is a sequence at positions 1 to n, with a dummy job at both ends. The
// delay from the dummy is 0, and the delay to it is a job's total time.
//
// Both objectives are a weighted sum of the arcs between neighbours. For the
// makespan each weighs 1. For the flowtime the arc out of position t weighs n−t,
// the number of jobs that it delays, and the jobs' total time is added.
type tour struct {
	n int
	// from[a][b] and to[b][a] are the delay from the start of job a to that of b.
	from, to [][]int
	// The arc out of position t weighs base − slope·t.
	base, slope, constant int

	jobs []int
	// arcs[t] is the delay out of position t, and starts[t] the sum of those before.
	arcs, starts []int
	cost         int
	// version counts the changes of the sequence.
	version int

	scanner scanner
	nearby  *nearby // the scanner, for the makespan
	// settled says for each neighbourhood that it is known to have no move that helps.
	settled [neighbourhoods]bool
	// optimum is the local optimum that was last shaken. Most descents lead back to it.
	optimum operators.Individual

	meter *solver.Meter
	rand  *rng.Rand
}

func newTour(task solver.Task) *tour {
	in := task.Instance.(*flowshop.Instance)
	n, m := in.Size()
	t := &tour{
		n: n, base: 1, meter: task.Meter, rand: rng.New(task.Seed),
		jobs: slices.Repeat([]int{n}, n+2), arcs: make([]int, n+1), starts: make([]int, n+2),
	}
	done := make([][]int, n) // done[j][i] is job j's time on the first i machines
	for j := range done {
		done[j] = make([]int, m+1)
		for i := range m {
			done[j][i+1] = done[j][i] + in.Time(j, i)
		}
	}
	for range n + 1 {
		t.from, t.to = append(t.from, make([]int, n+1)), append(t.to, make([]int, n+1))
	}
	for a, first := range done {
		for b, second := range done {
			delay := 0
			for i, left := range first[1:] {
				delay = max(delay, left-second[i])
			}
			t.from[a][b], t.to[b][a] = delay, delay
		}
		t.from[a][n], t.to[n][a] = first[m], first[m]
		t.constant += first[m]
	}
	if t.meter.Charge(n * n * m); task.Params["objective"] == "flowtime" {
		t.base, t.slope = n, 1
	} else {
		t.constant = 0
	}
	t.useKernel(simd.Chosen())
	return t
}

func (t *tour) useKernel(set simd.Set) {
	t.scanner = t
	if t.n >= minVectorJobs {
		t.scanner = cmp.Or(newVector(t, set), t.scanner)
	}
	if t.slope == 0 {
		t.nearby = newNearby(t, t.scanner)
		t.scanner = t.nearby
	}
}

func (t *tour) weight(position int) int { return t.base - t.slope*position }

// sequence returns the jobs without the dummies. After changing it, call refresh.
func (t *tour) sequence() []int { return t.jobs[1 : t.n+1] }

func (t *tour) load(jobs []int) {
	copy(t.sequence(), jobs)
	t.refresh()
}

// refresh recomputes the arcs, the starts and the cost.
func (t *tour) refresh() {
	t.meter.Charge(t.n)
	cost, start := t.constant, 0
	for p := range t.arcs {
		arc := t.from[t.jobs[p]][t.jobs[p+1]]
		start, cost = start+arc, cost+t.weight(p)*arc
		t.arcs[p], t.starts[p+1] = arc, start
	}
	t.cost = cost
	t.version++
	known := cost == t.optimum.Cost && slices.Equal(t.sequence(), t.optimum.Jobs)
	t.settled = [neighbourhoods]bool{known, known}
}

// randomNEH inserts the jobs in random order, each where it costs least. order
// is scratch space.
func (t *tour) randomNEH(order []int) {
	t.jobs[1] = t.n
	for k, job := range t.rand.Perm(order) {
		t.meter.Charge(3 * (k + 1))
		best, least, start := 0, math.MaxInt, 0
		for p := 0; p <= k; p++ {
			before, after := t.jobs[p], t.jobs[p+1]
			cost := t.to[job][before] + t.from[job][after] - t.from[before][after]
			if t.slope != 0 { // the job's own start, and the detour for each job behind it
				cost = start + t.to[job][before] + (k-p)*cost
			}
			if start += t.from[before][after]; cost < least {
				best, least = p, cost
			}
		}
		copy(t.jobs[best+2:k+3], t.jobs[best+1:])
		t.jobs[best+1] = job
	}
	t.refresh()
}
