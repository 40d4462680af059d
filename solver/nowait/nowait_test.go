package nowait

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/internal/operators"
)

func draw(t *rapid.T, maxJobs int) (*flowshop.Instance, solver.Values) {
	n, m := rapid.IntRange(1, maxJobs).Draw(t, "n"), rapid.IntRange(1, 5).Draw(t, "m")
	in, err := flowshop.New(rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(0, 99), m, m), n, n).Draw(t, "times"))
	if err != nil {
		t.Fatal(err)
	}
	return in, solver.Values{"objective": rapid.SampledFrom([]string{"makespan", "flowtime"}).Draw(t, "objective")}
}

func objective(in solver.Instance, params solver.Values, jobs []int) int {
	s, err := evaluate(in, params, [][]int{jobs})
	if err != nil {
		panic(err)
	}
	return s.Objective
}

func TestFastMovesEqualFullEvaluation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, params := draw(t, 10)
		var tr *tour
		probe := *VNS
		probe.Search = func(task solver.Task) solver.Solution {
			tr = newTour(task)
			return VNS.Search(task)
		}
		if _, err := solver.Run(context.Background(), &probe, in, params, solver.Budget{Iterations: 1}, rapid.Uint64().Draw(t, "seed")); err != nil {
			t.Fatal(err)
		}
		jobs := tr.rand.Perm(make([]int, tr.n))
		if tr.load(jobs); tr.cost != objective(in, params, jobs) {
			t.Fatalf("cost %d, want %d", tr.cost, objective(in, params, jobs))
		}
		for _, pair := range combin.Cartesian([]int{tr.n, tr.n}) {
			i, j := pair[0], pair[1]
			moved, swapped := slices.Clone(jobs), slices.Clone(jobs)
			operators.Move(moved, i, j)
			swapped[i], swapped[j] = swapped[j], swapped[i]
			if at, change := tr.nextInsertion(i+1, j+1, math.MaxInt/2); i != j && (at != j+1 || tr.cost+change != objective(in, params, moved)) {
				t.Fatalf("moving %d to %d changes the cost by %d", i, j, change)
			}
			if at, change := tr.nextSwap(i+1, j+1, math.MaxInt/2); i < j && (at != j+1 || tr.cost+change != objective(in, params, swapped)) {
				t.Fatalf("swapping %d and %d changes the cost by %d", i, j, change)
			}
		}
		// The last job that NEH inserts can be nowhere better.
		tr.randomNEH(jobs)
		if at, _ := tr.nextInsertion(slices.Index(tr.jobs, jobs[tr.n-1]), 1, 0); at != 0 {
			t.Fatalf("NEH missed position %d", at)
		}
	})
}

func TestAlgorithmsAgainstEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in, params := draw(t, 6)
		n, _ := in.Size()
		optimum := math.MaxInt
		for _, jobs := range combin.Permutations(n, n) {
			optimum = min(optimum, objective(in, params, jobs))
		}
		for _, a := range []*solver.Algorithm{GA, VNS, GAVNS} {
			for _, ms := range []float64{1e-6, 3} {
				r, err := solver.Run(context.Background(), a, in, params, solver.Budget{Clock: solver.Work, Milliseconds: ms}, 1)
				if err != nil || r.Objective < optimum || a == GAVNS && ms > 1 && r.Objective != optimum {
					t.Fatalf("%s gives %d, %v; the optimum is %d", a.Name, r.Objective, err, optimum)
				}
			}
		}
	})
}
