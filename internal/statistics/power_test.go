package statistics_test

import (
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/statistics"
)

// An F on one degree of freedom is the square of a t, whose noncentral form gonum has.
func TestFPowerIsThatOfTheSquareOfT(t *testing.T) {
	for _, df := range []float64{2, 9, 200} {
		for _, shift := range []float64{0, 0.5, 3, 8} {
			critical := statistics.TCritical(0.025, df)
			shifted := distuv.NoncentralT{Nu: df, Mu: shift}
			want := 1 - shifted.CDF(critical) + shifted.CDF(-critical)
			expect.Near(t, "power", statistics.FPower(shift*shift, 1, df, 0.05), want, 1e-5, 0)
		}
	}
}
