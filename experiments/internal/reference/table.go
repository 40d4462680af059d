package reference

import (
	"fmt"
	"slices"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/results"
)

// Measure returns a table with a further column, [Reference.Response], that has the
// deviations of its response. instance is the column that names the instances.
func (r Reference) Measure(t *results.Table, response, instance string, maximise bool) (*results.Table, error) {
	instances, err := t.Column(instance)
	if err != nil {
		return nil, err
	}
	values, err := t.Column(response)
	if err != nil {
		return nil, err
	}
	instances = instances.Categories(nil)
	fixed, err := r.valuesIn(t, instances, maximise)
	if err != nil {
		return nil, err
	}
	deviations, err := r.Deviations(values.Floats(), instances, fixed, maximise)
	if err != nil {
		return nil, err
	}
	added := &results.Column{Name: r.Response(), Numbers: deviations}
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c *results.Column) bool { return c.Name == added.Name })
	return &results.Table{Columns: append(others, added)}, nil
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
