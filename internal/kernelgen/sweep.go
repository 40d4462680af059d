package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// sweep emits the routine that computes all heads and tails, with positions as
// lanes. The two passes are independent, and share a loop to hide each other's
// latency. heads is the zero row before the first machine, and tails the zero
// row after the last.
func (s isa) sweep() {
	s.function("sweep", "firstTimes, lastTimes, heads, tails", "stride, machines, blocks")
	down, up, heads, tails := arg("firstTimes"), arg("lastTimes"), arg("heads"), arg("tails")
	stride, blocks := arg("stride"), arg("blocks")
	forward, backward := s.directions()
	zero := forward.zero
	repeat("machine", arg("machines"), func() {
		above, below := clone(heads), clone(tails)
		build.ADDQ(stride, heads)
		build.SUBQ(stride, tails)
		right, left := build.GP64(), build.GP64()
		build.XORQ(right, right)
		build.IMUL3Q(operand.U8(s.vectorBytes), blocks, left)
		s.move(zero, at(tails, left)) // a longer sequence may have left tails here
		headCarry, tailCarry := s.zero(), s.zero()
		build.Label("block")
		build.SUBQ(operand.U8(s.vectorBytes), left)
		s.complete(forward, down, above, heads, right, headCarry)
		s.complete(backward, up, below, tails, left, tailCarry)
		build.ADDQ(operand.U8(s.vectorBytes), right)
		build.TESTQ(left, left)
		build.JNZ(operand.LabelRef("block"))
		build.ADDQ(stride, down)
		build.SUBQ(stride, up)
	})
	finish()
}

// sweepAround emits the routine that renews the heads from some block on and the tails up to some
// block, and goes on from the values beside them. Its pointers are to those blocks, in the first
// machine's row for the heads and in the last one's for the tails.
func (s isa) sweepAround() {
	s.function("sweepAround", "firstTimes, lastTimes, heads, tails", "stride, machines, headBlocks, tailBlocks")
	down, up, heads, tails, stride := arg("firstTimes"), arg("lastTimes"), arg("heads"), arg("tails"), arg("stride")
	forward, backward := s.directions()
	row := func(d direction, name string, times, out reg.Register, beside int) {
		previous, offset, carry := clone(out), immediate(0), s.vector()
		back, on := build.SUBQ, build.ADDQ
		if d.sign < 0 {
			back, on = on, back
		}
		back(stride, previous)
		s.broadcast(operand.Mem{Base: out, Disp: beside}, carry)
		repeat(name+"Left", arg(name), func() {
			s.complete(d, times, previous, out, offset, carry)
			on(operand.U8(s.vectorBytes), offset)
		})
		on(stride, times)
		on(stride, out)
	}
	repeat("machine", arg("machines"), func() {
		row(forward, "headBlocks", down, heads, -s.laneBytes)
		row(backward, "tailBlocks", up, tails, s.vectorBytes)
	})
	finish()
}

// A direction is the way that a running sum or maximum goes through the lanes.
type direction struct {
	sign  int
	shift func(bytes, src, dst operand.Op) // by bytes, within each 128-bit part
	last  vector                           // the shuffle that fills each part with its last lane
	zero  vector
}

func (s isa) directions() (forward, backward direction) {
	const ascending = 0x0f0e0d0c
	zero := s.zero()
	return direction{+1, build.VPSLLDQ, s.constant(ascending >> (32 - 8*s.laneBytes)), zero},
		direction{-1, build.VPSRLDQ, s.constant(0x03020100), zero}
}

// running replaces each lane of v by op over it and the lanes before it: first
// within the 128-bit parts, where shifts are quick, and then across them.
func (s isa) running(d direction, op instruction, v vector) {
	for bytes := s.laneBytes; bytes < 16; bytes *= 2 {
		earlier := s.vector()
		d.shift(operand.U8(bytes), v, earlier)
		op(earlier, v, v)
	}
	totals := s.vector()
	build.VPSHUFB(d.last, v, totals)
	previous := s.shiftedParts(totals, d.zero, 1, d.sign)
	op(previous, v, v)
	if s.avx512() {
		op(previous, totals, totals)
		op(s.shiftedParts(totals, d.zero, 2, d.sign), v, v)
	}
}

// complete emits c[t] = max(c[t-1], previous[t]) + times[t] for one block. That
// is the machine's work up to t plus its wait up to t, and the wait is the
// running maximum of previous less the work before. Only the wait depends on
// the machine before, which keeps the chain from machine to machine short.
func (s isa) complete(d direction, times, previous, out, offset reg.Register, carry vector) {
	work, before, wait := s.copied(at(times, offset)), s.vector(), s.copied(at(previous, offset))
	s.running(d, s.add, work)
	s.sub(at(times, offset), work, before)
	if s.laneBytes == 2 {
		build.VPSUBUSW(before, wait, wait)
	} else {
		s.max(before, wait, wait)
		s.sub(before, wait, wait)
	}
	s.running(d, s.max, wait)
	s.max(carry, wait, wait)
	s.add(work, wait, wait)
	s.move(wait, at(out, offset))
	s.spreadLast(d, wait, carry)
}

// spreadLast fills dst with the lane of v that a direction reaches last.
func (s isa) spreadLast(d direction, v, dst vector) {
	build.VPSHUFB(d.last, v, dst)
	switch {
	case s.avx512() && d.sign > 0:
		build.VSHUFI64X2(operand.U8(0xff), dst, dst, dst)
	case s.avx512():
		build.VSHUFI64X2(operand.U8(0), dst, dst, dst)
	case d.sign > 0:
		build.VPERM2I128(operand.U8(0x11), dst, dst, dst)
	default:
		build.VPERM2I128(operand.U8(0), dst, dst, dst)
	}
}

// gaps emits the routine that gives the makespan of inserting one job in each
// gap, with gaps as lanes. heads starts one position before tails.
func (s isa) gaps() {
	s.function("gaps", "heads, tails, job, out", "stride, machines, blocks")
	heads, tails, job, out := arg("heads"), arg("tails"), arg("job"), arg("out")
	stride, machines := arg("stride"), arg("machines")
	repeat("block", arg("blocks"), func() {
		row, time := build.GP64(), clone(job)
		build.XORQ(row, row)
		end, makespan := s.zero(), s.zero()
		repeat("machine", machines, func() {
			v := s.vector()
			s.broadcast(operand.Mem{Base: time}, v)
			s.max(at(heads, row), end, end)
			s.add(v, end, end)
			s.add(at(tails, row), end, v)
			s.max(v, makespan, makespan)
			build.ADDQ(stride, row)
			build.ADDQ(operand.U8(s.laneBytes), time)
		})
		s.move(makespan, operand.Mem{Base: out})
		for _, p := range []reg.Register{heads, tails, out} {
			build.ADDQ(operand.U8(s.vectorBytes), p)
		}
	})
	finish()
}
