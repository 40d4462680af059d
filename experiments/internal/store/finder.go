package store

import (
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/results"
)

// A finder finds the run of a record.
type finder struct {
	runs      *doe.Plan
	instances map[string]int
	// treatments remembers each key's number, or -1 if the design has none such.
	treatments map[string]int
}

func newFinder(o *plan.Outline) *finder {
	return &finder{runs: o.Runs, instances: o.InstanceNumbers(), treatments: map[string]int{}}
}

func (f *finder) find(r *results.Record) (i int, planned bool) {
	instance, known := f.instances[r.Instance]
	treatment := f.treatment(r.Treatment)
	if !known || treatment < 0 {
		return 0, false
	}
	return f.runs.Index(doe.Run{Instance: instance, Treatment: treatment, Replicate: r.Replicate - 1})
}

func (f *finder) treatment(key string) int {
	if t, seen := f.treatments[key]; seen {
		return t
	}
	t, found := f.runs.Design.Find(key)
	if !found {
		t = -1
	}
	f.treatments[strings.Clone(key)] = t // the key is part of a whole line, which can then be freed
	return t
}
