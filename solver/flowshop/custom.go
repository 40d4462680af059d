package flowshop

import (
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/solver"
)

// A Sequence is what an algorithm of your own works on: an order of some or all
// of the jobs, on the fastest kernel that the processor has. Its methods charge
// the work clock as the built-in algorithms do; k below is its length. Jobs and
// positions count from 0. It is not safe for concurrent use.
//
// A call with a bad argument ends the run: the task's meter expires, and
// [solver.Run] returns an error that names the call. That call and all later
// ones do nothing and return zeros, so a search need not check each step.
type Sequence struct {
	s *sequence
	// holds says, by job, whether the sequence has it. seen is scratch of that shape.
	holds, seen []bool
	// known is set while s.makespan is that of s.jobs.
	known bool
	best  snapshot
	err   error
}

// NewSequence returns an empty sequence for the task that [solver.Run] gives a search.
func NewSequence(task solver.Task) *Sequence {
	if err := accepts(task.Instance); err != nil {
		err = fmt.Errorf("flowshop.NewSequence: %w", err)
		task.Meter.Fail(err)
		return &Sequence{err: err}
	}
	if task.Meter == nil {
		return &Sequence{err: errors.New("flowshop.NewSequence: the task has no Meter; call it from a Search")}
	}
	s := newSequence(task)
	return &Sequence{s: s, holds: make([]bool, s.n), seen: make([]bool, s.n), known: true}
}

var errUnmade = errors.New("a flowshop.Sequence must come from NewSequence")

// Err returns the first fault in the use of the sequence, if there was one.
func (q *Sequence) Err() error {
	if q == nil || q.s == nil && q.err == nil {
		return errUnmade
	}
	return q.err
}

// Len returns the number of jobs in the sequence.
func (q *Sequence) Len() int {
	if q == nil || q.s == nil {
		return 0
	}
	return len(q.s.jobs)
}

// Jobs returns a copy of the order.
func (q *Sequence) Jobs() []int {
	if q.Len() == 0 {
		return nil
	}
	return slices.Clone(q.s.jobs)
}

// Load replaces the sequence by some distinct jobs. It costs nothing.
func (q *Sequence) Load(jobs []int) {
	if q.Err() != nil || !q.areDistinct("Load", jobs) {
		return
	}
	q.s.load(jobs, 0)
	copy(q.holds, q.seen)
	q.known = false
}

// Restore is [Sequence.Load] for an order whose makespan the search knows from
// earlier, so that [Sequence.Makespan] need not charge for it again.
func (q *Sequence) Restore(jobs []int, makespan int) {
	q.Load(jobs)
	if q.Err() != nil {
		return
	}
	if actual := q.s.kernel.makespan(); actual != makespan {
		q.fail("Restore", "these jobs have the makespan %d, not %d", actual, makespan)
		return
	}
	q.s.makespan = makespan
	q.known = true
}

// Remove takes out the job at a position, and returns it. It costs nothing.
func (q *Sequence) Remove(position int) (job int) {
	if q.Err() != nil || !q.isPosition("Remove", position, q.Len()) {
		return 0
	}
	job = q.s.remove(position)
	q.holds[job] = false
	q.known = false
	return job
}

// Insert puts a job before a position, or at the end for position Len. It costs nothing.
func (q *Sequence) Insert(job, position int) {
	if q.Err() != nil || !q.lacks("Insert", job) || !q.isPosition("Insert", position, q.Len()+1) {
		return
	}
	q.s.insert(job, move{to: position})
	q.holds[job] = true
	q.known = false
}

// BestInsertion returns the first position that gives the least makespan with
// one more job, and that makespan. It changes nothing, and costs 3·(k+1)·m steps.
func (q *Sequence) BestInsertion(job int) (position, makespan int) {
	if q.Err() != nil || !q.lacks("BestInsertion", job) {
		return 0, 0
	}
	best := q.s.bestInsertion(job)
	return best.to, best.makespan
}

