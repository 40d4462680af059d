package store

import (
	"strings"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/results"
)

// newFinder returns a function that finds the run of a record.
func newFinder(o *plan.Outline) func(*results.Record) (i int, planned bool) {
	instances := o.InstanceNumbers()
	treatments := map[string]int{} // each key's number, or -1 if the design has none such
	return func(r *results.Record) (int, bool) {
		t, seen := treatments[r.Treatment]
		if !seen {
			if t, seen = o.Runs.Design.Find(r.Treatment); !seen {
				t = -1
			}
			treatments[strings.Clone(r.Treatment)] = t // the key is part of a whole line, which can then be freed
		}
		instance, known := instances[r.Instance]
		if !known || t < 0 {
			return 0, false
		}
		return o.Runs.Index(doe.Run{Instance: instance, Treatment: t, Replicate: r.Replicate - 1})
	}
}
