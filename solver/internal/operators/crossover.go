// Package operators holds what the genetic algorithms share: crossover, mutation
// and selection on permutations, and a population that keeps itself sorted.
// Nothing here allocates once it is set up.
package operators

import (
	"sort"

	"github.com/doelab/doelab/internal/rng"
)

// A Mixer crosses permutations of one length.
type Mixer struct {
	rand *rng.Rand
	// low and high are the cut points: the segment is positions low to high-1.
	low, high int
	keep      []bool // by position
	taken     []bool // by job
	position  []int  // of each job in the other parent
	// marked is a set of jobs or positions that is chosen once for both children.
	marked      []bool
	ends, links []int // of increasing subsequences
}

// NewMixer returns a mixer for n jobs.
func NewMixer(n int, r *rng.Rand) *Mixer {
	return &Mixer{
		rand: r, keep: make([]bool, n), taken: make([]bool, n), marked: make([]bool, n),
		position: make([]int, n), ends: make([]int, 0, n), links: make([]int, n),
	}
}

// A Crossover makes a child that takes after its first parent. The second child
// comes from the same choices with the parents exchanged.
type Crossover struct {
	choose func(x *Mixer, first, second []int)
	make   func(x *Mixer, child, first, second []int)
}

// Crossovers are the crossover operators by name.
var Crossovers = map[string]Crossover{
	// One-point order: the jobs before the cut stay. Iyer and Saxena call it 1X.
	"OP": {onePoint, keepSegment},
	"1X": {onePoint, keepSegment},
	// Two-point order: the jobs between the cuts stay.
	"TP": {twoPoints, keepSegment},
	// Generalised position: as TP, with a third to a half of the jobs between the cuts.
	"GPX": {thirdToHalf, keepSegment},
	// Order (Davis): as TP, but the rest is read and written from the second cut round.
	"OX": {twoPoints, order},
	// Partially mapped (Goldberg and Lingle).
	"PMX": {twoPoints, partiallyMapped},
	// Uniform order-based: each position stays with probability one half.
	"UOB": {coinTosses, keepMarkedPositions},
	// Ruiz, Maroto and Alcaraz (2006): as OP or TP, and so does every job, or every
	// block of two or more, that has the same place in both parents.
	"SJOX":  {onePoint, keepSimilarJobs},
	"SBOX":  {onePoint, keepSimilarBlocks},
	"SJ2OX": {twoPoints, keepSimilarJobs},
	"SB2OX": {twoPoints, keepSimilarBlocks},
	// Iyer and Saxena (2004): the jobs of a longest common subsequence stay.
	"LCS": {longestCommon, keepMarkedJobs},
	// Jarboui, Eddaly and Siarry (2011): as OP, and so does every block of two or more
	// jobs that the other parent has too, wherever.
	"BOX": {onePoint, keepCommonBlocks},
}

// Cross fills two children from two parents.
func (x *Mixer) Cross(c Crossover, childA, childB, a, b []int) {
	c.choose(x, a, b)
	c.make(x, childA, a, b)
	c.make(x, childB, b, a)
}

func onePoint(x *Mixer, first, _ []int) { x.low, x.high = 0, 1+x.rand.IntN(len(first)-1) }

func twoPoints(x *Mixer, first, _ []int) {
	a, b := TwoPositions(x.rand, len(first)+1)
	x.low, x.high = min(a, b), max(a, b)
}

func thirdToHalf(x *Mixer, first, _ []int) {
	n := len(first)
	length := max(1, n/3+x.rand.IntN(n/2-n/3+1))
	x.low = x.rand.IntN(n - length + 1)
	x.high = x.low + length
}

func coinTosses(x *Mixer, _, _ []int) {
	for t := range x.marked {
		x.marked[t] = x.rand.IntN(2) == 0
	}
}

// longestCommon marks the jobs of a longest common subsequence. For permutations
// that is a longest increasing subsequence of one's positions in the other.
func longestCommon(x *Mixer, first, second []int) {
	x.locate(second)
	x.ends = x.ends[:0] // the last job of the best subsequence of each length
	for _, job := range first {
		length := sort.Search(len(x.ends), func(k int) bool { return x.position[x.ends[k]] > x.position[job] })
		if x.links[job] = -1; length > 0 {
			x.links[job] = x.ends[length-1]
		}
		x.ends = x.ends[:max(len(x.ends), length+1)]
		x.ends[length] = job
	}
	clear(x.marked)
	for job := x.ends[len(x.ends)-1]; job >= 0; job = x.links[job] {
		x.marked[job] = true
	}
}

