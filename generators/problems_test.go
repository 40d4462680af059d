package generators

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
)

// Every entry of the table generates, writes, reads back and solves an instance.
func TestEveryProblemIsWhole(t *testing.T) {
	for _, p := range Problems() {
		t.Run(p.Name, func(t *testing.T) {
			expect.OK(t, p.Default.Check())
			if p.Default.Problem != p.Problem || p.kind.input() != p.Input || p.Accepts == nil {
				t.Fatal("the entry's problem, default algorithm and kind do not match, or it lacks Accepts")
			}
			if (p.Model.Write == nil) != (p.Model.Algorithm == nil) {
				t.Error("a model needs both Write and Algorithm")
			}
			generated, err := Generate(Recipe{Kind: p.Input, N: []int{7}, M: []int{3}, PerSize: 1})
			expect.OK(t, err)
			path, err := Write(t.TempDir(), generated[0])
			expect.OK(t, err)
			read, err := Open(path, Detect)
			expect.OK(t, err)
			want, err := generated[0].Load()
			expect.OK(t, err)
			got, err := read[0].Load()
			expect.OK(t, err)
			if read[0].Input != p.Input || checksum(got) != checksum(want) {
				t.Errorf("%s reads back as %+v", generated[0].Name, read[0])
			}
			fresh, err := Fresh(read, 1)
			expect.OK(t, err)
			if !slices.Equal(fresh[0].Features, read[0].Features) {
				t.Errorf("a fresh instance has %v, want %v", fresh[0].Features, read[0].Features)
			}
			_, err = solver.Run(context.Background(), p.Default, got, nil, solver.Budget{Iterations: 2}, 1)
			expect.OK(t, err)
		})
	}
}

// errOf returns the error of a call with two results.
func errOf[T any](_ T, err error) error { return err }

func TestBadArguments(t *testing.T) {
	sized := func(kind string, n, m, perSize int) error {
		return errOf(Generate(Recipe{Kind: kind, N: []int{n}, M: []int{m}, PerSize: perSize}))
	}
	var noCache *Cache
	for _, c := range []struct {
		err  error
		want string
	}{
		{errOf(Generate(Recipe{})), "unknown generator"},
		{errOf(Generate(Recipe{Kind: "flowshop", Sizes: [][]int{nil}})), "give the sizes"},
		{sized("flowshop", -1, 2, 1), "outside the limits"},
		{sized("parallel", math.MaxInt, 2, 1), "outside the limits"},
		{sized("flowshop", 2, 2, -1), "at least 1"},
		{errOf(Taillard(0, 0, 1)), "outside the limits"},
		{errOf(Taillard(2, 2, -1)), "seed -1"},
		{errOf(Fresh([]Instance{{}}, 1)), "no instance like"},
		{errOf(Open("ta001", "rows")), "unknown layout"},
		{errOf(Open("", Detect)), "name an instance file"},
		{errOf(FileWithLayout("problems.go", "rows")), "unknown layout"},
		{errOf(File(t.TempDir())), "directory"},
		{errOf(ReadSolution("problems.go", -1)), "at least one sequence"},
		{errOf(Write(t.TempDir(), Instance{})), "empty name"},
		{errOf(Instance{}.Load()), "zero Instance"},
		{errOf(noCache.Load(Named("x"))), "only a name"},
		{errOf(Set("")), "unknown instance set"},
	} {
		expect.Error(t, c.err, c.want)
	}
}
