package flowshop

import (
	"math/bits"
	"slices"
)

// localSearch is the first-improvement insertion search of Ruiz and Stützle
// (2007), Fig. 1. It ends at a local optimum, or when the budget does.
func (s *sequence) localSearch() {
	s.moves.reset(s.jobs)
	for s.insertionPass(s.rand.Perm(s.moves.order)) {
	}
}

// insertionPass tries each job once, in the given order, at its best position. It
// reports whether that improved the sequence and budget is left.
func (s *sequence) insertionPass(order []int) (improved bool) {
	c := &s.moves
	cost := 3 * len(s.jobs) * s.m
	for i, job := range order {
		if c.position[job] == absent {
			continue
		}
		if s.meter.Expired() {
			return false
		}
		s.meter.Charge(cost)
		if c.version[job] != c.current {
			c.evaluate(s.kernel, s.jobs, order[i:])
		}
		if best := c.best[job]; best.makespan < s.makespan {
			if s.remove(c.position[job]); s.idleTies {
				best = s.findInsertion(job)
			}
			s.insert(job, best)
			c.reset(s.jobs)
			// The job is where it is best, and stays so until another one moves.
			c.version[job] = c.current
			improved = true
		}
	}
	return improved
}

// A moveCache remembers each job's best move while the sequence stays the same.
// Most attempts fail, so evaluating the next jobs of the order along with the
// present one wastes little, and a failure need not be proved again in the next
// pass. The search takes exactly the path that it would take without it.
type moveCache struct {
	order    []int
	position []int // of each job, or absent
	best     []move
	version  []int // of the sequence that best is for
	current  int

	// batches counts those since the sequence changed.
	batches int
	from    []int    // the positions to evaluate
	marks   []uint64 // the same as bits
	found   []move   // of one batch
	inOrder []int    // 0, 1, 2…: the batch of a sequence that fits the lanes
}

// absent is the position of a job that a partial sequence does not hold.
const absent = -1

func newMoveCache(n, lanes int) moveCache {
	inOrder := make([]int, lanes)
	for t := range inOrder {
		inOrder[t] = t
	}
	return moveCache{
		order: make([]int, n), position: make([]int, n), best: make([]move, n), version: make([]int, n),
		from: make([]int, n), marks: make([]uint64, n/64+1), found: make([]move, lanes), inOrder: inOrder,
	}
}

// reset forgets every move, because the sequence is now jobs.
func (c *moveCache) reset(jobs []int) {
	c.current++
	c.batches = 0
	if len(jobs) < len(c.position) {
		for job := range c.position {
			c.position[job] = absent
		}
	}
	for t, job := range jobs {
		c.position[job] = t
	}
}

// evaluate finds the moves of the upcoming jobs, in one batch of lanes or several.
// Lanes that are left go to the other jobs, which the next pass will ask for.
func (c *moveCache) evaluate(k kernel, sequence, upcoming []int) {
	lanes := len(c.found)
	if len(sequence) <= lanes {
		k.bestMoves(c.inOrder[:len(sequence)], c.found)
		for t, job := range sequence {
			c.best[job], c.version[job] = c.found[t], c.current
		}
		return
	}
	// The longer the failures have lasted, the further it pays to look ahead.
	wanted := min(lanes*(1+2*c.batches), len(sequence))
	chosen := c.from[:0]
	for _, candidates := range [][]int{upcoming, c.order} {
		for i := 0; i < len(candidates) && len(chosen) < wanted; i++ {
			if job := candidates[i]; c.version[job] != c.current && c.position[job] != absent {
				c.version[job] = c.current
				chosen = append(chosen, c.position[job])
			}
		}
		wanted = min(wanted, (len(chosen)+lanes-1)/lanes*lanes)
	}
	if len(chosen) > lanes {
		c.sort(chosen)
	}
	for batch := range slices.Chunk(chosen, lanes) {
		k.bestMoves(batch, c.found)
		for l, position := range batch {
			c.best[sequence[position]] = c.found[l]
		}
		if lanes > 1 {
			c.batches++
		}
	}
}

// sort puts some positions in order. A batch costs a scan of the sequence and another of the
// stretch between its ends, so neighbours should share one.
func (c *moveCache) sort(positions []int) {
	clear(c.marks)
	for _, position := range positions {
		c.marks[position/64] |= 1 << (position % 64)
	}
	sorted := positions[:0]
	for k, word := range c.marks {
		for ; word != 0; word &= word - 1 {
			sorted = append(sorted, 64*k+bits.TrailingZeros64(word))
		}
	}
}
