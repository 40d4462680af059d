package doe

import (
	"slices"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

func TestASequenceKeepsItsOrder(t *testing.T) {
	factors := []Factor{{Name: "a", Levels: []string{"x", "y", "z"}}}
	treatments := []Treatment{{2}, {0}, {2}}
	runs := []Run{{1, 0, 0}, {0, 1, 3}, {0, 2, 0}}
	p, err := Sequence(factors, treatments, 2, runs)
	expect.OK(t, err)
	if p.Len() != 3 || p.Design.Len() != 2 || p.IsCrossed() {
		t.Fatalf("%d runs of %d treatments", p.Len(), p.Design.Len())
	}
	for i, want := range runs {
		r := p.Run(i)
		isSame := r.Instance == want.Instance && r.Replicate == want.Replicate
		if !isSame || !slices.Equal(p.Design.Treatment(r.Treatment), treatments[want.Treatment]) {
			t.Errorf("run %d is %v", i, r)
		}
		if index, found := p.Index(r); !found || index != i {
			t.Errorf("run %d has the index %d", i, index)
		}
	}
	_, err = Sequence(factors, treatments, 2, append(runs, Run{0, 0, 0}))
	expect.Error(t, err, "runs 2 and 3 are the same")
	_, err = Sequence(factors, treatments, 1, runs)
	expect.Error(t, err, "out of range")
}
