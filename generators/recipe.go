package generators

import (
	"errors"
	"fmt"
	"slices"
)

// MaxInstances is the largest set.
const MaxInstances = 100_000

// A Recipe describes a generated set: PerSize instances for each combination of
// its lists. An instance depends on the Seed and on its own name alone, so a
// longer list or a larger PerSize keeps the instances that were there.
type Recipe struct {
	// Kind is one of [Kinds], such as "flowshop" or "parallel".
	Kind string
	// N and M are the numbers of jobs and machines. Sizes lists pairs of the two
	// instead, where not every combination is wanted.
	N, M  []int
	Sizes [][]int
	// Distributions are those of a flowshop's times: "taillard", the default, or
	// Iyer and Saxena's "uniform" and "normal". They make the feature "distribution".
	Distributions []string
	// Setups are the longest setup times of parallel machines, which make the
	// feature "setup". The default is the benchmark's 9, 49, 99 and 124.
	Setups  []int
	PerSize int
	Seed    uint64
}

var errForeignVariant = errors.New(
	"setup is for parallel machines, and distribution for flowshops; remove the one that does not apply")

// Generate lists the instances of a recipe.
func Generate(r Recipe) ([]Instance, error) {
	cells, err := r.cells()
	if err != nil {
		return nil, err
	}
	if r.PerSize < 1 || r.PerSize > MaxInstances/len(cells) {
		return nil, fmt.Errorf("per_size must be at least 1, and a set holds at most %d instances", MaxInstances)
	}
	var set []Instance
	for _, c := range cells {
		for k := 1; k <= r.PerSize; k++ {
			set = append(set, c.seeded(fmt.Sprintf("%s-%d", c.name(), k), r.Seed))
		}
	}
	return set, nil
}

// Fresh returns, for each instance of a set, a newly generated one of the same
// size and kind. It fails for instances that doelab cannot read.
func Fresh(set []Instance, seed uint64) ([]Instance, error) {
	fresh, counts := make([]Instance, len(set)), map[cell]int{}
	for i, in := range set {
		if in.cell.kind == nil {
			return nil, fmt.Errorf("no instance like %s can be generated", in.Name)
		}
		counts[in.cell]++
		fresh[i] = in.cell.seeded(fmt.Sprintf("fresh-%s-%d", in.cell.name(), counts[in.cell]), seed)
	}
	return fresh, nil
}

func (r Recipe) sizes() ([][]int, error) {
	notPair := func(size []int) bool { return len(size) != 2 }
	switch {
	case len(r.Sizes) > 0 && r.N == nil && r.M == nil && !slices.ContainsFunc(r.Sizes, notPair):
		return r.Sizes, nil
	case len(r.N) == 0 || len(r.M) == 0 || r.Sizes != nil:
		return nil, errors.New("give the sizes to generate, either as n = [20, 50] and m = [5, 10], or as sizes = [[20, 5], [50, 10]]")
	case len(r.N)*len(r.M) > MaxInstances:
		return nil, fmt.Errorf("a set holds at most %d instances", MaxInstances)
	}
	var sizes [][]int
	for _, n := range r.N {
		for _, m := range r.M {
			sizes = append(sizes, []int{n, m})
		}
	}
	return sizes, nil
}

func (r Recipe) cells() ([]cell, error) {
	k, err := kindNamed(r.Kind)
	if err != nil {
		return nil, err
	}
	variants, err := k.variants(r)
	if err != nil {
		return nil, err
	}
	sizes, err := r.sizes()
	if err != nil {
		return nil, err
	}
	var cells []cell
	seen := map[cell]bool{}
	for _, size := range sizes {
		if err := k.checkSize(size[0], size[1]); err != nil {
			return nil, err
		}
		for _, variant := range variants {
			c := cell{kind: k, n: size[0], m: size[1], variant: variant}
			if seen[c] {
				return nil, fmt.Errorf("%s is listed twice; remove one", c.name())
			}
			seen[c] = true
			cells = append(cells, c)
		}
		if len(cells) > MaxInstances {
			break // Generate refuses so many
		}
	}
	return cells, nil
}
