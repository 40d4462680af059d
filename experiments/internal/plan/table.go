package plan

import (
	"slices"
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/results"
)

// ColumnNames returns the columns that an analysis of the runs may read.
func (o *Outline) ColumnNames() []string {
	names := slices.Concat(spec.FixedColumns, o.Features, o.Spec.FactorNames(), o.Recorded())
	if area := o.AreaColumn(); area != "" {
		names = append(names, area)
	}
	return names
}

// Measures returns the responses that doelab itself takes of a program's runs, less any
// whose name the user has taken. The manifest does not list them, so older directories
// have them too, without values.
func (o *Outline) Measures() []string {
	if !o.Spec.Solver.IsProgram() {
		return nil
	}
	return slices.DeleteFunc([]string{spec.WallColumn, spec.PeakMemoryColumn}, o.isTaken)
}

// Recorded returns the solver's responses, and then the measures.
func (o *Outline) Recorded() []string { return slices.Concat(o.Responses, o.Measures()) }

// IsMeasure reports whether a response is the one of the measures that has a name.
func (o *Outline) IsMeasure(response, name string) bool {
	return strings.EqualFold(strings.TrimSpace(response), name) && slices.Contains(o.Measures(), name)
}

// AreaColumn names the column of the area under each run's trace, or is "" without
// traces. The name gives way to one of the user's.
func (o *Outline) AreaColumn() string {
	if !o.Spec.Solver.Trace {
		return ""
	}
	return o.FreeColumn("area", "trace_")
}

// FreeColumn returns a name for a column, with a prefix if the user has taken it.
func (o *Outline) FreeColumn(name, prefix string) string {
	for o.isTaken(name) {
		name = prefix + name
	}
	return name
}

func (o *Outline) isTaken(name string) bool {
	taken := slices.Concat(o.Features, o.Spec.FactorNames(), o.Responses)
	return slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) })
}

// IsArea reports whether a response is the area under the traces.
func (o *Outline) IsArea(response string) bool {
	return response != "" && strings.EqualFold(response, o.AreaColumn())
}

// Table returns the columns that the plan alone gives some runs: the instance,
// its features, the factors and the replicate.
func (o *Outline) Table(runs []int32) *results.Table {
	instanceOf := make([]int32, len(runs))
	replicate := &results.Column{Name: spec.ReplicateColumn, Numbers: make([]float64, len(runs))}
	factors := make([]*results.Column, len(o.Runs.Design.Factors))
	for f, factor := range o.Runs.Design.Factors {
		factors[f] = &results.Column{Name: factor.Name, Levels: factor.Levels, Codes: make([]int32, len(runs))}
	}
	var levels doe.Treatment
	previous := -1 // neighbours often share their treatment
	for row, i := range runs {
		r := o.Runs.Run(int(i))
		if r.Treatment != previous {
			levels = o.Runs.Design.Treatment(r.Treatment)
			previous = r.Treatment
		}
		for f, level := range levels {
			factors[f].Codes[row] = int32(level)
		}
		instanceOf[row] = int32(r.Instance)
		replicate.Numbers[row] = float64(r.Replicate + 1)
	}
	columns := []*results.Column{
		o.instanceColumn(spec.InstanceColumn, instanceOf, func(in Instance) string { return in.Name }),
	}
	for f, name := range o.Features {
		columns = append(columns, o.instanceColumn(name, instanceOf, func(in Instance) string { return in.Features[f] }))
	}
	columns = append(columns, factors...)
	return &results.Table{Columns: append(columns, replicate)}
}

// instanceColumn returns a column of something that each row's instance has.
func (o *Outline) instanceColumn(name string, instanceOf []int32, value func(Instance) string) *results.Column {
	c := &results.Column{Name: name, Codes: make([]int32, len(instanceOf))}
	codes := make([]int32, len(o.Instances))
	for i, in := range o.Instances {
		codes[i] = c.Code(value(in))
	}
	for row, i := range instanceOf {
		c.Codes[row] = codes[i]
	}
	return c
}
