package statistics

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// FPower returns the power of an F-test of size alpha, given the noncentrality λ. It is 0
// without degrees of freedom.
//
// A noncentral F is a mixture of central ones on df1 + 2j degrees of freedom, where j is
// Poisson with the mean λ/2.
func FPower(noncentrality, df1, df2, alpha float64) float64 {
	if !(df1 > 0 && df2 > 0 && noncentrality >= 0) {
		return 0
	}
	if noncentrality == 0 {
		return alpha
	}
	// Beyond these, the power hardly changes, and the sum is slow or loses its digits.
	df2 = min(df2, 1e5)
	mixture := distuv.Poisson{Lambda: min(noncentrality, 1e6) / 2}
	critical := mathext.InvRegIncBeta(df2/2, df1/2, alpha)
	reach := 6*mixture.StdDev() + 6
	power := 0.0
	for j := max(0, math.Floor(mixture.Lambda-reach)); j < mixture.Lambda+reach; j++ {
		power += mixture.Prob(j) * mathext.RegIncBeta(df2/2, df1/2+j, critical)
	}
	return power
}
