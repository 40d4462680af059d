package anova

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
)

type surfaceInR struct {
	Name                                 string
	Data                                 map[string][]float64
	Variables, Log                       []string
	Coefficients, Stationary, Curvatures []float64
	Pooled, Sampled                      *SurfaceTests
}

func wantAllNear(t *testing.T, what string, got, want []float64, floor float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		expect.Near(t, fmt.Sprint(what, " ", i), got[i], want[i], 1e-8, floor)
	}
}

func wantSurfaceTests(t *testing.T, got, want *SurfaceTests) {
	t.Helper()
	if (got == nil) != (want == nil) || got != nil && (got.LackOfFit == nil) != (want.LackOfFit == nil) {
		t.Fatalf("the tests are %+v, want %+v", got, want)
	}
	if want == nil {
		return
	}
	wantAllNear(t, "SE", got.SE, want.SE, 0)
	wantAllNear(t, "p", got.P, want.P, 1e-100)
	expect.Near(t, "df", got.DF, want.DF, 0, 0)
	if want.LackOfFit != nil {
		expect.Near(t, "F of lack of fit", got.LackOfFit.F, want.LackOfFit.F, 1e-8, 0)
		expect.Near(t, "p of lack of fit", got.LackOfFit.P, want.LackOfFit.P, 1e-8, 0)
	}
}

// The expected values are those of lm, t.test and anova.mlm: testdata/surfaces.R.
func TestSurfacesAgreeWithR(t *testing.T) {
	for _, c := range readJSON[surfaceInR](t, "surfaces.json") {
		t.Run(c.Name, func(t *testing.T) {
			m := SurfaceModel{
				Response:   c.Data["y"],
				Categories: []Factor{numericFactor("kind", c.Data["kind"])},
				Instance:   new(numericFactor("instance", c.Data["instance"])),
			}
			for _, name := range c.Variables {
				m.Variables = append(m.Variables, Variable{numericFactor(name, c.Data[name]), slices.Contains(c.Log, name)})
			}
			s, err := FitSurface(m)
			expect.OK(t, err)
			wantAllNear(t, "coefficient", s.Coefficients, c.Coefficients, 1e-3)
			wantSurfaceTests(t, s.Pooled, c.Pooled)
			wantSurfaceTests(t, s.Sampled, c.Sampled)
			found, err := s.Stationary(s.Pooled, 0.05)
			expect.OK(t, err)
			wantAllNear(t, "stationary point", found.Point, c.Stationary, 1e-3)
			wantAllNear(t, "curvature", found.Curvatures, c.Curvatures, 1e-3)
		})
	}
}

// surfaceOver has a function's exact values at some points, twice each.
func surfaceOver(points [][2]float64, f func(a, b float64) float64) SurfaceModel {
	var a, b, y []float64
	for _, p := range slices.Repeat(points, 2) {
		a = append(a, p[0])
		b = append(b, p[1])
		y = append(y, f(p[0], p[1]))
	}
	variables := []Variable{{Factor: numericFactor("a", a)}, {Factor: numericFactor("b", b)}}
	return SurfaceModel{Response: y, Variables: variables}
}

// clipped is a square without its corner beyond a + b = 1.
var clipped = [][2]float64{{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 0}, {0, 1}, {1, -1}, {1, 0}}

func TestTheBestPointBeatsASearchOfTheRegion(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		c := rapid.SliceOfN(rapid.IntRange(-9, 9), 5, 5).Draw(r, "coefficients")
		f := func(a, b float64) float64 {
			return float64(c[0])*a + float64(c[1])*b + float64(c[2])*a*b + float64(c[3])*a*a + float64(c[4])*b*b
		}
		s, err := FitSurface(surfaceOver(clipped, f))
		expect.OK(t, err)
		best := s.Best(false)
		if best[0]+best[1] > 1+1e-9 || max(math.Abs(best[0]), math.Abs(best[1])) > 1+1e-9 {
			r.Fatalf("%v is outside the region", best)
		}
		for i := range 21 * 21 {
			a, b := float64(i/21-10)/10, float64(i%21-10)/10
			inside := a+b < 1.01
			if inside && f(a, b) < f(best[0], best[1])-1e-6 || i%20 == 0 && s.Covers([]float64{a, b}) != inside {
				r.Fatalf("(%v, %v) beats %v, or is on the wrong side", a, b, best)
			}
		}
	})
}

func TestSurfacesRefuseWhatDeterminesNone(t *testing.T) {
	sum := func(a, b float64) float64 { return a + b }
	_, err := FitSurface(surfaceOver([][2]float64{{-1, 0}, {1, 0}, {0, 0}, {0, -1}, {0, 1}}, sum))
	expect.Error(t, err, "do not tell a:b from")
	_, err = FitSurface(surfaceOver([][2]float64{{-1, 0}, {1, 1}, {1, 2}}, sum))
	expect.Error(t, err, "a needs three numeric levels")
	_, err = FitSurface(SurfaceModel{})
	expect.Error(t, err, "1 to 20 numeric factors")
	m := surfaceOver(clipped, sum)
	m.Variables[1].Log = true
	_, err = FitSurface(m)
	expect.Error(t, err, "b has the level -1, which has no logarithm")
}
