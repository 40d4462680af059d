// Kernelgen writes the vector routines of the solver package that its flag -pkg names.
// It is a module of its own so that avo is no dependency of doelab. Run it with
// "make generate". Each package's vector_amd64.go describes the routines' data.
package main

import (
	"flag"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

var packages = map[string]func(isa){
	"flowshop": isa.flowshop,
	"nowait":   isa.nowait,
	"parallel": isa.parallel,
}

func main() {
	flag.Parse() // avo has declared the flags
	emit := packages[flag.Lookup("pkg").Value.String()]
	build.ConstraintExpr("!purego")
	for _, vectorBytes := range []int{32, 64} {
		for _, laneBytes := range []int{2, 4} {
			emit(newISA(vectorBytes, laneBytes))
		}
	}
	build.Generate()
}

func (s isa) flowshop() {
	s.slide("openGap", +1)
	s.slide("closeGap", -1)
	s.sweep()
	s.sweepAround()
	s.gaps()
	s.least()
	if s.avx512() {
		s.gather()
		s.order()
		s.join()
	}
	s.scan("scanRight", +1)
	s.scan("scanLeft", -1)
}

func (s isa) nowait() {
	if s.laneBytes == 4 {
		s.firstBelow("firstDetour", false)
		s.firstBelow("firstSwap", true)
	} else if s.avx512() {
		s.arrange()
	}
}

func (s isa) parallel() {
	s.growth()
	s.movable()
}

// immediate returns a register that holds a number.
func immediate(value int) reg.Register {
	r := build.GP64()
	build.MOVQ(operand.U32(value), r)
	return r
}

// advance adds a number to registers.
func advance(by int, registers ...reg.Register) {
	for _, r := range registers {
		build.ADDQ(operand.U32(by), r)
	}
}

// arg loads a function argument into a new register.
func arg(name string) reg.Register {
	return build.Load(build.Param(name), build.GP64())
}

// clone copies r into a new register.
func clone(r reg.Register) reg.Register {
	c := build.GP64()
	build.MOVQ(r, c)
	return c
}

// at addresses base+offset.
func at(base, offset reg.Register) operand.Mem {
	return operand.Mem{Base: base, Index: offset, Scale: 1}
}

// repeat emits a loop that runs body count times, at least once.
func repeat(label string, count reg.Register, body func()) {
	left := clone(count)
	build.Label(label)
	body()
	build.DECQ(left)
	build.JNZ(operand.LabelRef(label))
}

// eachRow emits a loop over the machines, and passes the byte offset of each one's row.
func eachRow(label string, machines, stride reg.Register, body func(row reg.Register)) {
	row := build.GP64()
	build.XORQ(row, row)
	repeat(label, machines, func() {
		body(row)
		build.ADDQ(stride, row)
	})
}

// finish ends a function that has used the upper halves of vector registers.
func finish() {
	build.VZEROUPPER()
	build.RET()
}
