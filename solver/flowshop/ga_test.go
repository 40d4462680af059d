package flowshop

import (
	"context"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver"
)

// searches are the algorithms that take a budget.
var searches = []*solver.Algorithm{
	IG, TunedIG, TunedIG2, GA, HGA, LCSGA, Random, Annealing, ILS, Spirit, ReevesGA, ChenGA, MurataGA, AAGA, MMMAS, PACO,
}

func TestEvaluateIsTheRecurrence(t *testing.T) {
	r := rng.New(1)
	for range 100 {
		in := randomInstance(r, 1+r.IntN(20), 1+r.IntN(9), 99, 0.1)
		within(t, in, 1, func(s *sequence) {
			if jobs := r.Perm(make([]int, in.n)); s.evaluate(jobs) != plainMakespan(in, jobs) {
				t.Errorf("%v: %d, want %d", jobs, s.evaluate(jobs), plainMakespan(in, jobs))
			}
		})
	}
}

// Run verifies every solution, so this finds any that is invalid or misreported.
func TestSearchesOnAnyInstanceAndBudget(t *testing.T) {
	for _, a := range searches {
		t.Run(a.Name, rapid.MakeCheck(func(t *rapid.T) {
			in, r := drawInstance(t)
			params := solver.Values{}
			for _, p := range a.Params {
				value := rapid.SampledFrom([]string{
					"", "", "0", "1", "2", "3", "true", "false", "ranking", "elitist", "1X", "PMX", "OX", "GPX", "UOB", "SB2OX", "swap", "position",
				}).Draw(t, p.Name)
				if _, err := p.Check(value); err == nil {
					params[p.Name] = value
				}
			}
			budget := solver.Budget{Clock: solver.Work, Milliseconds: rapid.SampledFrom([]float64{1e-6, 0.3, 10}).Draw(t, "ms")}
			result, err := solver.Run(context.Background(), a, in, params, budget, r.Uint64())
			if err != nil || result.Objective < in.LowerBound() || result.Trace[len(result.Trace)-1].Objective != result.Objective {
				t.Fatal(result, err)
			}
		}))
	}
}

func TestGeneticAlgorithmsFindTheOptimum(t *testing.T) {
	in := randomInstance(rng.New(3), 8, 6, 99, 0)
	optimum := in.longest
	for _, jobs := range combin.Permutations(in.n, in.n) {
		optimum = min(optimum, plainMakespan(in, jobs))
	}
	for _, a := range []*solver.Algorithm{GA, HGA, LCSGA} {
		result, err := solver.Run(context.Background(), a, in, solver.Values{"P_m": "0.3"}, solver.Budget{Clock: solver.Work, Milliseconds: 300}, 1)
		if expect.OK(t, err); result.Objective != optimum {
			t.Errorf("%s: %d, and the optimum is %d", a.Name, result.Objective, optimum)
		}
	}
}

// Fig. 3 of the paper evaluates P_size sequences after each mating, at n·m steps each.
func TestReevaluationCostsAPopulationAMating(t *testing.T) {
	const n, m, size, matings = 12, 5, 30, 200
	in := randomInstance(rng.New(5), n, m, 99, 0)
	for _, a := range []*solver.Algorithm{GA, HGA} {
		run := func(reevaluate string, budget solver.Budget) solver.Result {
			params := solver.Values{"P_size": "30", "reevaluate": reevaluate}
			result, err := solver.Run(t.Context(), a, in, params, budget, 1)
			expect.OK(t, err)
			return result
		}
		// Under a budget of matings, the charge changes nothing.
		byMatings := solver.Budget{Iterations: matings}
		if free, paid := run("false", byMatings), run("true", byMatings); !slices.Equal(free.Trace, paid.Trace) {
			t.Errorf("%s takes another path: %v and %v", a.Name, free.Trace, paid.Trace)
		}

		// So the same matings take just the population's evaluations longer.
		const ms = 20
		free := run("false", solver.Budget{Clock: solver.Work, Milliseconds: ms})
		further := float64((free.Iterations-1)*size*n*m) / Problem.StepsPerMs
		paid := run("true", solver.Budget{Clock: solver.Work, Milliseconds: ms + further})
		if free.Iterations < 10 || paid.Iterations != free.Iterations {
			t.Errorf("%s: %d matings without the charge, and %d with it", a.Name, free.Iterations, paid.Iterations)
		}

		// On the CPU clock the evaluations are real, and Run verifies the outcome.
		run("true", solver.Budget{Clock: solver.CPU, Milliseconds: 2})
	}
}

func TestSelectionFollowsItsParameters(t *testing.T) {
	const size, draws = 5, 20_000
	for _, c := range []struct {
		selection, contestants string
		best                   float64 // the chance of the best member: contestants/size in a tournament
	}{
		{"tournament", "1", 0.2}, {"tournament", "2", 0.4}, {"tournament", "4", 0.8}, {"tournament", "9", 1},
		{"ranking", "4", 5.0 / 15},
	} {
		pick := selection(solver.Values{"selection": c.selection, "tournament_size": c.contestants})
		r := rng.New(1)
		wins := 0.0
		for range draws {
			if pick(r, size) == 0 {
				wins++
			}
		}
		expect.Near(t, c.selection+" of "+c.contestants, wins/draws, c.best, 0.015, 1)
	}
}

func TestLCSTreatmentsStartFromTheSamePopulation(t *testing.T) {
	in := randomInstance(rng.New(1), 30, 5, 99, 0)
	start := func(params solver.Values) []solver.Point {
		result, err := solver.Run(context.Background(), LCSGA, in, params, solver.Budget{Iterations: 3}, 7)
		expect.OK(t, err)
		return slices.DeleteFunc(result.Trace, func(p solver.Point) bool { return p.Spent > 0 })
	}
	if a, b := start(nil), start(solver.Values{"crossover": "1X", "P_c": "0.7", "P_m": "0.005"}); len(a) < 2 || !slices.Equal(a, b) {
		t.Errorf("%v and %v", a, b)
	}
}

// On two machines, CDS is Johnson's rule, which is optimal.
func TestJohnsonSequences(t *testing.T) {
	r := rng.New(1)
	for range 20 {
		in := randomInstance(r, 6, 2, 20, 0.1)
		within(t, in, 1, func(s *sequence) {
			got := plainMakespan(in, s.johnsonSequences()[0])
			if slices.ContainsFunc(combin.Permutations(6, 6), func(jobs []int) bool { return plainMakespan(in, jobs) < got }) {
				t.Errorf("%d is not optimal for %v", got, in.times)
			}
		})
	}
}

func TestBestSwapAgainstBruteForce(t *testing.T) {
	r := rng.New(1)
	in := randomInstance(r, 9, 4, 99, 0)
	within(t, in, 1, func(s *sequence) {
		k, jobs := newPortable(in), r.Perm(make([]int, in.n))
		k.load(jobs)
		var makespans []int
		for _, pair := range combin.Combinations(in.n, 2) {
			swapped := slices.Clone(jobs)
			swapped[pair[0]], swapped[pair[1]] = swapped[pair[1]], swapped[pair[0]]
			makespans = append(makespans, plainMakespan(in, swapped))
		}
		a, b, best := s.bestSwap(k, nil)
		if c, d, _ := s.bestSwap(k, []placement{{jobs[a], b}}); best != slices.Min(makespans) || c == a && d == b {
			t.Errorf("the best swap gives %d, want %d; or its tabu is ignored", best, slices.Min(makespans))
		}
	})
}
