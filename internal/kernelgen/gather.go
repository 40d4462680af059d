package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// gather emits the AVX-512 routine that copies the times of the job at each
// lane's position into that lane of jobs. AVX2 cannot permute 16-bit lanes.
func (s isa) gather() {
	s.function("gather", "times, positions, jobs", "stride, machines, blocks")
	times, jobs, stride, machines := arg("times"), arg("jobs"), arg("stride"), arg("machines")
	position := s.copied(operand.Mem{Base: arg("positions")})
	width := s.constant(uint64(s.vectorBytes / s.laneBytes))
	permute := build.VPERMW
	if s.laneBytes == 4 {
		permute = build.VPERMD
	}
	repeat("block", arg("blocks"), func() {
		here := build.K()
		s.compare(less, width, position, here)
		eachRow("machine", machines, stride, func(row reg.Register) {
			lanes := s.copied(at(jobs, row))
			permute(at(times, row), position, here, lanes)
			s.move(lanes, at(jobs, row))
		})
		s.sub(width, position, position)
		build.ADDQ(operand.U8(s.vectorBytes), times)
	})
	finish()
}

// order emits the AVX-512 routine that fills times with those of a sequence of jobs, in groups of
// four machines. byMachine has the times by machine and job, in so many chunks of two vectors.
func (s isa) order() {
	s.function("order", "byMachine, jobs, times", "stride, groups, chunks, blocks")
	byMachine, jobs, times := arg("byMachine"), arg("jobs"), arg("times")
	stride, size := arg("stride"), s.chunkSize()
	rows := []reg.Register{immediate(0)}
	for range 3 {
		next := clone(rows[len(rows)-1])
		build.ADDQ(stride, next)
		rows = append(rows, next)
	}
	build.SHLQ(operand.U8(2), stride)
	repeat("block", arg("blocks"), func() {
		source, target := clone(byMachine), clone(times)
		repeat("group", arg("groups"), func() {
			var tables []operand.Mem
			chunk := clone(source)
			for _, row := range rows {
				tables = append(tables, at(chunk, row))
			}
			for r, lanes := range s.lookUp(operand.Mem{Base: jobs}, tables, size, chunk) {
				s.move(lanes, at(target, rows[r]))
			}
			build.ADDQ(stride, source)
			build.ADDQ(stride, target)
		})
		advance(s.vectorBytes, jobs, times)
	})
	finish()
}

// lookUp returns, for each of some tables, its entries at a vector of indices. It goes through
// as many chunks as the routine's argument says, by advancing a register that the tables' addresses share.
func (s isa) lookUp(indices operand.Mem, tables []operand.Mem, size vector, chunk reg.Register) []vector {
	permute := build.VPERMI2W
	if s.laneBytes == 4 {
		permute = build.VPERMI2D
	}
	index := s.copied(indices)
	// A lane holds its index until that index's chunk puts the entry there.
	var entries []vector
	for range tables {
		entries = append(entries, s.copied(index))
	}
	repeat("chunk", arg("chunks"), func() {
		here := build.K()
		s.compare(less, size, index, here)
		for k, table := range tables {
			permute(table.Offset(s.vectorBytes), s.copied(table), here, entries[k])
		}
		s.sub(size, index, index)
		advance(2*s.vectorBytes, chunk)
	})
	return entries
}

// chunkSize returns a register with the number of entries in a chunk: two vectors.
func (s isa) chunkSize() vector { return s.constant(uint64(2 * s.vectorBytes / s.laneBytes)) }
