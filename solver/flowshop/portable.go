package flowshop

import (
	"math"
	"slices"
)

// portable is the kernel in plain Go, for every processor and any times.
//
// Row t of heads holds the completion times of the first t jobs, and row t of
// tails the times from the start of the last t jobs to the end. Counted from
// their own ends, the rows before an edit stay valid.
type portable struct {
	*Instance
	jobs                   []int
	heads, tails           []int
	validHeads, validTails int
	state                  []int
	// gaps has the makespan with the job that was last offered in each gap, or unknown.
	gaps    []int
	offered int
	path    criticalPath
	traced  bool // path is that of jobs
}

func newPortable(in *Instance) *portable {
	rows := (in.n + 1) * in.m
	return &portable{
		Instance: in, jobs: make([]int, 0, in.n),
		heads: make([]int, rows), tails: make([]int, rows), state: make([]int, in.m),
		gaps: make([]int, in.n+1), path: make([]int, in.n+1),
	}
}

func (*portable) name() string { return "portable" }
func (*portable) lanes() int   { return 1 }

func (*portable) evaluate([]int) (makespan int, ok bool) { return 0, false }

func (k *portable) load(jobs []int) {
	k.jobs = append(k.jobs[:0], jobs...)
	k.validHeads, k.validTails, k.traced = 0, 0, false
}

func (k *portable) insert(position, job int) {
	k.validHeads, k.validTails = min(k.validHeads, position), min(k.validTails, len(k.jobs)-position)
	k.jobs, k.traced = slices.Insert(k.jobs, position, job), false
}

func (k *portable) remove(position int) {
	k.jobs, k.traced = slices.Delete(k.jobs, position, position+1), false
	k.validHeads, k.validTails = min(k.validHeads, position), min(k.validTails, len(k.jobs)-position)
}

// headsBefore and tailsFrom return the two rows that meet at the gap before a position.
func (k *portable) headsBefore(t int) []int { return k.heads[t*k.m:][:k.m] }
func (k *portable) tailsFrom(t int) []int   { return k.tails[(len(k.jobs)-t)*k.m:][:k.m] }

func (k *portable) updateHeads() {
	t := k.validHeads
	for ; t+1 < len(k.jobs); t += 2 {
		appendTwo(k.heads[t*k.m:], k.row(k.jobs[t]), k.row(k.jobs[t+1]))
	}
	if t < len(k.jobs) {
		appendJob(k.headsBefore(t+1), k.headsBefore(t), k.row(k.jobs[t]))
	}
	k.validHeads = len(k.jobs)
}

func (k *portable) updateTails() {
	t := len(k.jobs) - k.validTails - 1
	for ; t > 0; t -= 2 {
		prependTwo(k.tails[(len(k.jobs)-t-1)*k.m:], k.row(k.jobs[t]), k.row(k.jobs[t-1]))
	}
	if t == 0 {
		prependJob(k.tailsFrom(0), k.tailsFrom(1), k.row(k.jobs[0]))
	}
	k.validTails = len(k.jobs)
}

func (k *portable) makespan() int {
	k.updateHeads()
	return k.headsBefore(len(k.jobs))[k.m-1]
}

// unknown marks a gap that has not been evaluated.
const unknown = -1

// bestInsertion passes over the gaps at which the critical path alone would grow too much,
// or the path that was longest at an earlier gap. Neighbouring gaps mostly have the same.
func (k *portable) bestInsertion(job int) move {
	current := k.tracePath()
	times, best := k.row(job), move{0, math.MaxInt}
	k.offered = job
	path, gaps := k.path[:len(k.jobs)+1], k.gaps[:len(k.jobs)+1]
	var last detour // the longest path through the gap that was last evaluated
	for t, machine := range path {
		gaps[t] = unknown
		if current+times[machine] >= best.makespan {
			continue
		}
		heads, tails := k.headsBefore(t), k.tailsFrom(t)
		if heads[last.enter]+last.time+tails[last.leave] >= best.makespan {
			continue
		}
		gaps[t], last = longestDetour(heads, times, tails)
		if gaps[t] < best.makespan {
			best = move{t, gaps[t]}
		}
	}
	return best
}

func (k *portable) tried(position int) int {
	if k.gaps[position] == unknown {
		k.gaps[position] = between(k.headsBefore(position), k.row(k.offered), k.tailsFrom(position))
	}
	return k.gaps[position]
}

// tracePath brings the heads, the tails and the critical path up to date, and returns the makespan.
func (k *portable) tracePath() (makespan int) {
	k.updateTails()
	makespan = k.makespan()
	if !k.traced {
		k.path.trace(k)
		k.traced = true
	}
	return makespan
}

func (k *portable) copyHeads(position int, heads []int) {
	k.updateHeads()
	copy(heads, k.headsBefore(position))
}

// bestMoves keeps the tails of the whole sequence to the right of the removed
// job and its heads to the left, and recomputes only the other half. It goes no
// further than the last gap that the critical path leaves a hope for.
func (k *portable) bestMoves(from []int, best []move) {
	current := k.tracePath()
	for lane, r := range from {
		times, found := k.row(k.jobs[r]), move{r, current}
		loss := k.path.loss(times, r)
		hopeless := func(gap int) bool { return times[k.path[gap]] >= loss }
		first, last := 0, len(k.jobs)
		for first < r && hopeless(first) {
			first++
		}
		for last > r+1 && hopeless(last) {
			last--
		}
		copy(k.state, k.tailsFrom(r+1))
		for t := r - 1; t >= first; t-- {
			if hopeless(t) {
				prependJob(k.state, k.state, k.row(k.jobs[t]))
			} else if c := stepLeft(k.state, k.row(k.jobs[t]), times, k.headsBefore(t)); c <= found.makespan {
				found = move{t, c}
			}
		}
		copy(k.state, k.headsBefore(r))
		for t := r + 1; t < last; t++ {
			if hopeless(t + 1) {
				appendJob(k.state, k.state, k.row(k.jobs[t]))
			} else if c := stepRight(k.state, k.row(k.jobs[t]), times, k.tailsFrom(t+1)); c < found.makespan {
				found = move{t, c}
			}
		}
		best[lane] = found
	}
}
