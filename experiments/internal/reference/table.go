package reference

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/results"
)

// Measure chooses the measure of a table's response, and returns a table with a further column,
// the choice's [Reference.Response], that has the deviations. instance is the column that names
// the instances, and kept is as in a [Sample].
func (r Reference) Measure(
	t *results.Table, response, instance string, maximise bool, kept []bool,
) (*results.Table, Choice, error) {
	s, err := r.sampleIn(t, response, instance, maximise)
	if err != nil {
		return nil, Choice{}, err
	}
	s.Kept = kept
	chosen, err := r.Choose(s)
	if err != nil {
		return nil, Choice{}, err
	}
	deviations, err := chosen.Deviations(s.Values, s.Instances, s.Fixed, maximise)
	if err != nil {
		return nil, Choice{}, err
	}
	added := &results.Column{Name: chosen.Response(), Numbers: deviations}
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c *results.Column) bool { return c.Name == added.Name })
	return &results.Table{Columns: append(others, added)}, chosen, nil
}

func (r Reference) sampleIn(t *results.Table, response, instance string, maximise bool) (Sample, error) {
	instances, err := t.Column(instance)
	if err != nil {
		return Sample{}, err
	}
	values, err := t.Column(response)
	if err != nil {
		return Sample{}, err
	}
	s := Sample{Values: values.Floats(), Instances: instances.Categories(nil), Maximise: maximise}
	s.Fixed, err = r.valuesIn(t, s.Instances, maximise)
	return s, err
}

// valuesIn returns the reference's value for each instance of a table, or nil if
// it is not fixed.
func (r Reference) valuesIn(t *results.Table, instances *results.Column, maximise bool) ([]float64, error) {
	switch {
	case !r.IsFixed():
		return nil, nil
	case r.Kind == BestKnown:
		return benchmarkValues(instances.Levels)
	case r.Kind != Column:
		return ReadFile(r.Name, instances.Levels)
	}
	column, err := t.Column(r.Name)
	if err != nil {
		return nil, err
	}
	return results.BestFound(column.Floats(), instances, maximise), nil
}

func benchmarkValues(names []string) ([]float64, error) {
	values := make([]float64, len(names))
	for i, name := range names {
		in, ok := generators.Benchmark(name)
		if !ok {
			return nil, fmt.Errorf("no best known makespan of %q is built in (ta001 to ta120 are); "+
				"give a CSV file of name,value or a column as the reference", name)
		}
		values[i] = in.BestKnown["makespan"]
	}
	return values, nil
}
