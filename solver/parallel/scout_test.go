package parallel

import (
	"context"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/internal/simd"
	"github.com/doelab/doelab/solver"
)

// The largest times lie on both sides of the narrow lanes' limits.
func TestEveryKernelSearchesAsThePlainOneDoes(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := rng.New(rapid.Uint64().Draw(rt, "seed"))
		longestTime := rapid.SampledFrom([]int{0, 9, 99, 32_000, 32_002, MaxTime}).Draw(rt, "longest time")
		longestSetup := rapid.SampledFrom([]int{0, 9, 124, 255, 256, MaxTime}).Draw(rt, "longest setup")
		upTo := func(most int) int { return min(most, r.IntN(most+most/4+1)) }
		in, err := New(rapid.IntRange(1, 70).Draw(rt, "n"), rapid.IntRange(1, 7).Draw(rt, "m"),
			func(int, int) int { return upTo(longestTime) }, func(int, int, int) int { return upTo(longestSetup) })
		if err != nil {
			rt.Fatal(err)
		}
		params := solver.Values{"preset": rapid.SampledFrom([]string{"GA2", "GAStd3"}).Draw(rt, "preset"), "P_size": "4"}
		budget := solver.Budget{Clock: solver.Work, Milliseconds: rapid.Float64Range(0.1, 20).Draw(rt, "ms")}
		var plain string
		for set := range simd.Supported() + 1 {
			t.Setenv("DOELAB_KERNEL", set.String())
			result, err := solver.Run(context.Background(), GA, in, params, budget, 1)
			if err != nil {
				rt.Fatal(err)
			}
			outcome := fmt.Sprint(result.Sequences, result.Iterations, result.Used, result.Trace)
			if set == simd.Portable {
				plain = outcome
			} else if outcome != plain {
				rt.Fatalf("%v gives\n%s\nand the plain search\n%s", set, outcome, plain)
			}
		}
	})
}
