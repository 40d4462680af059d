package doe

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/doelab/doelab/internal/expect"
)

func surfaceFactors(count, levels int) []Factor {
	return slices.Repeat([]Factor{{Name: "x", Levels: []string{"1", "2", "3", "4", "5"}[:levels]}}, count)
}

// secondOrderMoments returns XᵀX for the terms x[i]·x[j], i ≤ j, where x[0] is 1 and the
// others are the factors at the given values. column finds a term.
func secondOrderMoments(d *Design, values ...float64) (moments *mat.SymDense, column func(i, j int) int) {
	column = func(i, j int) int { return j*(j+1)/2 + i }
	k := len(d.Factors)
	moments = mat.NewSymDense(column(k, k)+1, nil)
	for t := range d.Len() {
		x := []float64{1}
		for _, level := range d.Treatment(t) {
			x = append(x, values[level])
		}
		var row []float64
		for j := range x {
			for i := range j + 1 {
				row = append(row, x[i]*x[j])
			}
		}
		moments.SymRankOne(moments, 1, mat.NewVecDense(len(row), row))
	}
	return moments, column
}

// wantSecondOrder wants every term estimable, and each linear one orthogonal to all others.
func wantSecondOrder(t *testing.T, d *Design, values ...float64) {
	t.Helper()
	moments, column := secondOrderMoments(d, values...)
	if condition := mat.Cond(moments, 2); condition > 1e5 {
		t.Errorf("%d factors: the condition number is %v", len(d.Factors), condition)
	}
	for f := range d.Factors {
		for other := range moments.SymmetricDim() {
			if linear := column(0, f+1); other != linear && math.Abs(moments.At(linear, other)) > 1e-9 {
				t.Errorf("%d factors: terms %d and %d are correlated", len(d.Factors), linear, other)
			}
		}
	}
}

// The sizes are the textbook ones with one centre point, and a half fraction from five factors.
func TestCentralCompositeDesigns(t *testing.T) {
	distances := map[int]float64{2: 1.414, 3: 1.682, 4: 2, 5: 2, 6: 2.378, 7: 2.828, 8: 2.828}
	for k, size := range map[int]int{2: 9, 3: 15, 4: 25, 5: 27, 6: 45, 7: 79, 8: 81} {
		faced, err := CentralComposite(surfaceFactors(k, 3))
		expect.OK(t, err)
		wantSecondOrder(t, faced, -1, 0, 1)
		d, err := CentralComposite(surfaceFactors(k, 5))
		expect.OK(t, err)
		if d.Len() != size || faced.Len() != size {
			t.Errorf("%d factors have %d and %d points, want %d", k, d.Len(), faced.Len(), size)
		}
		alpha, err := AxialDistance(k)
		expect.OK(t, err)
		expect.Near(t, fmt.Sprint("α of ", k), alpha, distances[k], 5e-4, 0)
		wantSecondOrder(t, d, -alpha, -1, 0, 1, alpha)
		// A design is rotatable when Σx⁴ = 3·Σx²y².
		m, column := secondOrderMoments(d, -alpha, -1, 0, 1, alpha)
		expect.Near(t, "Σx⁴", m.At(column(1, 1), column(1, 1)), 3*m.At(column(1, 2), column(1, 2)), 1e-12, 0)
	}
}

func TestBoxBehnkenDesigns(t *testing.T) {
	for k, size := range map[int]int{3: 13, 4: 25, 5: 41, 6: 49, 7: 57, 8: 113} {
		d, err := BoxBehnken(surfaceFactors(k, 3))
		expect.OK(t, err)
		if d.Len() != size {
			t.Errorf("%d factors have %d points, want %d", k, d.Len(), size)
		}
		wantSecondOrder(t, d, -1, 0, 1)
		for i := range d.Len() {
			if !slices.Contains(d.Treatment(i), 1) {
				t.Errorf("%v is a corner", d.Treatment(i))
			}
		}
	}
}

func TestSurfaceDesignsRefuseTooLittle(t *testing.T) {
	_, err := CentralComposite(surfaceFactors(1, 3))
	expect.Error(t, err, "2 to 16 numeric factors, not 1")
	_, err = CentralComposite(surfaceFactors(3, 4))
	expect.Error(t, err, "3 or 5 levels of each factor, and x has 4")
	_, err = BoxBehnken(surfaceFactors(2, 3))
	expect.Error(t, err, "3 to 16 numeric factors, not 2")
	_, err = BoxBehnken(surfaceFactors(3, 2))
	expect.Error(t, err, "3 levels of each factor, and x has 2")
}
