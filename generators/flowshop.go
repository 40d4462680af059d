package generators

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// flowshopKind is the kind of flowshop instances. Its variants are the
// distributions of the processing times.
type flowshopKind struct{}

func (flowshopKind) input() string { return flowshop.Problem.Input }

// marks is false because a flowshop file may hold nothing but numbers.
func (flowshopKind) marks(string) bool { return false }

func (flowshopKind) checkSize(jobs, machines int) error { return flowshop.CheckSize(jobs, machines) }

func (flowshopKind) bytes(jobs, machines int) int { return 8 * jobs * machines }

func (flowshopKind) variants(r Recipe) ([]Feature, error) {
	if r.Setups != nil {
		return nil, errForeignVariant
	}
	if len(r.Distributions) == 0 {
		return []Feature{{}}, nil
	}
	var variants []Feature
	for _, name := range r.Distributions {
		if _, err := distributionNamed(name); err != nil {
			return nil, err
		}
		variants = append(variants, Feature{"distribution", name})
	}
	return variants, nil
}

func (flowshopKind) name(c cell) string {
	name := fmt.Sprintf("fs-%dx%d", c.n, c.m)
	if c.variant.Value != "" && c.variant.Value != defaultDistribution {
		name += "-" + c.variant.Value
	}
	return name
}

func (flowshopKind) generate(c cell, seed int) (solver.Instance, error) {
	d, err := distributionNamed(cmp.Or(c.variant.Value, defaultDistribution))
	if err != nil {
		return nil, err
	}
	return d.generate(c.n, c.m, seed)
}

func distributionNamed(name string) (distribution, error) {
	if i := slices.Index(Distributions(), name); i >= 0 {
		return distributions[i], nil
	}
	return distribution{}, suggest.Unknown("distribution", name, slices.Sorted(slices.Values(Distributions())))
}

func (flowshopKind) read(path, text string, layout Layout) ([]Instance, error) {
	set, err := parseFlowshops(newScanner(path, text), layout)
	for i, in := range set {
		switch {
		case len(set) == 1:
			set[i].Name = textfile.Stem(path)
			set[i].Path = path
		case in.Name == "":
			set[i].Name = fmt.Sprintf("%s-%d", textfile.Stem(path), i+1)
		}
	}
	return set, err
}
