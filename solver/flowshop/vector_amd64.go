//go:build !purego

package flowshop

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/doelab/doelab/internal/simd"
)

type lane interface{ uint16 | uint32 }

type (
	scanRoutine[T lane]  func(times, heads, tails, jobs, state, lanes *T, stride, machines, first, steps int)
	slideRoutine[T lane] func(times, job, edge *T, stride, machines, blocks int)
)

// routines are the assembly functions of one instruction set and lane width.
// internal/kernelgen writes and documents them.
type routines[T lane] struct {
	set         string
	width       int // lanes in a vector
	sweep       func(firstTimes, lastTimes, heads, tails *T, stride, machines, blocks int)
	gaps        func(heads, tails, job, out *T, stride, machines, blocks int)
	least       func(values *T, blocks int) (index int)
	right, left scanRoutine[T]
	open, close slideRoutine[T]
	around      func(firstTimes, lastTimes, heads, tails *T, stride, machines, headBlocks, tailBlocks int)
	// These are nil for AVX2.
	gather func(times, positions, jobs *T, stride, machines, blocks int)
	order  func(byMachine, jobs, times *T, stride, groups, chunks, blocks int)
	join   func(heads, tails *T, blocks int) (makespan int)
}

var (
	narrow = []routines[uint16]{
		{
			"avx2", 16, sweepAVX2U16, gapsAVX2U16, leastAVX2U16, scanRightAVX2U16, scanLeftAVX2U16,
			openGapAVX2U16, closeGapAVX2U16, sweepAroundAVX2U16, nil, nil, nil,
		},
		{
			"avx512", 32, sweepAVX512U16, gapsAVX512U16, leastAVX512U16, scanRightAVX512U16, scanLeftAVX512U16,
			openGapAVX512U16, closeGapAVX512U16, sweepAroundAVX512U16, gatherAVX512U16, orderAVX512U16, joinAVX512U16,
		},
	}
	wide = []routines[uint32]{
		{
			"avx2", 8, sweepAVX2U32, gapsAVX2U32, leastAVX2U32, scanRightAVX2U32, scanLeftAVX2U32,
			openGapAVX2U32, closeGapAVX2U32, sweepAroundAVX2U32, nil, nil, nil,
		},
		{
			"avx512", 16, sweepAVX512U32, gapsAVX512U32, leastAVX512U32, scanRightAVX512U32, scanLeftAVX512U32,
			openGapAVX512U32, closeGapAVX512U32, sweepAroundAVX512U32, gatherAVX512U32, orderAVX512U32, joinAVX512U32,
		},
	}
)

// vectorKernels lists the vector kernels that this processor runs and whose
// lanes hold every makespan of the instance, narrowest vectors first.
func vectorKernels(in *Instance) []func() kernel {
	switch {
	case in.longest < math.MaxUint16:
		return supported(in, narrow)
	case in.longest < math.MaxUint32:
		return supported(in, wide)
	}
	return nil
}

func supported[T lane](in *Instance, all []routines[T]) (kernels []func() kernel) {
	for _, r := range all[:simd.Supported()] {
		kernels = append(kernels, func() kernel { return newVector(in, r) })
	}
	return kernels
}

// vector is the kernel for AVX2 and AVX-512.
//
// It keeps the times of the sequence, its heads and its tails machine by
// machine, so that neighbouring positions are neighbouring lanes. Each matrix has
// a row of zeros above and below it and zeros on both sides of each row. The
// routines run over the ends of the sequence into those, which is harmless: a
// job of zero times changes no makespan.
type vector[T lane] struct {
	routines[T]
	m, length, stride   int
	widthBits           int // the base-2 logarithm of width
	byJob               []T // the instance's times
	times, heads, tails []T
	swept               bool // heads and tails are those of times
	// Until the next sweep, the heads before the position low and the tails behind high still hold.
	// low is nowhere if nothing does. removed is where a job was just taken from a swept sequence.
	low, high, removed int
	orders             *orders[T] // nil where they do not pay

	out        []T // of gaps
	edge       []T // a vector of set bits and one of zeros, to cut masks from
	scratch    []T // for each machine, a vector of the lanes' jobs and one of the scans' state
	laneResult []T // three vectors: each lane's own position, least makespan and its position
}

