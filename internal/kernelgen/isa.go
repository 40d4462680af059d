package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type (
	vector      = reg.VecVirtual
	instruction func(...operand.Op)
)

// An isa is an instruction set at one lane width. Operands are in Go's order:
// sources first, destination last.
type isa struct {
	vectorBytes, laneBytes int

	add, sub, max, min, broadcast, equal, greater, compare, compareSigned instruction
	// moveMasked (AVX-512) leaves the lanes outside a mask alone.
	moveMasked instruction
}

func newISA(vectorBytes, laneBytes int) isa {
	if laneBytes == 2 {
		return isa{
			vectorBytes, laneBytes,
			build.VPADDW, build.VPSUBW, build.VPMAXUW, build.VPMINUW, build.VPBROADCASTW,
			build.VPCMPEQW, build.VPCMPGTW, build.VPCMPUW, build.VPCMPW, build.VMOVDQU16,
		}
	}
	return isa{
		vectorBytes, laneBytes,
		build.VPADDD, build.VPSUBD, build.VPMAXUD, build.VPMINUD, build.VPBROADCASTD,
		build.VPCMPEQD, build.VPCMPGTD, build.VPCMPUD, build.VPCMPD, build.VMOVDQU32,
	}
}

func (s isa) avx512() bool { return s.vectorBytes == 64 }

// function starts a routine whose pointers are to lanes.
func (s isa) function(name, pointers, integers string, results ...string) {
	arguments := fmt.Sprintf("%s *uint%d, %s int", pointers, 8*s.laneBytes, integers)
	s.routine(name, "func("+arguments+") "+strings.Join(results, ""))
}

// routine starts a routine, named for example sweepAVX2U16.
func (s isa) routine(name, signature string) {
	set := "AVX2"
	if s.avx512() {
		set = "AVX512"
	}
	build.TEXT(fmt.Sprintf("%s%sU%d", name, set, 8*s.laneBytes), build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func (s isa) vector() vector {
	if s.avx512() {
		return build.ZMM()
	}
	return build.YMM()
}

func (s isa) move(src, dst operand.Op) {
	if s.avx512() {
		build.VMOVDQU64(src, dst)
	} else {
		build.VMOVDQU(src, dst)
	}
}

// copied returns a new register holding src.
func (s isa) copied(src operand.Op) vector {
	v := s.vector()
	s.move(src, v)
	return v
}

func (s isa) zero() vector {
	v := s.vector()
	if s.avx512() {
		build.VPXORD(v, v, v)
	} else {
		build.VPXOR(v, v, v)
	}
	return v
}

// ones returns a register with every bit set: the largest value, or -1.
func (s isa) ones() vector {
	v := s.zero()
	if s.avx512() {
		build.VPTERNLOGD(operand.U8(0xff), v, v, v)
	} else {
		build.VPCMPEQD(v, v, v)
	}
	return v
}

// spread returns a register with an integer in every lane.
func (s isa) spread(integer reg.Register) vector {
	low, v := build.XMM(), s.vector()
	build.VMOVQ(integer, low)
	s.broadcast(low, v)
	return v
}

func (s isa) constant(value uint64) vector {
	integer := build.GP64()
	build.MOVQ(operand.U64(value), integer)
	return s.spread(integer)
}

// shiftedParts returns v moved by a number of 128-bit parts toward higher
// lanes (dir +1) or lower ones (dir -1), filled from the all-zero register.
func (s isa) shiftedParts(v, zero vector, parts, dir int) vector {
	out := s.vector()
	switch {
	case s.avx512() && dir > 0:
		build.VALIGND(operand.U8(16-4*parts), zero, v, out)
	case s.avx512():
		build.VALIGND(operand.U8(4*parts), v, zero, out)
	case dir > 0:
		build.VPERM2I128(operand.U8(0x08), v, v, out)
	default:
		build.VPERM2I128(operand.U8(0x81), v, v, out)
	}
	return out
}
