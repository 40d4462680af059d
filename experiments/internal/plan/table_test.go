package plan

import (
	"slices"
	"testing"
)

func TestTheAreaNeedsTracesAndGivesWayToTheUsersName(t *testing.T) {
	o := &Outline{}
	if slices.Contains(o.ColumnNames(), "area") {
		t.Error("an experiment without traces has an area")
	}
	o.Spec.Solver.Trace = true
	o.Features = []string{"Area"}
	if got := o.AreaColumn(); got != "trace_area" || o.IsArea("area") {
		t.Errorf("beside the feature Area, the column is %q, want trace_area", got)
	}
}
