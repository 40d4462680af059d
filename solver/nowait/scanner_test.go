package nowait

import (
	"context"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/internal/simd"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/internal/operators"
)

func randomInstance(t *rapid.T) *flowshop.Instance {
	r := rng.New(rapid.Uint64().Draw(t, "seed"))
	// With three machines, the second gives delays close to the lanes' limit, and the third beyond it.
	longest := rapid.SampledFrom([]int{99, 10_900, 1_000_000}).Draw(t, "longest")
	times := make([][]int, rapid.SampledFrom([]int{1, 2, 3, 9, 30, 31, 62, 63, 64, 65, 130}).Draw(t, "n"))
	for job := range times {
		times[job] = []int{r.IntN(longest + 1), r.IntN(longest + 1), r.IntN(longest + 1)}
	}
	in, err := flowshop.New(times)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// The tours are a local optimum and ever more shaken forms of it, which take each scanner's every path.
func TestEveryScannerFindsThePlainOnesMoves(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		set := simd.Set(rapid.IntRange(0, int(simd.Supported())).Draw(t, "set"))
		var failure string
		probe := *VNS
		probe.Search = func(task solver.Task) solver.Solution {
			tr := newTour(task)
			tr.useKernel(set)
			best := &operators.Individual{Jobs: make([]int, tr.n)}
			tr.build(best)
			tr.descend()
			tr.keepIfBetter(best)
			tr.shake(best)
			for range 8 {
				for i := 1; i <= tr.n; i++ {
					if got, want := tr.scanner.firstInsertion(i), tr.firstInsertion(i); got != want {
						failure = fmt.Sprintf("position %d is inserted at %d, not %d", i, got, want)
					}
					if got, want := tr.scanner.firstSwap(i), tr.firstSwap(i); got != want {
						failure = fmt.Sprintf("position %d is swapped with %d, not %d", i, got, want)
					}
				}
				operators.Mutation(operators.Shift).Once(tr.rand, tr.sequence())
				tr.refresh()
			}
			return solution(best)
		}
		params := solver.Values{"objective": rapid.SampledFrom([]string{"makespan", "flowtime"}).Draw(t, "objective")}
		_, err := solver.Run(context.Background(), &probe, randomInstance(t), params, solver.Budget{Iterations: 1}, 1)
		if err != nil || failure != "" {
			t.Fatal(failure, err)
		}
	})
}
