package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// growth emits the routine that finds every job's least growth of a parallel machine, with
// jobs as lanes. A gap is three ints: the byte offsets of its rows in from and to, and what is
// added to their sum. Setups are bytes beside 16-bit lanes, and as wide as 32-bit ones.
func (s isa) growth() {
	setupBytes := map[int]int{2: 1, 4: 4}[s.laneBytes]
	s.routine("growth", fmt.Sprintf("func(from, to *uint%d, times, out *uint%d, gaps *[3]int, count, blocks int)",
		8*setupBytes, 8*s.laneBytes))
	from, to, times, out := arg("from"), arg("to"), arg("times"), arg("out")
	gaps, count := arg("gaps"), arg("count")
	setups := func(source operand.Mem) vector {
		if setupBytes == s.laneBytes {
			return s.copied(source)
		}
		v := s.vector()
		build.VPMOVZXBW(source, v)
		return v
	}
	// Two vectors at a time share the gap's loads.
	readBytes := s.vectorBytes / s.laneBytes * setupBytes
	repeat("block", arg("blocks"), func() {
		least := []vector{s.ones(), s.ones()}
		gap := clone(gaps)
		repeat("gap", count, func() {
			before, after, added := build.GP64(), build.GP64(), s.vector()
			build.MOVQ(operand.Mem{Base: gap}, before)
			build.MOVQ(operand.Mem{Base: gap, Disp: 8}, after)
			s.broadcast(operand.Mem{Base: gap, Disp: 16}, added)
			for half, v := range least {
				detour := setups(at(from, before).Offset(half * readBytes))
				s.add(setups(at(to, after).Offset(half*readBytes)), detour, detour)
				s.add(added, detour, detour)
				s.min(detour, v, v)
			}
			build.ADDQ(operand.U8(24), gap)
		})
		for half, v := range least {
			s.add(operand.Mem{Base: times, Disp: half * s.vectorBytes}, v, v)
			s.move(v, operand.Mem{Base: out, Disp: half * s.vectorBytes})
		}
		advance(2*readBytes, from, to)
		advance(2*s.vectorBytes, times, out)
	})
	finish()
}

// movable emits the routine that marks each job whose growth on some machine is within that
// machine's room and below the job's limit. Values are below the sign bit. A vector's marks are
// one word: a bit a lane for AVX-512, and a bit a byte for AVX2.
func (s isa) movable() {
	s.routine("movable", fmt.Sprintf("func(growths, rooms, limits *uint%d, marks *uint32, stride, machines, blocks int)",
		8*s.laneBytes))
	growths, rooms, limits, marks := arg("growths"), arg("rooms"), arg("limits"), arg("marks")
	stride, machines := arg("stride"), arg("machines")
	part := func(base reg.Register, half int) vector {
		return s.copied(operand.Mem{Base: base, Disp: half * s.vectorBytes})
	}
	repeat("block", arg("blocks"), func() {
		least := []vector{part(limits, 0), part(limits, 1)}
		next := clone(rooms)
		row := clone(growths)
		repeat("machine", machines, func() {
			room := s.vector()
			s.broadcast(operand.Mem{Base: next}, room)
			for half, v := range least {
				// A growth that does not fit gets the sign bit, and is then beyond any limit.
				growth, spare := part(row, half), s.vector()
				s.sub(growth, room, spare)
				s.spreadSign(spare)
				s.max(spare, growth, growth)
				s.min(growth, v, v)
			}
			advance(s.laneBytes, next)
			build.ADDQ(stride, row)
		})
		for half, v := range least {
			word := build.GP32()
			if s.avx512() {
				mask := build.K()
				s.greater(v, part(limits, half), mask)
				build.KMOVD(mask, word)
			} else {
				s.greater(v, part(limits, half), v)
				build.VPMOVMSKB(v, word)
			}
			build.MOVL(word, operand.Mem{Base: marks, Disp: 4 * half})
		}
		advance(2*s.vectorBytes, growths, limits)
		advance(8, marks)
	})
	finish()
}

// spreadSign fills each lane with its sign bit.
func (s isa) spreadSign(v vector) {
	if s.laneBytes == 2 {
		build.VPSRAW(operand.U8(15), v, v)
	} else {
		build.VPSRAD(operand.U8(31), v, v)
	}
}
