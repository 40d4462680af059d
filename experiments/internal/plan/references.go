package plan

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/generators"
)

// describeInstances stores what an outline keeps of the instances, with every value that
// their RPD can be measured from.
func (o *Outline) describeInstances(sources []generators.Instance) error {
	for _, source := range sources {
		references, err := o.solver.References(source)
		if err != nil {
			return err
		}
		in := Instance{Name: source.Name, Checksum: source.Checksum, References: references}
		for _, feature := range o.Features {
			in.Features = append(in.Features, source.Feature(feature))
		}
		o.Instances = append(o.Instances, in)
	}
	f := o.formulas.File
	wanted := f.Reference
	if wanted.Kind == reference.File {
		wanted.Name = f.Path(wanted.Name)
	}
	values, err := o.References(wanted)
	if i := slices.Index(values, 0); err == nil && i >= 0 {
		err = fmt.Errorf("the reference of instance %s is 0, so its RPD is undefined; "+
			`under [analysis], set reference = "rdi" or reference = "none"`, o.Instances[i].Name)
	}
	for i, value := range values {
		o.Instances[i].References[f.Reference.Name] = value
	}
	return f.At("analysis", "reference").Wrap(err)
}

// References returns each instance's value of a reference, or nil if it is not fixed.
func (o *Outline) References(r reference.Reference) ([]float64, error) {
	if !r.IsFixed() {
		return nil, nil
	}
	names := make([]string, len(o.Instances))
	known := make([]reference.Known, len(o.Instances))
	for i, in := range o.Instances {
		names[i] = in.Name
		known[i] = in.References
	}
	return r.Values(names, known)
}
