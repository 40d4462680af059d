package generators

import (
	"cmp"
	"fmt"
	"maps"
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
		if distributions[name] == nil {
			return nil, suggest.Unknown("distribution", name, slices.Sorted(maps.Keys(distributions)))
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
	return distributions[cmp.Or(c.variant.Value, defaultDistribution)](c.n, c.m, seed)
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
