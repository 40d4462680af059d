//go:build !purego

package parallel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/doelab/doelab/internal/simd"
)

type (
	lane      interface{ uint16 | uint32 }
	setupTime interface{ uint8 | uint32 }
)

// A gap is a place between two jobs, as the growth routines read it: the byte offsets of the
// rows of setups from the one and to the other, and the bias less the setup between them.
type gap = [3]int

// setGap is faster than a literal, which the compiler builds on the stack and copies.
func setGap(g *gap, from, to, added int) {
	g[0] = from
	g[1] = to
	g[2] = added
}

// routines are the assembly functions of one instruction set and lane width.
// internal/kernelgen writes and documents them.
type routines[S setupTime, T lane] struct {
	block    int  // jobs in two vectors
	markBits int  // a job's bits in a word of marks
	wordBits uint // the base-2 logarithm of the bits that are used there
	growth   func(from, to *S, times, out *T, gaps *gap, count, blocks int)
	movable  func(growths, rooms, limits *T, marks *uint32, stride, machines, blocks int)
}

var (
	narrow = map[simd.Set]routines[uint8, uint16]{
		simd.AVX2:   {32, 2, 5, growthAVX2U16, movableAVX2U16},
		simd.AVX512: {64, 1, 5, growthAVX512U16, movableAVX512U16},
	}
	wide = map[simd.Set]routines[uint32, uint32]{
		simd.AVX2:   {16, 4, 5, growthAVX2U32, movableAVX2U32},
		simd.AVX512: {32, 1, 4, growthAVX512U32, movableAVX512U32},
	}
)

// A value with its index in the low bits has the first best as its least, and needs no branch.
const (
	indexBits = 16
	indexMask = 1<<indexBits - 1
)

// maxTableSetups keeps a run's own two tables of setups within 32 MB, or 128 MB for large times.
const maxTableSetups = 16 << 20

// newScout returns the scout for an instruction set, or nil if there is none.
func newScout(s *schedule, set simd.Set) scout {
	if set == simd.Portable || s.m*(s.n+1)*(s.n+64) > maxTableSetups {
		return nil
	}
	longest := int(slices.Max(s.setups))
	if longest <= math.MaxUint8 && int(slices.Max(s.times))+3*longest < math.MaxInt16-1 {
		v := newVector(s, narrow[set], longest)
		s.compact = v.from
		s.compactStride = v.stride
		return v
	}
	return newVector(s, wide[set], longest)
}

// vector is the scout for AVX2 and AVX-512. A gap between jobs a and b gives every job's detour
// in one pass: the setups from a, plus those to b, less that from a to b. So each machine keeps
// every job's least growth, and renews it when its jobs have changed.
type vector[S setupTime, T lane] struct {
	routines[S, T]
	s              *schedule
	stride, blocks int
	// from and to are the setups by machine, job and the job after or before it.
	from, to []S
	// bias is added to growths, which may be negative, and never is more than any of them.
	bias  int
	never T
	// times and growths are by machine and job. A machine's own jobs have the growth never.
	times, growths []T
	// known has the jobs for which each machine's growths hold, and checked the schedule's clock then.
	known   [][]int
	checked []int
	// rooms has what each machine may grow by, and limits what each job's machine saves without it.
	rooms, limits []T
	// marks has bits for the jobs that have a move, and hopeful says that there are some.
	marks   []uint32
	hopeful bool
	gaps    []gap
}

func newVector[S setupTime, T lane](s *schedule, r routines[S, T], longestSetup int) *vector[S, T] {
	blocks := s.n/r.block + 1
	stride := blocks * r.block
	v := &vector[S, T]{
		routines: r,
		s:        s,
		stride:   stride,
		blocks:   blocks,
		from:     make([]S, s.m*(s.n+1)*stride),
		to:       make([]S, s.m*(s.n+1)*stride),
		bias:     longestSetup,
		never:    ^T(0) >> 1,
		times:    make([]T, s.m*stride),
		growths:  make([]T, s.m*stride),
		known:    make([][]int, s.m),
		checked:  make([]int, s.m),
		rooms:    make([]T, s.m),
		limits:   make([]T, stride),
		marks:    make([]uint32, 2*blocks),
		gaps:     make([]gap, s.n+1),
	}
	for i := range s.m {
		for before := range s.n {
			v.times[i*stride+before] = T(s.time(before, i))
			for after, setup := range s.setupsFrom(i, before) {
				v.from[v.row(i, before)+after] = S(setup)
				v.to[v.row(i, after)+before] = S(setup)
			}
		}
		v.known[i] = make([]int, 0, s.n+1)
		v.renew(i)
	}
	return v
}

