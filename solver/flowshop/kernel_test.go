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
	"github.com/doelab/doelab/solver/internal/operators"
)

func randomInstance(r *rng.Rand, n, m, longest int, zeros float64) *Instance {
	times := make([][]int, n)
	for j := range times {
		times[j] = make([]int, m)
		for i := range times[j] {
			if r.Float64() >= zeros {
				times[j][i] = r.IntN(longest + 1)
			}
		}
	}
	in, err := New(times)
	if err != nil {
		panic(err)
	}
	return in
}

// drawInstance covers ties (times up to 1), 16-bit lanes near their limit,
// 32-bit lanes, and times too long for any lane.
func drawInstance(t *rapid.T) (*Instance, *rng.Rand) {
	n, m := rapid.IntRange(1, 70).Draw(t, "n"), rapid.IntRange(1, 23).Draw(t, "m")
	longest := rapid.SampledFrom([]int{0, 1, 99, 65534 / (n + m), 70000 / (n + m), 1_000_000, MaxTime}).Draw(t, "longest")
	r := rng.New(rapid.Uint64().Draw(t, "seed"))
	return randomInstance(r, n, m, longest, rapid.SampledFrom([]float64{0, 0.3}).Draw(t, "zeros")), r
}

func plainMakespan(in *Instance, jobs []int) int { return plainHeads(in, jobs)[in.m-1] }

// plainHeads is the textbook recurrence.
func plainHeads(in *Instance, jobs []int) []int {
	end := make([]int, in.m+1)
	for _, job := range jobs {
		for i := range in.m {
			end[i+1] = max(end[i], end[i+1]) + in.Time(job, i)
		}
	}
	return end[1:]
}

func bruteInsertions(in *Instance, jobs []int, job int) []int {
	makespans := make([]int, len(jobs)+1)
	for t := range makespans {
		makespans[t] = plainMakespan(in, slices.Insert(slices.Clone(jobs), t, job))
	}
	return makespans
}

func allKernels(in *Instance) []kernel {
	kernels := []kernel{newPortable(in)}
	for _, create := range vectorKernels(in) {
		kernels = append(kernels, create())
	}
	return kernels
}

func TestKernelsAgreeWithBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, r := drawInstance(t)
		for _, k := range allKernels(in) {
			k.load(r.Perm(make([]int, in.n))) // leaves a longer sequence's data behind
			k.makespan()
			all := r.Perm(make([]int, in.n))
			length := r.IntN(in.n)
			jobs := slices.Clone(all[:length])
			k.load(jobs)
			for _, job := range all[length:min(in.n, length+3)] {
				checkInsertion(t, in, k, jobs, job)
				at := r.IntN(len(jobs) + 1)
				jobs = slices.Insert(jobs, at, job)
				k.insert(at, job)
				checkMoves(t, in, k, jobs, r)
				if at = r.IntN(2 * len(jobs)); at < len(jobs) {
					jobs = slices.Delete(jobs, at, at+1)
					k.remove(at)
				}
			}
		}
	})
}

func checkInsertion(t *rapid.T, in *Instance, k kernel, jobs []int, job int) {
	want := bruteInsertions(in, jobs, job)
	if got := k.bestInsertion(job); got != (move{slices.Index(want, slices.Min(want)), slices.Min(want)}) {
		t.Fatalf("%s: the best insertion is %v, want the first least of %v", k.name(), got, want)
	}
	for position, makespan := range want {
		if got := k.tried(position); got != makespan {
			t.Fatalf("%s: position %d gives %d, want %d", k.name(), position, got, makespan)
		}
	}
}

func checkMoves(t *rapid.T, in *Instance, k kernel, jobs []int, r *rng.Rand) {
	current := plainMakespan(in, jobs)
	if got := k.makespan(); got != current {
		t.Fatalf("%s: makespan %d, want %d", k.name(), got, current)
	}
	from := r.Perm(make([]int, len(jobs)))[:1+r.IntN(min(k.lanes(), len(jobs)))]
	got := make([]move, len(from))
	k.bestMoves(from, got)
	for l, position := range from {
		all := bruteInsertions(in, slices.Delete(slices.Clone(jobs), position, position+1), jobs[position])
		want := move{slices.Index(all, slices.Min(all)), slices.Min(all)}
		if got[l].makespan != want.makespan || want.makespan < current && got[l] != want {
			t.Fatalf("%s: the move from %d is %v, want %v", k.name(), position, got[l], want)
		}
	}
}

