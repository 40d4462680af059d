package analysis

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/anova"
)

// checkSample checks what the inference [Instances] assumes. Its units are the instances,
// so the shape and spread of single runs, and their likeness on one instance, do not matter.
func (r *Result) checkSample() {
	var skewed []string
	for _, f := range r.Rows.Factors {
		c, checked := r.checkDeviations(f.Name)
		if !checked {
			continue
		}
		r.Checks = append(r.Checks, c)
		if c.Verdict == Fails {
			skewed = append(skewed, f.Name)
		}
	}
	if skewed != nil {
		r.warn("a few instances dominate the effect of %s, so p-values near α are unreliable; %s",
			joinWords(skewed), r.remedies("add instances"))
	}
	r.Checks = append(r.Checks, Check{
		Assumption: EqualVariance,
		Test:       anova.Test{Name: "none", Statistic: math.NaN(), P: math.NaN()},
		Verdict:    NotNeeded,
		Evidence:   "each pair has its own variance",
	})
	r.checkDrift()
}

// instancesPerSquaredSkew is how many instances make up for skewness: the error in the
// level of a two-sided t-test goes as skewness² / instances.
const instancesPerSquaredSkew = 10

// checkDeviations tests the normality of each level's effect from instance to instance,
// and returns the worst, with Bonferroni's correction.
func (r *Result) checkDeviations(factor string) (Check, bool) {
	lists, err := r.Sample.Deviations(factor)
	if err != nil {
		return Check{}, false
	}
	var worst anova.Test
	var worstList []float64
	for _, list := range lists {
		t := anova.Normality(list)
		if !math.IsNaN(t.P) && (worstList == nil || t.P < worst.P) {
			worst = t
			worstList = list
		}
	}
	if worstList == nil {
		return Check{}, false
	}
	worst.P = min(1, worst.P*float64(len(lists)))
	skew := stat.Skew(worstList, nil)
	large := float64(len(worstList)) < instancesPerSquaredSkew*skew*skew
	evidence := fmt.Sprintf("skewness %.2f over %d instances", skew, len(worstList))
	return Check{Normality, factor, worst, verdict(worst, large), evidence}, true
}

// checkDrift correlates the residuals of consecutive runs. Runs of one instance or one
// treatment are alike for reasons of their own, so only the other neighbours count.
func (r *Result) checkDrift() {
	obs := r.Observations
	unit := obs.unit()
	treatment := obs.Factors[len(r.Options.By):]
	order := r.runOrder()
	var products, squaredProducts, squares float64
	neighbours := 0
	for k := 1; k < len(r.Fit.Residuals); k++ {
		a, b := k-1, k
		if order != nil {
			a, b = int(order[a]), int(order[b])
		}
		differs := func(f anova.Factor) bool { return f.Codes[a] != f.Codes[b] }
		if unit != nil && !differs(*unit) || !slices.ContainsFunc(treatment, differs) {
			continue
		}
		x, y := r.Fit.Residuals[a], r.Fit.Residuals[b]
		neighbours++
		products += x * y
		squaredProducts += x * y * x * y
		squares += (x*x + y*y) / 2
	}
	correlation := products / squares
	t := anova.Test{
		Name:      "Durbin-Watson",
		Statistic: 2 * (1 - correlation),
		P:         distuv.UnitNormal.CDF(-products / math.Sqrt(squaredProducts)), // drift only makes runs alike
	}
	// Rows that are sorted by instance or by treatment do not show the order of the runs.
	if order == nil && 4*neighbours < len(r.Fit.Residuals) {
		t.Statistic = math.NaN()
		t.P = math.NaN()
	}
	r.judgeIndependence(t)
}