// InsertBest puts each job in turn where [Sequence.BestInsertion] says, at that price.
func (q *Sequence) InsertBest(jobs ...int) {
	for _, job := range jobs {
		if q.Err() != nil || !q.lacks("InsertBest", job) {
			return
		}
		q.s.insert(job, q.s.bestInsertion(job))
		q.holds[job] = true
		q.known = true
	}
}

// NEH replaces the sequence by that of the algorithm [NEH], at its price.
func (q *Sequence) NEH() {
	q.Load(nil)
	if q.Err() == nil {
		q.InsertBest(q.s.LongestFirst()...)
	}
}

// Makespan returns the makespan of the sequence. It costs k·m steps after Load,
// Remove or Insert, and otherwise nothing, since the makespan is then known.
func (q *Sequence) Makespan() int {
	if q.Err() != nil {
		return 0
	}
	if !q.known {
		q.s.meter.Charge(q.Len() * q.s.m)
		q.s.makespan = q.s.kernel.makespan()
		q.known = true
	}
	return q.s.makespan
}

// LocalSearch moves jobs to their best positions, in an order drawn from the
// task's seed, until no move helps or the budget ends. It is the search of [IG],
// and costs a Makespan and 3·k·m steps for each job that it tries.
func (q *Sequence) LocalSearch() {
	if q.Err() != nil || q.Len() == 0 {
		return
	}
	q.Makespan()
	q.s.localSearch()
}

// KeepIfBest saves the sequence, which must have every job, if it beats all that
// were saved before, and notes it in the run's trace. It costs a Makespan.
func (q *Sequence) KeepIfBest() {
	if q.Err() != nil {
		return
	}
	if q.Len() < q.s.n {
		q.fail("KeepIfBest", "the sequence has only %d of the %d jobs; insert the others first", q.Len(), q.s.n)
		return
	}
	makespan := q.Makespan()
	if q.best.jobs == nil {
		q.best = q.s.snapshot()
		q.s.meter.Improved(makespan)
	}
	q.s.keepIfBetter(&q.best)
}

// Best returns the best saved sequence, for a search to return. If none was
// saved, it saves the present one.
func (q *Sequence) Best() solver.Solution {
	if q.Err() == nil && q.best.jobs == nil {
		q.KeepIfBest()
	}
	if err := q.Err(); err != nil {
		return solver.Solution{Err: err}
	}
	return q.s.solution(snapshot{slices.Clone(q.best.jobs), q.best.makespan})
}

func (q *Sequence) fail(method, format string, args ...any) {
	q.err = fmt.Errorf("flowshop.Sequence.%s: %s", method, fmt.Sprintf(format, args...))
	q.s.meter.Fail(q.err)
}

// The checks that follow fail the sequence when they return false.

func (q *Sequence) isPosition(method string, position, count int) bool {
	if position < 0 || position >= count {
		q.fail(method, "there is no position %d in a sequence of %d jobs; they count from 0", position, q.Len())
	}
	return q.err == nil
}

func (q *Sequence) isJob(method string, job int) bool {
	if job < 0 || job >= q.s.n {
		q.fail(method, "there is no job %d; jobs are 0 to %d", job, q.s.n-1)
	}
	return q.err == nil
}

func (q *Sequence) lacks(method string, job int) bool {
	if q.isJob(method, job) && q.holds[job] {
		q.fail(method, "job %d is in the sequence already; remove it first", job)
	}
	return q.err == nil
}

// areDistinct leaves the jobs marked in seen.
func (q *Sequence) areDistinct(method string, jobs []int) bool {
	clear(q.seen)
	for _, job := range jobs {
		if !q.isJob(method, job) {
			return false
		}
		if q.seen[job] {
			q.fail(method, "job %d appears twice", job)
			return false
		}
		q.seen[job] = true
	}
	return true
}