// plainLocalSearch is Fig. 1 of Ruiz and Stützle (2007) with no shortcut.
func plainLocalSearch(in *Instance, jobs []int, r *rng.Rand) []int {
	for improved := true; improved; {
		improved = false
		for _, job := range r.Perm(make([]int, in.n)) {
			rest := slices.DeleteFunc(slices.Clone(jobs), func(j int) bool { return j == job })
			if all := bruteInsertions(in, rest, job); slices.Min(all) < plainMakespan(in, jobs) {
				jobs, improved = slices.Insert(rest, slices.Index(all, slices.Min(all)), job), true
			}
		}
	}
	return jobs
}

// within calls use on a new sequence, as a search would.
func within(t testing.TB, in *Instance, seed uint64, use func(*sequence)) {
	t.Helper()
	probe := *NEH
	probe.Search = func(task solver.Task) solver.Solution {
		use(newSequence(task))
		return NEH.Search(task)
	}
	_, err := solver.Run(context.Background(), &probe, in, nil, solver.Budget{Iterations: 1}, seed)
	expect.OK(t, err)
}

func TestLocalSearchTakesThePlainPath(t *testing.T) {
	r := rng.New(1)
	for seed := range uint64(40) {
		in := randomInstance(r, 1+r.IntN(45), 1+r.IntN(8), 20, 0.1)
		start := r.Perm(make([]int, in.n))
		within(t, in, seed, func(s *sequence) {
			s.load(start, plainMakespan(in, start))
			s.localSearch()
			if want := plainLocalSearch(in, start, rng.New(seed)); !slices.Equal(s.jobs, want) {
				t.Errorf("seed %d: %v, want %v", seed, s.jobs, want)
			}
		})
	}
}

func TestIdleTiesAgreeWithBruteForce(t *testing.T) {
	r, broken := rng.New(1), 0
	for seed := range uint64(200) {
		in := randomInstance(r, 2+r.IntN(40), 1+r.IntN(6), 5, 0.1)
		all := r.Perm(make([]int, in.n))
		job, jobs := all[0], all[1:]
		makespans, want, least := bruteInsertions(in, jobs, job), 0, math.MaxInt
		for to, makespan := range makespans {
			upToNext := slices.Clone(jobs[:min(to+1, len(jobs))])
			before := sum(plainHeads(in, upToNext))
			if delay := sum(plainHeads(in, slices.Insert(upToNext, to, job))) - before; makespan == slices.Min(makespans) && delay < least {
				want, least = to, delay
			}
		}
		if want != slices.Index(makespans, slices.Min(makespans)) {
			broken++
		}
		within(t, in, seed, func(s *sequence) {
			s.idleTies = true
			if s.load(jobs, 0); s.bestInsertion(job) != (move{want, slices.Min(makespans)}) {
				t.Errorf("seed %d: %v, want position %d", seed, s.bestInsertion(job), want)
			}
		})
	}
	if broken < 20 {
		t.Errorf("only %d cases had a tie that the rule breaks otherwise than by the first position", broken)
	}
}

func TestSearchIsTheSameOnEveryKernel(t *testing.T) {
	setenv := t.Setenv
	rapid.Check(t, func(t *rapid.T) {
		in, r := drawInstance(t)
		seed, budget := r.Uint64(), solver.Budget{Clock: solver.Work, Milliseconds: 0.1 + 40*r.Float64()}
		a := rapid.SampledFrom(searches).Draw(t, "algorithm")
		var want solver.Result
		for _, name := range []string{"portable", "avx2", ""} {
			setenv("DOELAB_KERNEL", name)
			got, err := solver.Run(context.Background(), a, in, nil, budget, seed)
			if err != nil {
				t.Fatal(err)
			}
			if name == "portable" {
				want = got
			}
			if !slices.Equal(got.Sequences[0], want.Sequences[0]) || got.Iterations != want.Iterations || !slices.Equal(got.Trace, want.Trace) {
				t.Fatalf("%s gives %+v, portable %+v", got.Kernel, got, want)
			}
		}
	})
}

