package plan

import (
	"fmt"

	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
)

// describeInstances returns what is stored of the instances, with every value that
// their RPD can be measured from.
func describeInstances(f *spec.File, sources []generators.Instance, s Solver) ([]Instance, error) {
	features := sources[0].FeatureNames()
	names := make([]string, len(sources))
	known := make([]reference.Known, len(sources))
	instances := make([]Instance, len(sources))
	for i, source := range sources {
		references, err := s.References(source)
		if err != nil {
			return nil, err
		}
		names[i] = source.Name
		known[i] = references
		instances[i] = Instance{Name: source.Name, Checksum: source.Checksum, References: references}
		for _, feature := range features {
			instances[i].Features = append(instances[i].Features, source.Feature(feature))
		}
	}
	wanted := reference.Parse(f.Analysis.Reference)
	if !wanted.IsFixed() {
		return instances, nil
	}
	values, err := wantedReferences(f, wanted, names, known)
	if err != nil {
		return nil, f.At("analysis", "reference").Wrap(err)
	}
	for i, value := range values {
		instances[i].References[wanted.Name] = value
	}
	return instances, nil
}

// wantedReferences returns the values of the fixed reference that the analysis asks for.
func wantedReferences(
	f *spec.File, wanted reference.Reference, names []string, known []reference.Known,
) ([]float64, error) {
	if wanted.Kind == reference.File {
		wanted.Name = f.Path(wanted.Name)
	}
	values, err := wanted.Values(names, known)
	if err != nil {
		return nil, err
	}
	for i, value := range values {
		if value == 0 {
			return nil, fmt.Errorf("the reference of instance %s is 0, so its RPD is undefined; "+
				"use the reference none or rdi", names[i])
		}
	}
	return values, nil
}
