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
	instances := make([]Instance, len(sources))
	for i, source := range sources {
		references, err := s.References(source)
		if err != nil {
			return nil, err
		}
		instances[i] = Instance{Name: source.Name, Checksum: source.Checksum, References: references}
		for _, feature := range features {
			instances[i].Features = append(instances[i].Features, source.Feature(feature))
		}
	}
	return instances, f.At("analysis", "reference").Wrap(addReference(f, instances))
}

// addReference gives the instances their values of the reference that the analysis asks
// for, if that is fixed.
func addReference(f *spec.File, instances []Instance) error {
	wanted := f.Reference
	if wanted.Kind == reference.File {
		wanted.Name = f.Path(wanted.Name)
	}
	values, err := referenceValues(wanted, instances)
	if err != nil {
		return err
	}
	for i, value := range values {
		if value == 0 {
			return fmt.Errorf("the reference of instance %s is 0, so its RPD is undefined; "+
				"use the reference none or rdi", instances[i].Name)
		}
		instances[i].References[f.Reference.Name] = value
	}
	return nil
}

func referenceValues(r reference.Reference, instances []Instance) ([]float64, error) {
	if !r.IsFixed() {
		return nil, nil
	}
	names := make([]string, len(instances))
	known := make([]reference.Known, len(instances))
	for i, in := range instances {
		names[i] = in.Name
		known[i] = in.References
	}
	return r.Values(names, known)
}