func newVector[T lane](in *Instance, r routines[T]) *vector[T] {
	// An odd number of vectors in a row keeps the rows in different cache sets.
	stride := ((in.n/r.width + 3) | 1) * r.width
	matrix := (in.m + 1 + group) * stride
	k := &vector[T]{
		routines: r, m: in.m, stride: stride, widthBits: bits.TrailingZeros(uint(r.width)), byJob: make([]T, len(in.times)),
		times: aligned[T](matrix), heads: aligned[T](matrix), tails: aligned[T](matrix), out: aligned[T](stride),
		edge: aligned[T](2 * r.width), scratch: aligned[T](in.m * stride), laneResult: aligned[T](3 * r.width),
	}
	for l := range r.width {
		k.edge[l] = ^T(0)
	}
	for i, p := range in.times {
		k.byJob[i] = T(p)
	}
	k.forget()
	k.orders = newOrders(k, in)
	return k
}

// aligned returns n zeros that start on a cache line.
func aligned[T lane](n int) []T {
	const line = 64
	s := make([]T, n+line)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % line / unsafe.Sizeof(s[0]))
	return s[skip:][:n]
}

func (k *vector[T]) name() string { return k.set }
func (k *vector[T]) lanes() int   { return k.width }

// at returns the index of a machine and position. Either may be -1.
func (k *vector[T]) at(machine, position int) int { return (machine+1)*k.stride + k.width + position }

func (k *vector[T]) strideBytes() int { return k.stride * int(unsafe.Sizeof(T(0))) }

// blocks returns the number of vectors that cover the gaps of the sequence.
func (k *vector[T]) blocks() int { return k.block(k.length) + 1 }

// block returns position/width without a division.
func (k *vector[T]) block(position int) int { return position >> (k.widthBits & 63) }

func (k *vector[T]) load(jobs []int) {
	if k.orders != nil && len(jobs) > 0 {
		k.orders.fill(k.times, jobs, k.block(max(len(jobs), k.length))+1)
	} else {
		k.copyTimes(jobs)
	}
	k.length = len(jobs)
	k.swept = false
	k.forget()
}

func (k *vector[T]) copyTimes(jobs []int) {
	for i := range k.m {
		row, column := k.times[k.at(i, 0):], k.byJob[i:]
		for t, job := range jobs {
			row[t] = column[job*k.m]
		}
		clear(row[len(jobs):max(len(jobs), k.length)])
	}
}

func (k *vector[T]) evaluate(jobs []int) (makespan int, ok bool) {
	if k.orders == nil || len(jobs) < minOrderedJobs {
		return 0, false
	}
	return k.orders.makespan(jobs), true
}

const (
	// minPartSweep is the fewest blocks for which part of a sweep beats a whole one.
	minPartSweep = 3
	nowhere      = -1
)

// forget makes the next sweep a whole one.
func (k *vector[T]) forget() {
	k.low = nowhere
	k.removed = nowhere
}

func (k *vector[T]) insert(position, job int) {
	removed := k.removed
	k.forget()
	switch {
	case k.blocks() < minPartSweep:
	case removed != nowhere && !k.swept:
		k.low = min(position, removed)
		k.high = max(position, removed)
	case k.swept && k.block(k.length+1) < k.blocks(): // a new block needs the zeros of a whole sweep behind it
		k.slide(k.open, k.tails, position, job)
		k.low = position
		k.high = position
	}
	k.slide(k.open, k.times, position, job)
	k.length++
}

func (k *vector[T]) remove(position int) {
	k.forget()
	if k.swept {
		k.removed = position
	}
	k.slide(k.close, k.times, position, 0)
	k.length--
}

