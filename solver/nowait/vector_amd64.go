//go:build !purego

package nowait

import (
	"math"
	"slices"

	"github.com/doelab/doelab/internal/simd"
)

const (
	// A block is the positions that are arranged at once, and a chunk the jobs that one permutation reaches.
	block = 32
	chunk = 64
	// maxPermuted is the most jobs for which permuting beats looking each up.
	maxPermuted = 1000
	// slots is the number of positions whose delays are kept. A swap reads three.
	slots = 4
)

// vector is the scanner for AVX2 and AVX-512. It arranges the delays from and to a job in the
// order of the tour, and then evaluates the job's moves with positions as lanes.
// internal/kernelgen writes and documents its routines.
type vector struct {
	t       *tour
	permute bool
	detour  func(weights, into, out, one, other *int32, limit, count int) int
	swap    func(weights, into, out, one, other, before, after *int32, limit, count, first, second int) int

	// from and to are the tour's delays, in rows of stride.
	from, to []uint16
	stride   int
	weights  []int32

	// These are by position, for the tour at a version: its jobs, the cost that
	// cutting the next arc adds, and the start times the slope.
	version      int
	jobs         []uint16
	cuts, starts []int32
	arranged     [slots]arrangement
}

// An arrangement has the delays from and to the job at a position, by position from first on.
type arrangement struct {
	version, position, first int
	out, into                []int32
}

// newVector returns the scanner for an instruction set, or nil if it has none for such delays.
func newVector(t *tour, set simd.Set) scanner {
	tooLong := func(row []int) bool { return slices.Max(row) > math.MaxInt16 }
	if set == simd.Portable || slices.ContainsFunc(t.from, tooLong) {
		return nil
	}
	stride := (t.n/chunk + 1) * chunk
	padded := t.n + 2 + 2*block
	v := &vector{
		t:       t,
		detour:  firstDetourAVX2U32,
		swap:    firstSwapAVX2U32,
		from:    make([]uint16, (t.n+1)*stride),
		to:      make([]uint16, (t.n+1)*stride),
		stride:  stride,
		weights: make([]int32, padded),
		jobs:    make([]uint16, padded),
		cuts:    make([]int32, padded),
		starts:  make([]int32, padded),
	}
	if set == simd.AVX512 {
		v.permute = t.n <= maxPermuted
		v.detour = firstDetourAVX512U32
		v.swap = firstSwapAVX512U32
	}
	for a, row := range t.from {
		v.weights[a] = int32(t.weight(a))
		for b, delay := range row {
			v.from[a*stride+b] = uint16(delay)
			v.to[b*stride+a] = uint16(delay)
		}
	}
	for k := range v.arranged {
		v.arranged[k] = arrangement{out: make([]int32, padded), into: make([]int32, padded)}
	}
	return v
}

// follow catches up with the tour.
func (v *vector) follow() {
	t := v.t
	v.version = t.version
	n := len(t.arcs)
	jobs, cuts, weights := v.jobs[:n], v.cuts[:n], v.weights[:n]
	for p, job := range t.jobs[:n] {
		jobs[p] = uint16(job)
		cuts[p] = -weights[p] * int32(t.arcs[p])
	}
	v.jobs[n] = uint16(t.n)
	if t.slope != 0 {
		starts := v.starts[:len(t.starts)]
		for p, start := range t.starts {
			starts[p] = int32(start)
		}
	}
}

// at returns the arrangement of the job at a position, for the positions from first on.
func (v *vector) at(position, first int) *arrangement {
	a := &v.arranged[uint(position)%slots]
	if a.version != v.t.version || a.position != position || a.first > first {
		v.arrange(a, position, first)
	}
	return a
}

func (v *vector) arrange(a *arrangement, position, first int) {
	if v.version != v.t.version {
		v.follow()
	}
	first &^= block - 1
	a.version = v.version
	a.position = position
	a.first = first
	row := int(v.jobs[position]) * v.stride
	jobs := v.jobs[first : v.t.n+2]
	if v.permute {
		arrangeAVX512U16(&v.from[row], &v.to[row], &jobs[0], &a.out[first], &a.into[first],
			v.stride/chunk, (len(jobs)+block-1)/block)
	} else {
		lookUp(v.from[row:][:v.stride], v.to[row:][:v.stride], jobs, a.out[first:], a.into[first:])
	}
}

// lookUp is the twin of the routine arrange.
//
//go:noinline
func lookUp(first, second, jobs []uint16, firstOut, secondOut []int32) {
	second, firstOut, secondOut = second[:len(first)], firstOut[:len(jobs)], secondOut[:len(jobs)]
	for p, job := range jobs {
		firstOut[p] = int32(first[job])
		secondOut[p] = int32(second[job])
	}
}

// firstInsertion has the sums of [tour.nextInsertion].
func (v *vector) firstInsertion(i int) int {
	t, a := v.t, v.at(i, 0)
	shortcut := t.from[t.jobs[i-1]][t.jobs[i+1]]
	if count := i - 1; count > 0 {
		k := v.detour(&v.weights[0], &a.into[0], &a.out[1], &v.cuts[0], &v.starts[1], -t.removalForward(i, shortcut), count)
		if k < count {
			return 1 + k
		}
	}
	if count := t.n - i; count > 0 {
		j := i + 1
		k := v.detour(&v.weights[i], &a.into[j], &a.out[j+1], &v.cuts[j], &v.starts[j], -t.removalBack(i, shortcut), count)
		if k < count {
			return j + k
		}
	}
	return 0
}

// firstSwap has the sums of [tour.nextSwap].
func (v *vector) firstSwap(i int) int {
	t := v.t
	if i < t.n && t.neighbourSwap(i) < 0 {
		return i + 1
	}
	j := i + 2
	count := t.n + 1 - j
	if count <= 0 {
		return 0
	}
	before, own, after := v.at(i-1, i+1), v.at(i, i+1), v.at(i+1, i+1)
	k := v.swap(&v.weights[j-1], &own.into[j-1], &own.out[j+1], &v.cuts[j-1], &v.cuts[j], &before.out[j], &after.into[j],
		-int(v.cuts[i-1]+v.cuts[i]), count, t.weight(i-1), t.weight(i))
	if k < count {
		return j + k
	}
	return 0
}
