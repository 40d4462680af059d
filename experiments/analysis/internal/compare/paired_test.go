package compare

import (
	"math"
	"slices"
	"testing"
)

func TestAFailureIsUnsolvedAndLoses(t *testing.T) {
	m := &pairing{settings: [][]int32{{0, 1}, {2, 3}}}
	m.factor.Levels = []string{"x", "y"}
	m.factor.Codes = []int32{0, 1, 0, 1}
	failed := score{mean: 1, size: 1, failures: 1} // whatever it was charged
	solved := func(y float64) score { return score{mean: y, size: y} }
	m.addInstance([]score{failed, solved(9), solved(1), solved(9)})
	m.addInstance([]score{failed, failed, solved(2), solved(4)}) // the first setting is to blame
	m.addInstance([]score{failed, failed, failed, failed})
	on := scale{sign: 1}
	never := math.Inf(1)
	gaps := on.gaps(m.scores, true)
	if want := [][]float64{{never, 1, never}, {1, 2, never}}; !slices.EqualFunc(gaps, want, slices.Equal) {
		t.Errorf("the gaps are %v, want %v", gaps, want)
	}
	if c := on.winCounts(m.scores, m.factor.Levels)[0]; c.Wins != 1 || c.Ties != 1 || c.Losses != 1 || c.Missing != 0 {
		t.Errorf("%+v, want a win, a tie and a loss", c)
	}
}