func (k *vector[T]) slide(routine slideRoutine[T], matrix []T, position, job int) {
	lane := position & (k.width - 1)
	routine(&matrix[k.at(0, position-lane)], &k.byJob[job*k.m], &k.edge[k.width-lane],
		k.strideBytes(), k.m, k.block(k.length)-k.block(position))
	k.swept = false
}

func (k *vector[T]) update() {
	switch {
	case k.swept:
	case k.low != nowhere:
		low, high := k.block(k.low), k.block(k.high)
		first, last := k.at(0, low*k.width), k.at(k.m-1, high*k.width)
		k.around(&k.times[first], &k.times[last], &k.heads[first], &k.tails[last],
			k.strideBytes(), k.m, k.blocks()-low, high+1)
	default:
		k.sweep(&k.times[k.at(0, 0)], &k.times[k.at(k.m-1, 0)], &k.heads[k.at(-1, 0)], &k.tails[k.at(k.m, 0)],
			k.strideBytes(), k.m, k.blocks())
	}
	k.swept = true
}

func (k *vector[T]) makespan() int {
	k.update()
	return int(k.tails[k.at(0, 0)])
}

func (k *vector[T]) bestInsertion(job int) move {
	k.update()
	k.gaps(&k.heads[k.at(0, -1)], &k.tails[k.at(0, 0)], &k.byJob[job*k.m], &k.out[0], k.strideBytes(), k.m, k.blocks())
	// The lanes past the last gap repeat its makespan, so the first least is a real gap.
	to := k.least(&k.out[0], k.blocks())
	return move{to, int(k.out[to])}
}

func (k *vector[T]) tried(position int) int { return int(k.out[position]) }

func (k *vector[T]) copyHeads(position int, heads []int) {
	k.update()
	for i := range heads {
		heads[i] = int(k.heads[k.at(i, position-1)])
	}
}

// bestMoves gives each job a lane, and scans once to the left from the last of
// them and once to the right from the first.
func (k *vector[T]) bestMoves(from []int, best []move) {
	k.update()
	w, last := k.width, k.m-1
	own, least, to := k.laneResult[:len(from)], k.laneResult[w:][:len(from)], k.laneResult[2*w:][:len(from)]
	// Odd 16-bit lanes scan one position further on than even ones, and lo and hi are the even ones'.
	skew := 4/int(unsafe.Sizeof(T(0))) - 1
	lo, hi, scattered := from[0], from[0], 0
	for l, r := range from {
		own[l] = T(r)
		lo = min(lo, r-l&skew)
		hi = max(hi, r-l&skew)
		scattered |= r - l
	}
	jobs, state := k.times[k.at(0, 0):], k.scratch[w:]
	if scattered != 0 {
		jobs = k.jobsAt(own)
	}
	k.left(&k.times[k.at(last, hi)], &k.tails[k.at(last, hi+1)], &k.heads[k.at(last, hi-1)],
		&jobs[last*k.stride], &state[last*k.stride], &own[0], -k.strideBytes(), k.m, hi, hi+1+skew)
	k.right(&k.times[k.at(0, lo)], &k.heads[k.at(0, lo-1)], &k.tails[k.at(0, lo+1)],
		&jobs[0], &state[0], &own[0], k.strideBytes(), k.m, lo, k.length-lo)
	for l := range best[:len(from)] {
		// The scan to the left may run past position 0, where its count wraps around.
		best[l] = move{max(int(int16(to[l])), 0), int(least[l])}
	}
}

// jobsAt returns a matrix whose lanes have the times of the jobs at some positions.
func (k *vector[T]) jobsAt(positions []T) []T {
	if k.gather != nil {
		k.gather(&k.times[k.at(0, 0)], &positions[0], &k.scratch[0], k.strideBytes(), k.m, k.blocks())
		return k.scratch
	}
	for i := range k.m {
		row, lanes := k.times[k.at(i, 0):], k.scratch[i*k.stride:][:len(positions)]
		for l, r := range positions {
			lanes[l] = row[r]
		}
	}
	return k.scratch
}
