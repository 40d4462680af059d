package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// least emits the routine that returns the index of the first of the least values.
func (s isa) least() {
	s.function("least", "values", "blocks", "(index int)")
	values, all := arg("values"), s.ones()
	next := clone(values)
	repeat("block", arg("blocks"), func() {
		s.min(operand.Mem{Base: next}, all, all)
		build.ADDQ(operand.U8(s.vectorBytes), next)
	})
	s.broadcast(s.fold(s.min, all), all)

	offset, equal := build.GP64(), build.GP64()
	build.MOVQ(operand.I32(-s.vectorBytes), offset)
	build.Label("find")
	build.ADDQ(operand.U8(s.vectorBytes), offset)
	if s.avx512() { // a bit a lane
		mask := build.K()
		s.equal(at(values, offset), all, mask)
		build.KMOVD(mask, equal.As32())
	} else { // a bit a byte
		mask := s.vector()
		s.equal(at(values, offset), all, mask)
		build.VPMOVMSKB(mask, equal.As32())
	}
	build.BSFL(equal.As32(), equal.As32())
	build.JZ(operand.LabelRef("find"))
	bytes := operand.Mem{Base: offset, Index: equal, Scale: 1}
	if s.avx512() {
		bytes.Scale = uint8(s.laneBytes)
	}
	build.LEAQ(bytes, offset)
	build.SHRQ(operand.U8(s.laneBytes/2), offset)
	build.Store(offset, build.ReturnIndex(0))
	finish()
}

// fold returns a register whose first lane is op over all of v's.
func (s isa) fold(op instruction, v vector) reg.Register {
	upper := s.vector()
	if s.avx512() {
		build.VEXTRACTI64X4(operand.U8(1), v, upper.AsY())
		op(upper.AsY(), v.AsY(), v.AsY())
	}
	build.VEXTRACTI128(operand.U8(1), v.AsY(), upper.AsX())
	op(upper.AsX(), v.AsX(), v.AsX())
	for bytes := 8; bytes >= s.laneBytes; bytes /= 2 {
		build.VPSRLDQ(operand.U8(bytes), v.AsX(), upper.AsX())
		op(upper.AsX(), v.AsX(), v.AsX())
	}
	return v.AsX()
}

// join emits the routine that returns the greatest sum of a head and the tail below it.
func (s isa) join() {
	s.function("join", "heads, tails", "blocks", "(makespan int)")
	heads, tails, most := arg("heads"), arg("tails"), s.zero()
	repeat("block", arg("blocks"), func() {
		sum := s.copied(operand.Mem{Base: heads})
		s.add(operand.Mem{Base: tails}, sum, sum)
		s.max(sum, most, most)
		advance(s.vectorBytes, heads, tails)
	})
	makespan := build.GP64()
	build.VMOVD(s.fold(s.max, most), makespan.As32())
	if s.laneBytes == 2 {
		build.MOVWQZX(makespan.As16(), makespan)
	}
	build.Store(makespan, build.ReturnIndex(0))
	finish()
}
