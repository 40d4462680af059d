package anova

import (
	"math/rand/v2"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// With half of the treatments missing, dozens of columns depend on others. These seeds
// give designs in which the columns that are kept all but depend on each other too.
// The values are from R: anova(lm(y ~ a * c * d), lm(y ~ a * c * d + b)).
func TestTypeIIOfIllConditionedDesignsAgreesWithR(t *testing.T) {
	for seed, want := range map[uint64]float64{38: 6.55592184, 62: 2.36623219, 71: 5.42918585, 103: 2.48931775} {
		random := rand.New(rand.NewPCG(seed, 1))
		m := Model{Factors: []Factor{numbered("a", 5), numbered("b", 5), numbered("c", 3), numbered("d", 4)}, Order: 3}
		for treatment := range 300 {
			if random.Float64() > 0.5 {
				continue
			}
			for range 1 + treatment%2 + treatment%3 {
				m.Response = append(m.Response, float64(treatment%5)+random.NormFloat64())
				for f, code := range []int{treatment % 5, treatment / 5 % 5, treatment / 25 % 3, treatment / 75} {
					m.Factors[f].Codes = append(m.Factors[f].Codes, int32(code))
				}
			}
		}
		r, err := Fit(m)
		expect.OK(t, err)
		expect.Near(t, "sum of squares of b", r.Rows[1].SumSq, want, 1e-6, 0)
	}
}
