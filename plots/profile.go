package plots

import (
	"fmt"
	"math"
	"slices"
)

const (
	// logRatio is the largest ratio from which a profile's axis is logarithmic.
	logRatio = 100
	// maxSteps is the most steps that are drawn of one profile.
	maxSteps = 1000
)

// Profile draws performance profiles (Dolan and Moré, 2002): for each level of a factor, the
// share of the instances on which it is within some gap of the best level. Higher is better.
//
// Each curve has rising gaps as X and shares from 0 to 1 as Y. A curve without points is a
// level that solved nothing. The gaps are ratios from 1 if ratios is set, on a logarithmic
// scale if they reach 100, and otherwise differences from 0. gap is the label of their axis.
func Profile(curves []Curve, factor, gap string, ratios bool) *Figure {
	best := 0.0
	if ratios {
		best = 1
	}
	if err := checkProfiles(curves, best); err != nil {
		return faulty("performance profiles", err)
	}
	reachesFar := func(c Curve) bool { return len(c.X) > 0 && c.X[len(c.X)-1] >= logRatio }
	log := ratios && slices.ContainsFunc(curves, reachesFar)
	place := func(x float64) float64 {
		if log {
			return math.Log10(x)
		}
		return x
	}
	drawn := make([]Curve, len(curves))
	for i, c := range curves {
		drawn[i] = Curve{Name: c.Name}
		if len(c.X) == 0 || c.X[0] > best { // it is best on no instance
			drawn[i].X = []float64{place(best)}
			drawn[i].Y = []float64{0}
		}
		for _, k := range spread(len(c.X), maxSteps) {
			drawn[i].X = append(drawn[i].X, place(c.X[k]))
			drawn[i].Y = append(drawn[i].Y, 100*c.Y[k])
		}
	}
	f := steps(drawn, factor)
	f.Title = "Performance profiles"
	f.XLabel = gap
	f.YLabel = "Instances within τ of the best (%)"
	f.x.log = log
	f.y.cover(0, 100)
	if f.x.max == f.x.min {
		f.x.cover(f.x.min + 1)
	}
	f.x.cover(f.x.max + 0.04*(f.x.max-f.x.min)) // so that the last step has a tread
	return f
}

func checkProfiles(curves []Curve, best float64) error {
	if err := checkCurves(curves); err != nil {
		return err
	}
	for i, c := range curves {
		for k, share := range c.Y {
			if c.X[k] < best || !(share >= 0 && share <= 1) {
				return fmt.Errorf("point %d of curve %d is (%v, %v); gaps start at %v, and shares are from 0 to 1",
					k+1, i+1, c.X[k], share, best)
			}
		}
	}
	return nil
}
