package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Predicates of VPCMPU.
const (
	less      = operand.U8(1)
	lessEqual = operand.U8(2)
	notEqual  = operand.U8(4)
)

// A position holds the registers of one of the positions that scan works on at once.
type position struct {
	kept                operand.Op // which lanes keep (AVX-512) or lose (AVX2) this position's job
	head, end, makespan vector
}

// scan emits the routine that evaluates moving one job a lane to every later
// position (dir +1), or, with heads and tails and the machine order exchanged,
// to every earlier one. A lane recomputes only the heads of the sequence
// without its job; the tails are those of the whole sequence.
//
// jobs and state have a row for each machine, like the matrices.
//
// The scan starts with the job at times, which is at position first. lanes holds
// three vectors: the position of each lane's own job, and its least makespan and
// the position that gave it. The scan to the left sets the last two, and the one
// to the right improves on them, so ties go to the earliest position.
//
// A load can broadcast 32 bits for nothing, and 16 only by a shuffle. So 16-bit lanes take
// two neighbouring values at once, and the odd ones are one position further on than the even.
func (s isa) scan(name string, dir int) {
	s.function(name, "times, heads, tails, jobs, state, lanes", "stride, machines, first, steps")
	times, tails, jobs, state := arg("times"), arg("tails"), arg("jobs"), arg("state")
	lanes, stride, machines := operand.Mem{Base: arg("lanes")}, arg("stride"), arg("machines")
	own, best, bestStep := lanes, lanes.Offset(s.vectorBytes), lanes.Offset(2*s.vectorBytes)

	heads := arg("heads")
	eachRow("start", machines, stride, func(row reg.Register) {
		v := s.vector()
		build.VPBROADCASTD(at(heads, row), v)
		s.move(v, at(state, row))
	})
	if dir < 0 {
		s.move(s.ones(), best)
	}
	advance := s.add // by -1
	if dir > 0 {
		advance = s.sub
	}

	// Several positions at once give the processor independent chains to work on.
	group := make([]position, s.vectorBytes/16)
	step, steps := s.spread(arg("first")), arg("steps")
	if s.laneBytes == 2 {
		odd := s.vector()
		build.VPSLLD(operand.U8(16), s.constant(1), odd)
		s.add(odd, step, step)
	}
	build.Label("group")
	ahead, minusOne := s.copied(step), s.ones()
	for k := range group {
		group[k] = position{s.keptLanes(own, ahead), s.zero(), s.zero(), s.zero()}
		advance(minusOne, ahead, ahead)
	}
	eachRow("machine", machines, stride, func(row reg.Register) {
		before, job := s.copied(at(state, row)), s.copied(at(jobs, row))
		for k, p := range group {
			offset := dir * k * s.laneBytes
			s.max(before, p.head, p.head)
			s.addKept(at(times, row).Offset(offset), p.kept, p.head)
			s.max(p.head, p.end, p.end)
			s.add(job, p.end, p.end)
			v := s.vector()
			build.VPBROADCASTD(at(tails, row).Offset(offset), v)
			s.add(p.end, v, v)
			s.max(v, p.makespan, p.makespan)
			before = p.head
		}
		s.move(before, at(state, row))
	})
	least, leastStep := s.copied(best), s.copied(bestStep)
	minusOne = s.ones()
	for _, p := range group {
		s.keepLeast(p.makespan, step, least, leastStep, own, dir)
		advance(minusOne, step, step)
	}
	s.move(least, best)
	s.move(leastStep, bestStep)
	build.ADDQ(operand.I8(dir*len(group)*s.laneBytes), times)
	build.ADDQ(operand.I8(dir*len(group)*s.laneBytes), tails)
	build.SUBQ(operand.U8(len(group)), steps)
	build.JG(operand.LabelRef("group"))
	finish()
}

// keptLanes returns the mask that addKept needs at a step.
func (s isa) keptLanes(own operand.Mem, step vector) operand.Op {
	if s.avx512() {
		mask := build.K()
		s.compare(notEqual, own, step, mask)
		return mask
	}
	mask := s.vector()
	s.equal(own, step, mask)
	return mask
}

// addKept adds a processing time to the heads, but not in the lane that has removed
// the job: a job of zero times changes no head.
func (s isa) addKept(time operand.Mem, kept operand.Op, heads vector) {
	v := s.vector()
	build.VPBROADCASTD(time, v)
	if s.avx512() {
		s.add(v, heads, kept, heads)
		return
	}
	build.VPANDN(v, kept, v)
	s.add(v, heads, heads)
}

// keepLeast updates least and leastStep in the lanes that have passed their own job.
func (s isa) keepLeast(makespan, step, least, leastStep vector, own operand.Mem, dir int) {
	if s.avx512() {
		passed, better := build.K(), build.K()
		if dir > 0 {
			s.compareSigned(lessEqual, step, s.copied(own), passed)
			s.compare(less, least, makespan, passed, better)
		} else {
			s.compareSigned(lessEqual, own, step, passed)
			s.compare(lessEqual, least, makespan, passed, better)
		}
		s.moveMasked(makespan, better, least)
		s.moveMasked(step, better, leastStep)
		return
	}
	mask := s.copied(own)
	if dir > 0 {
		s.greater(step, mask, mask)
	} else {
		s.greater(mask, step, mask)
	}
	build.VPOR(mask, makespan, makespan)
	smaller := s.vector()
	s.min(makespan, least, smaller)
	if dir > 0 {
		s.equal(smaller, least, mask)
		build.VPBLENDVB(mask, leastStep, step, leastStep)
	} else {
		s.equal(smaller, makespan, mask)
		build.VPBLENDVB(mask, step, leastStep, leastStep)
	}
	s.move(smaller, least)
}
