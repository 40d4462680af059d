package analysis

import (
	"fmt"
	"math"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// tellingResiduals is the number of residual degrees of freedom from which checks that
// find no failure are evidence. A skewness then has a standard error of 0.11, and an
// autocorrelation one of 0.045.
const tellingResiduals = 500

// weighAssumptions takes checks that pass as evidence only if they had the data to fail.
func (r *Result) weighAssumptions(c Claim) (Verdict, string, error) {
	var failing, unchecked []string
	for _, assumption := range Assumptions() {
		switch r.VerdictOn(assumption) {
		case Fails:
			failing = append(failing, assumption)
		case Unknown:
			unchecked = append(unchecked, assumption)
		}
	}
	switch {
	case failing != nil:
		return NotReproduced, "not met: " + joinWords(failing), nil
	case unchecked != nil:
		return Inconclusive, "not checked: " + joinWords(unchecked), nil
	}
	df := r.Fit.Residual.DF
	verdict := decide(df >= tellingResiduals, false).orConsistent(r.asLargeAsPaper(c))
	return verdict, fmt.Sprintf("none fails, on %s degrees of freedom", number.Grouped(df)), nil
}

// weighRatios judges an order of the pooled table's F-ratios. Ratios that fall in that
// order, each significant but the last, are consistent with it. To show it or refute it
// they must differ by more than chance.
func (r *Result) weighRatios(groups [][]string) (Verdict, string, error) {
	var earlier []anova.Row
	var pairs [][2]anova.Row
	var parts []string
	for _, group := range groups {
		before := earlier
		for _, term := range group {
			row, ok := r.Fit.Row(term)
			if !ok {
				return "", "", fmt.Errorf("the model has no term %s", term)
			}
			for _, greater := range before {
				pairs = append(pairs, [2]anova.Row{greater, row})
			}
			earlier = append(earlier, row)
			parts = append(parts, fmt.Sprintf("%s %v", term, number.Round(row.F, 3)))
		}
	}
	alpha := r.Comparison.Alpha
	inOrder := true
	apart := true
	refuted := false
	for _, pair := range pairs {
		greater, less := pair[0], pair[1]
		p := r.compareRatios(greater, less)
		inOrder = inOrder && greater.F > less.F && greater.P < alpha
		apart = apart && p < alpha
		refuted = refuted || less.F > greater.F && p < alpha/float64(len(pairs))
	}
	return decide(inOrder && apart, refuted).orConsistent(inOrder), "F: " + strings.Join(parts, ", "), nil
}

// compareRatios returns an approximate p for the difference of two F-ratios. The root of a
// noncentral χ² has a standard deviation of at most 1, so √F has one of at most 1/√df.
func (r *Result) compareRatios(a, b anova.Row) float64 {
	se := math.Sqrt(1/float64(a.DF) + 1/float64(b.DF))
	return twoSidedP(math.Sqrt(a.F)-math.Sqrt(b.F), se, float64(r.Fit.Residual.DF))
}
