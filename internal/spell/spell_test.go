package spell

import (
	"math"
	"testing"
)

func TestSpellings(t *testing.T) {
	withoutSize := Levels([]string{"d", "size", "T"}, []string{"4", "", "0.5"})
	for _, c := range []struct{ got, want string }{
		{withoutSize.String(), "d = 4, T = 0.5"},
		{withoutSize.Label(), "d=4 T=0.5"},
		{Sorted(map[string]string{"d": "4", "T": "0.5"}).Label(), "T=0.5 d=4"},
		{Ordered([]string{"d", "size", "T"}, map[string]string{"d": "4", "T": "0.5"}).Label(), "d=4 T=0.5"},
		{Treatment{}.String(), ""},
		{P(0.00271), "0.0027"},
		{P(0.0001), "0.0001"},
		{P(0.00009), "<0.0001"},
		{P(math.NaN()), ""},
		{PClause("%.2g", 0.0314), "p = 0.031"},
		{PClause("%.4f", 0), "p < 0.0001"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
