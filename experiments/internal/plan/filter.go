package plan

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/suggest"
)

// A selection keeps the instances whose value under a key is among those wanted.
type selection struct {
	key    string
	wanted []string // nil keeps all
}

// valueOf returns an instance's feature, or its size as fmt prints a pair of the key "sizes".
func (s selection) valueOf(in generators.Instance) string {
	if s.key == "sizes" {
		return "[" + in.Feature("n") + " " + in.Feature("m") + "]"
	}
	return in.Feature(s.key)
}

func printed[T int | []int](values []T) []string {
	var texts []string
	for _, v := range values {
		texts = append(texts, fmt.Sprint(v))
	}
	return texts
}

// filter keeps the listed sizes of a set, and the first per_size of each.
func (s section) filter(set []generators.Instance) ([]generators.Instance, error) {
	selections := []selection{
		{"n", printed(s.N)},
		{"m", printed(s.M)},
		{"sizes", printed(s.Sizes)},
		{"distribution", s.Distribution},
		{"setup", printed(s.Setup)},
	}
	for _, selection := range selections {
		kept, err := selection.apply(set)
		if err != nil {
			return nil, s.at.At(selection.key).Wrap(err)
		}
		set = kept
	}
	match, err := regexp.Compile(s.Match)
	if err != nil {
		return nil, s.at.At("match").Wrap(err)
	}
	set = slices.DeleteFunc(set, func(in generators.Instance) bool { return !match.MatchString(in.Name) })
	if s.PerSize == nil {
		return set, nil
	}
	return firstOfEachSize(set, *s.PerSize), nil
}

// apply refuses a wanted value that no instance has, which is probably a slip.
func (s selection) apply(set []generators.Instance) ([]generators.Instance, error) {
	if s.wanted == nil {
		return set, nil
	}
	var present []string
	for _, in := range set {
		if value := s.valueOf(in); !slices.Contains(present, value) {
			present = append(present, value)
		}
	}
	for _, value := range s.wanted {
		if !slices.Contains(present, value) {
			return nil, fmt.Errorf("no instance has %s = %s; they have %s", s.key, value, suggest.List(present))
		}
	}
	unwanted := func(in generators.Instance) bool { return !slices.Contains(s.wanted, s.valueOf(in)) }
	return slices.DeleteFunc(set, unwanted), nil
}

func firstOfEachSize(set []generators.Instance, perSize int) []generators.Instance {
	var kept []generators.Instance
	counts := map[string]int{}
	for _, in := range set {
		size := fmt.Sprint(in.Features)
		counts[size]++
		if counts[size] <= perSize {
			kept = append(kept, in)
		}
	}
	return kept
}