func (v *vector[S, T]) row(machine, job int) int { return (machine*(v.s.n+1) + job) * v.stride }

func (v *vector[S, T]) renew(i int) {
	m, stride := &v.s.machines[i], v.stride
	rowBytes := stride * int(unsafe.Sizeof(S(0)))
	first, count := v.row(i, 0), len(m.jobs)
	from, times, growths := v.from[first:], v.times[i*stride:], v.growths[i*stride:]
	gaps, setups, known := v.gaps[:count+1], m.setups[:count+1], v.known[i][:count]
	before := v.s.n
	for p, job := range m.jobs {
		setGap(&gaps[p], before*rowBytes, job*rowBytes, v.bias-setups[p])
		known[p] = job
		before = job
	}
	setGap(&gaps[count], before*rowBytes, v.s.n*rowBytes, v.bias)
	v.growth(&from[0], &v.to[first], &times[0], &growths[0], &gaps[0], len(gaps), v.blocks)
	limits, bias, never := v.limits, v.bias, v.never
	before = v.s.n
	ahead := append(known, v.s.n)[1:]
	for p, job := range known {
		shortcut := from[before*stride+ahead[p]]
		before = job
		growths[job] = never
		limits[job] = times[job] + T(setups[p]+setups[p+1]+bias) - T(shortcut)
	}
	v.known[i] = known
	v.checked[i] = m.changed
}

// follow renews a machine whose jobs have changed.
func (v *vector[S, T]) follow(i int) {
	if m := &v.s.machines[i]; m.changed > v.checked[i] && !slices.Equal(m.jobs, v.known[i]) {
		v.renew(i)
	}
	v.checked[i] = v.s.machines[i].changed
}

func (v *vector[S, T]) earliest(job int) (machine int) {
	least := math.MaxInt
	for i := range v.s.machines {
		m := &v.s.machines[i]
		if m.changed > v.checked[i] {
			v.follow(i)
		}
		least = min(least, (m.end+int(v.growths[i*v.stride+job]))<<indexBits|i)
	}
	return least & indexMask
}

func (v *vector[S, T]) survey(makespan int) {
	for i := range v.s.machines {
		v.follow(i)
	}
	v.mark(makespan)
}

func (v *vector[S, T]) moved(from, to, makespan int) {
	v.renew(from)
	v.renew(to)
	v.mark(makespan)
}

func (v *vector[S, T]) mark(makespan int) {
	machines, most := v.s.machines, int(v.never)-1
	rooms := v.rooms[:len(machines)]
	for i := range machines {
		rooms[i] = T(min(makespan-machines[i].end+v.bias, most))
	}
	v.movable(&v.growths[0], &v.rooms[0], &v.limits[0], &v.marks[0], v.stride*int(unsafe.Sizeof(T(0))), v.s.m, v.blocks)
	var all uint32
	for _, word := range v.marks {
		all |= word
	}
	v.hopeful = all != 0
}

func (v *vector[S, T]) nextMove(from, to, position int) (target, found int) {
	target = v.s.m
	if !v.hopeful {
		return target, 0
	}
	marks, spread, shift := v.marks, v.markBits, v.wordBits&31
	inWord := uint(1)<<shift - 1
	for p, job := range v.s.machines[from].jobs {
		if bit := uint(job * spread); marks[bit>>shift]>>(bit&inWord&31)&1 == 0 {
			continue
		}
		first := to
		if p < position {
			first++
		}
		limit := v.limits[job] - 1
		for i := first; i < target; i++ {
			if v.growths[i*v.stride+job] <= min(limit, v.rooms[i]) {
				target = i
				found = p
			}
		}
	}
	return target, found
}

func (v *vector[S, T]) bestPosition(i, job int) (position, growth int) {
	m := &v.s.machines[i]
	row := v.row(i, job)
	out, into, setups := v.from[row:][:v.stride], v.to[row:][:v.stride], m.setups[:len(m.jobs)]
	least, before := math.MaxInt, 0
	for p, next := range m.jobs {
		least = min(least, (before+int(out[next])-setups[p])<<indexBits|p)
		before = int(into[next])
	}
	least = min(least, before<<indexBits|len(m.jobs))
	return least & indexMask, least>>indexBits + int(v.times[i*v.stride+job])
}