func TestSearchLoopDoesNotAllocate(t *testing.T) {
	in := randomInstance(rng.New(1), 40, 7, 99, 0)
	for i, a := range slices.Concat(searches, searches) {
		name := []string{"portable", ""}[i/len(searches)]
		t.Setenv("DOELAB_KERNEL", name)
		allocations := func(iterations int) float64 {
			return testing.AllocsPerRun(3, func() {
				_, err := solver.Run(context.Background(), a, in, nil, solver.Budget{Iterations: iterations}, 1)
				expect.OK(t, err)
			})
		}
		if short, long := allocations(1), allocations(300); long > short {
			t.Errorf("%s on kernel %q: %v allocations for 1 iteration, %v for 300", a.Name, name, short, long)
		}
	}
}

// Ruiz and Stützle (2007), Table 1 and Fig. 3. The table's rows are the jobs.
func TestCar8Iteration(t *testing.T) {
	in, err := New([][]int{
		{456, 654, 852, 145, 632, 425, 214, 654}, {789, 123, 369, 678, 581, 396, 123, 789},
		{654, 123, 632, 965, 475, 325, 456, 654}, {321, 456, 581, 421, 32, 147, 789, 123},
		{456, 789, 472, 365, 536, 852, 654, 123}, {789, 654, 586, 824, 325, 12, 321, 456},
		{654, 321, 320, 758, 863, 452, 456, 789}, {789, 147, 120, 639, 21, 863, 789, 654},
	})
	expect.OK(t, err)
	within(t, in, 1, func(s *sequence) {
		s.construct(s.LongestFirst())
		if want := []int{6, 2, 3, 0, 7, 1, 4, 5}; !slices.Equal(s.jobs, want) || s.makespan != 8564 {
			t.Errorf("NEH gives %v (%d), want %v (8564)", s.jobs, s.makespan, want)
		}
		removed := []int{4, 0, 3}
		for _, job := range removed {
			s.remove(slices.Index(s.jobs, job))
		}
		s.construct(removed)
		if want := []int{6, 2, 7, 4, 1, 0, 5, 3}; !slices.Equal(s.jobs, want) || s.makespan != 8366 {
			t.Errorf("the iteration gives %v (%d), want %v (8366)", s.jobs, s.makespan, want)
		}
	})
}

// Sequences of several blocks take the paths that renew only part of the heads and tails.
func TestKernelsFollowTheEditsOfLongSequences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := rng.New(rapid.Uint64().Draw(t, "seed"))
		longest := rapid.SampledFrom([]int{99, 100_000}).Draw(t, "longest")
		in := randomInstance(r, rapid.IntRange(60, 135).Draw(t, "n"), rapid.IntRange(1, 6).Draw(t, "m"), longest, 0)
		for _, k := range allKernels(in) {
			all := r.Perm(make([]int, in.n))
			if got, ok := k.evaluate(all); ok && got != plainMakespan(in, all) {
				t.Fatalf("%s: an order evaluates to %d, want %d", k.name(), got, plainMakespan(in, all))
			}
			const added = 6
			jobs := slices.Clone(all[added:])
			k.load(jobs)
			for _, job := range all[:added] {
				checkInsertion(t, in, k, jobs, job)
				from, to := r.IntN(len(jobs)), r.IntN(len(jobs))
				k.remove(from)
				k.insert(to, jobs[from])
				operators.Move(jobs, from, to)
				checkInsertion(t, in, k, jobs, job)
				at := r.IntN(len(jobs) + 1)
				jobs = slices.Insert(jobs, at, job)
				k.insert(at, job)
			}
		}
	})
}