func (x *Mixer) locate(parent []int) {
	for t, job := range parent {
		x.position[job] = t
	}
}

func (x *Mixer) inSegment(t int) bool { return x.low <= t && t < x.high }

// complete gives the child the first parent's job wherever keep says so, and the
// other jobs in the second parent's order, reading and writing from start round.
func (x *Mixer) complete(child, first, second []int, start int) {
	// Which jobs stay is as good as random, so these loops do not branch on it.
	rest, count := x.links, 0
	for t, job := range first {
		x.taken[job] = x.keep[t]
	}
	for _, part := range [][]int{second[start:], second[:start]} {
		for _, job := range part {
			if rest[min(count, len(rest)-1)] = job; !x.taken[job] {
				count++
			}
		}
	}
	next := 0
	for _, span := range [][2]int{{start, len(first)}, {0, start}} {
		for t := span[0]; t < span[1]; t++ {
			job, own := rest[min(next, len(rest)-1)], first[t]
			if x.keep[t] {
				job = own
			} else {
				next++
			}
			child[t] = job
		}
	}
}

func (x *Mixer) markSegment() {
	for t := range x.keep {
		x.keep[t] = x.inSegment(t)
	}
}

func keepSegment(x *Mixer, child, first, second []int) {
	x.markSegment()
	x.complete(child, first, second, 0)
}

func order(x *Mixer, child, first, second []int) {
	x.markSegment()
	x.complete(child, first, second, x.high)
}

func keepMarkedPositions(x *Mixer, child, first, second []int) {
	copy(x.keep, x.marked)
	x.complete(child, first, second, 0)
}

func keepMarkedJobs(x *Mixer, child, first, second []int) {
	for t, job := range first {
		x.keep[t] = x.marked[job]
	}
	x.complete(child, first, second, 0)
}

func keepSimilarJobs(x *Mixer, child, first, second []int) {
	for t, job := range first {
		x.keep[t] = x.inSegment(t) || job == second[t]
	}
	x.complete(child, first, second, 0)
}

// keepSimilarBlocks gives what complete would, but works on the positions outside the blocks
// alone. Both parents have the same jobs there, and in a settled population those are few.
func keepSimilarBlocks(x *Mixer, child, first, second []int) {
	loose := x.outsideBlocks(first, second)
	copy(child, first)
	free := x.links[:len(loose)]
	count := 0
	for _, t := range loose {
		kept := x.inSegment(t)
		x.taken[first[t]] = kept
		free[count] = t
		if !kept {
			count++
		}
	}
	free = free[:count]
	for _, t := range loose {
		if len(free) == 0 {
			return
		}
		child[free[0]] = second[t] // a job that is taken is overwritten by the next
		skipped := 1
		if x.taken[second[t]] {
			skipped = 0
		}
		free = free[skipped:]
	}
}

// outsideBlocks returns the positions that are in no run of two or more at which the parents agree.
func (x *Mixer) outsideBlocks(first, second []int) []int {
	n := len(first)
	loose, second := x.position[:n], second[:n]
	count := 0
	// These are 0 where the parents agree, as they do nowhere beyond the ends.
	before, here := 1, first[0]^second[0]
	for t := range n {
		after := 1
		if t+1 < n {
			after = first[t+1] ^ second[t+1]
		}
		loose[count] = t
		if here|min(before, after) != 0 {
			count++
		}
		before, here = here, after
	}
	return loose[:count]
}

func keepCommonBlocks(x *Mixer, child, first, second []int) {
	x.markSegment()
	x.locate(second)
	for t := 1; t < len(first); t++ {
		if x.position[first[t]] == x.position[first[t-1]]+1 {
			x.keep[t-1], x.keep[t] = true, true
		}
	}
	x.complete(child, first, second, 0)
}

// partiallyMapped starts from the second parent, and swaps each job of the
// first's segment into its place.
func partiallyMapped(x *Mixer, child, first, second []int) {
	copy(child, second)
	x.locate(child)
	for t := x.low; t < x.high; t++ {
		from, displaced := x.position[first[t]], child[t]
		child[t], child[from], x.position[displaced] = first[t], displaced, from
	}
}
