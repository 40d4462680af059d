package summary

import (
	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/results"
)

// RunsTable returns the finished runs in plan order, as in runs.csv.
func (d *Directory) RunsTable(from reference.Reference) (*results.Table, error) {
	fixed, err := d.References(from)
	if err != nil {
		return nil, err
	}
	runs := d.Finished()
	numbers := func(name string) *results.Column {
		return &results.Column{Name: name, Numbers: make([]float64, len(runs))}
	}
	seed := numbers(spec.SeedColumn)
	objective := numbers(spec.ObjectiveColumn)
	cpu := numbers(spec.CPUColumn)
	status := &results.Column{Name: spec.StatusColumn}
	host := &results.Column{Name: spec.HostColumn}
	for row, i := range runs {
		outcome := d.Outcome(int(i))
		seed.Numbers[row] = float64(d.Seed(d.Runs.Run(int(i))))
		objective.Numbers[row] = outcome.Objective
		cpu.Numbers[row] = outcome.CPUSeconds
		status.Add(outcome.Status.String())
		host.Add(d.Hosts[outcome.Host].Name)
	}
	t := d.Table(runs)
	instances := t.Columns[0]
	deviations, err := from.Deviations(objective.Numbers, instances, fixed, d.Spec.Solver.Maximise)
	if err != nil {
		return nil, err
	}
	rpd := &results.Column{Name: spec.RPDColumn, Numbers: deviations}
	t.Columns = append(t.Columns, seed, status, objective, rpd, cpu)
	for k, name := range d.Responses {
		t.Columns = append(t.Columns, &results.Column{Name: name, Numbers: results.Pick(d.Response(k), runs)})
	}
	t.Columns = append(t.Columns, host)
	if d.IsTuning() {
		t.Columns = append(t.Columns, d.batchColumns(runs)...)
	}
	if versions := d.Versions(); versions.Runs != nil {
		t.Columns = append(t.Columns, d.versionColumn(versions, runs))
	}
	if name := d.AreaColumn(); name != "" {
		var areas []float64
		areas, err = d.areas(traceReferences(t, fixed))
		t.Columns = append(t.Columns, &results.Column{Name: name, Numbers: results.Pick(areas, runs)})
	}
	return t, err
}
