package anova

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/doelab/doelab/internal/expect"
)

// explainedBySVD returns the sum of squares that a column for each cell of some terms explains.
func explainedBySVD(t *testing.T, d *design, terms []*term) float64 {
	t.Helper()
	var columns []float64
	for _, term := range terms {
		indicators := newRows(len(term.counts), len(d.y))
		for row := range d.y {
			indicators[d.cellAt(term, int32(row))][row] = 1
		}
		columns = append(columns, slices.Concat(indicators...)...)
	}
	var svd mat.SVD
	if !svd.Factorize(mat.NewDense(len(columns)/len(d.y), len(d.y), columns), mat.SVDThinV) {
		t.Fatal("the SVD failed")
	}
	var directions mat.Dense
	svd.VTo(&directions)
	var components mat.VecDense
	components.MulVec(directions.T(), mat.NewVecDense(len(d.y), d.y))
	return sumOfSquares(components.RawVector().Data[:svd.Rank(1e-9)])
}

// With half of the treatments missing, dozens of columns depend on others. These seeds
// give designs in which the columns that are kept all but depend on each other too.
func TestTypeIIOfIllConditionedDesignsAgreesWithSVD(t *testing.T) {
	for _, seed := range []uint64{38, 62, 71, 103} {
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
		d, b := r.design, r.design.terms[1]
		others := slices.DeleteFunc(slices.Clone(d.terms), func(o *term) bool { return subset(b.factors, o.factors) })
		want := explainedBySVD(t, d, append(others, b)) - explainedBySVD(t, d, others)
		expect.Near(t, "sum of squares of b", r.Rows[1].SumSq, want, 1e-5, 0)
	}
}
