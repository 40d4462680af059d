package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// arrange emits the AVX-512 routine that puts two rows of 16-bit delays in the order of a tour,
// and widens them to 32 bits. A row is so many chunks of 64 jobs. AVX2 cannot permute 16-bit lanes.
func (s isa) arrange() {
	s.routine("arrange", "func(first, second, jobs *uint16, firstOut, secondOut *int32, chunks, blocks int)")
	first, second, jobs := arg("first"), arg("second"), arg("jobs")
	outs := []reg.Register{arg("firstOut"), arg("secondOut")}
	size := s.chunkSize()
	repeat("block", arg("blocks"), func() {
		chunk := immediate(0)
		delays := s.lookUp(operand.Mem{Base: jobs}, []operand.Mem{at(first, chunk), at(second, chunk)}, size, chunk)
		for r, out := range outs {
			wide, upper := s.vector(), build.YMM()
			build.VPMOVZXWD(delays[r].AsY(), wide)
			s.move(wide, operand.Mem{Base: out})
			build.VEXTRACTI64X4(operand.U8(1), delays[r], upper)
			build.VPMOVZXWD(upper, wide)
			s.move(wide, operand.Mem{Base: out, Disp: s.vectorBytes})
		}
		advance(s.vectorBytes, jobs)
		advance(2*s.vectorBytes, outs...)
	})
	finish()
}

// firstBelow emits a routine that returns the first k at which
//
//	weights[k]·into[k] + weights[k+1]·out[k] + one[k] + other[k] < limit,
//
// or else count or more. For swaps, first·before[k] + second·after[k] is added on the left.
// The factors of a product are below 2¹⁵, so that one instruction multiplies them.
func (s isa) firstBelow(name string, swaps bool) {
	pointers, integers := "weights, into, out, one, other", "limit, count"
	if swaps {
		pointers += ", before, after"
		integers += ", first, second"
	}
	s.routine(name, fmt.Sprintf("func(%s *int32, %s int) (index int)", pointers, integers))
	limit := s.spread(arg("limit"))
	var before, after reg.Register
	var first, second vector
	if swaps {
		first, second = s.spread(arg("first")), s.spread(arg("second"))
		before, after = arg("before"), arg("after")
	}
	weights, into, out, one, other := arg("weights"), arg("into"), arg("out"), arg("one"), arg("other")
	count, k, hits := arg("count"), build.GP64(), build.GP64()
	lanes := func(base reg.Register) operand.Mem { return operand.Mem{Base: base, Index: k, Scale: 4} }
	build.XORQ(k, k)
	build.Label("block")
	change := s.copied(lanes(one))
	s.add(lanes(other), change, change)
	addProduct := func(weight vector, delays reg.Register) {
		product := s.vector()
		build.VPMADDWD(lanes(delays), weight, product)
		s.add(product, change, change)
	}
	addProduct(s.copied(lanes(weights)), into)
	addProduct(s.copied(lanes(weights).Offset(4)), out)
	if swaps {
		addProduct(first, before)
		addProduct(second, after)
	}
	if s.avx512() {
		mask := build.K()
		s.greater(change, limit, mask)
		build.KMOVW(mask, hits.As32())
	} else {
		s.greater(change, limit, change)
		build.VMOVMSKPS(change, hits.As32())
	}
	build.TESTL(hits.As32(), hits.As32())
	build.JNZ(operand.LabelRef("found"))
	advance(s.vectorBytes/4, k)
	build.CMPQ(k, count)
	build.JLT(operand.LabelRef("block"))
	build.Store(k, build.ReturnIndex(0))
	finish()

	build.Label("found")
	build.BSFL(hits.As32(), hits.As32())
	build.ADDQ(hits, k)
	build.Store(k, build.ReturnIndex(0))
	finish()
}
