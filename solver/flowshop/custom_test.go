package flowshop

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver"
)

var ample = solver.Budget{Clock: solver.Work, Milliseconds: 1e6}

// runCustom runs a search that is written on a Sequence.
func runCustom(in *Instance, budget solver.Budget, search func(*Sequence, *solver.Meter)) (solver.Result, error) {
	a := &solver.Algorithm{Name: "custom", Problem: Problem, Search: func(task solver.Task) solver.Solution {
		q := NewSequence(task)
		search(q, task.Meter)
		return q.Best()
	}}
	return solver.Run(context.Background(), a, in, nil, budget, 1)
}

func TestSequenceAgreesWithBruteForce(t *testing.T) {
	setenv := t.Setenv
	rapid.Check(t, func(t *rapid.T) {
		in, r := drawInstance(t)
		for _, name := range []string{"portable", "avx2", ""} {
			setenv("DOELAB_KERNEL", name)
			_, err := runCustom(in, ample, func(q *Sequence, meter *solver.Meter) {
				for range 12 {
					editAtRandom(t, in, q, meter, r)
				}
				q.NEH()
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	})
}

// editAtRandom makes one edit, and checks its outcome and its price.
func editAtRandom(t *rapid.T, in *Instance, q *Sequence, meter *solver.Meter, r *rng.Rand) {
	steps := func() int { return int(math.Round(meter.Used() * ample.Milliseconds * Problem.StepsPerMs)) }
	want := q.Jobs()
	others := slices.DeleteFunc(r.Perm(make([]int, in.n)), func(job int) bool { return slices.Contains(want, job) })
	before, price := steps(), 0
	switch edit := r.IntN(6); {
	case edit == 0 && len(want) > 0:
		position := r.IntN(len(want))
		if got := q.Remove(position); got != want[position] {
			t.Errorf("removed %d from position %d of %v", got, position, want)
		}
		want = slices.Delete(want, position, position+1)
		price = len(want) * in.m
	case edit == 1 && len(others) > 0:
		position := r.IntN(len(want) + 1)
		q.Insert(others[0], position)
		want = slices.Insert(want, position, others[0])
		price = len(want) * in.m
	case edit <= 3 && len(others) > 0:
		all := bruteInsertions(in, want, others[0])
		best := slices.Index(all, slices.Min(all))
		if position, makespan := q.BestInsertion(others[0]); position != best || makespan != all[best] {
			t.Errorf("the best insertion is %d at %d, want the first least of %v", makespan, position, all)
		}
		q.InsertBest(others[0])
		want = slices.Insert(want, best, others[0])
		price = 2 * 3 * len(want) * in.m
	case edit == 4:
		want = others
		q.Restore(want, plainMakespan(in, want))
	default:
		want = r.Perm(make([]int, in.n))[:r.IntN(in.n+1)]
		q.Load(want)
		price = len(want) * in.m
	}
	if !slices.Equal(q.Jobs(), want) || q.Makespan() != plainMakespan(in, want) || steps()-before != price {
		t.Errorf("got %v (%d) for %d steps, want %v (%d) for %d",
			q.Jobs(), q.Makespan(), steps()-before, want, plainMakespan(in, want), price)
	}
}

// Written on a Sequence, IG takes the same path at the same price.
func TestSequenceChargesAsIGDoes(t *testing.T) {
	in := randomInstance(rng.New(1), 30, 8, 99, 0)
	budget := solver.Budget{Clock: solver.Work, Milliseconds: 50}
	want, err := solver.Run(context.Background(), IG, in, solver.Values{"T": "0"}, budget, 1)
	expect.OK(t, err)
	got, err := runCustom(in, budget, func(q *Sequence, meter *solver.Meter) {
		q.NEH()
		q.KeepIfBest()
		q.LocalSearch()
		q.KeepIfBest()
		removed := make([]int, 4)
		for meter.Next() {
			incumbent, makespan := q.Jobs(), q.Makespan()
			for i := range removed {
				removed[i] = q.Remove(q.s.rand.IntN(q.Len()))
			}
			q.InsertBest(removed...)
			q.LocalSearch()
			q.KeepIfBest()
			if q.Makespan() > makespan {
				q.Restore(incumbent, makespan)
			}
		}
	})
	expect.OK(t, err)
	if !slices.Equal(got.Trace, want.Trace) || got.Iterations != want.Iterations || got.Used != want.Used {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestBadCallsEndTheRun(t *testing.T) {
	in, err := New([][]int{{1, 2}, {3, 4}, {5, 6}})
	expect.OK(t, err)
	for want, call := range map[string]func(*Sequence){
		"Remove: there is no position 2":      func(q *Sequence) { q.Remove(2) },
		"Remove: there is no position -1":     func(q *Sequence) { q.Remove(-1) },
		"Insert: there is no position 3":      func(q *Sequence) { q.Insert(2, 3) },
		"Insert: there is no job -1":          func(q *Sequence) { q.Insert(-1, 0) },
		"BestInsertion: job 1 is in the":      func(q *Sequence) { q.BestInsertion(1) },
		"InsertBest: job 2 is in the":         func(q *Sequence) { q.InsertBest(2, 2) },
		"Load: there is no job 3":             func(q *Sequence) { q.Load([]int{3}) },
		"Load: job 0 appears twice":           func(q *Sequence) { q.Load([]int{0, 0}) },
		"Restore: .* makespan 3, not 4":       func(q *Sequence) { q.Restore([]int{0}, 4) },
		"KeepIfBest: .* only 2 of the 3 jobs": func(q *Sequence) { q.KeepIfBest() },
	} {
		_, err := runCustom(in, ample, func(q *Sequence, meter *solver.Meter) {
			q.Load([]int{0, 1})
			call(q)
			if meter.Next() {
				t.Errorf("%s: the run goes on", want)
			}
		})
		expect.Error(t, err, "custom: flowshop.Sequence."+want)
	}
	for _, q := range []*Sequence{nil, {}, NewSequence(solver.Task{}), NewSequence(solver.Task{Instance: in})} {
		q.NEH()
		q.Restore(q.Jobs(), q.Makespan())
		q.Insert(q.BestInsertion(q.Remove(0)))
		q.LocalSearch()
		q.KeepIfBest()
		expect.Error(t, q.Best().Err, "NewSequence")
	}
}
