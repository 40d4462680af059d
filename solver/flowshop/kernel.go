package flowshop

import "github.com/doelab/doelab/internal/simd"

// A move is a position for a job and the makespan with the job there.
type move struct{ to, makespan int }

// A kernel follows the edits of one sequence and evaluates insertions into it.
// Of equally good positions it returns the first. No method allocates.
type kernel interface {
	name() string
	load(jobs []int)
	insert(position, job int)
	remove(position int)
	makespan() int
	// evaluate gives the makespan of another order of jobs, if the kernel is faster at that than plain Go.
	evaluate(jobs []int) (makespan int, ok bool)
	// bestInsertion tries a job at every position, and tried gives the makespan that it found at one.
	bestInsertion(job int) move
	tried(position int) int
	// copyHeads gives the machines' completion times before a position.
	copyHeads(position int, heads []int)
	// lanes is the number of jobs that bestMoves evaluates for the price of one.
	lanes() int
	// bestMoves finds, for the job at each position in from, the best position
	// in the sequence without that job. If none beats the current makespan, the
	// move has that makespan and any position.
	bestMoves(from []int, best []move)
}

// newKernel returns the fastest kernel for an instance on this processor.
// DOELAB_KERNEL=portable turns the vector kernels off, and avx2 turns AVX-512 off.
func newKernel(in *Instance) kernel {
	kernels := vectorKernels(in)
	usable := min(len(kernels), int(simd.Chosen()))
	if usable == 0 {
		return newPortable(in)
	}
	return kernels[usable-1]()
}
