package anova

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/leastsquares"
)

// Deviations returns what the test of a factor takes to be normal: for each level, how
// far each instance departs from the others in that level's effect. The units are
// arbitrary. A feature has one list, of the instances' own levels, and so has a factor
// with two levels. Levels without a mean are left out.
func (s *Sample) Deviations(factor string) ([][]float64, error) {
	i, err := s.find(factor)
	if err != nil {
		return nil, err
	}
	t := s.splits[i]
	if len(t.factors) > 1 {
		return nil, fmt.Errorf("%s is an interaction; name one factor", t.name)
	}
	if math.IsNaN(s.Rows[i].DF1) {
		return nil, fmt.Errorf("%s: %w", t.name, ErrUntestable)
	}
	_, cells, err := s.design.listCells(t.term, Comparison{})
	if err != nil {
		return nil, err
	}
	lists := slices.DeleteFunc(s.method.deviations(t, cells), func(list []float64) bool { return list == nil })
	if len(lists) < 2 {
		return lists, nil
	}
	leastsquares.Influences(lists).Centre(1)
	if len(lists) == 2 { // each mirrors the other
		return lists[:1], nil
	}
	return lists, nil
}

func (r *repeated) deviations(s split, cells [][]int32) [][]float64 {
	if s.within.isEmpty() {
		return [][]float64{r.population.residualsOf(r.fits.levels())}
	}
	lists := r.fits.means(s.within, cells)
	for c, means := range lists {
		if means != nil {
			lists[c] = r.population.residualsOf(means)
		}
	}
	return lists
}

func (c *clustered) deviations(s split, cells [][]int32) [][]float64 {
	if s.within.isEmpty() {
		return [][]float64{c.population.residualsOf(c.ownLevels)}
	}
	return c.pulls(c.meanWeights(c.terms[c.termIndex(s.name)], cells))
}

// pulls returns each instance's influence on some means, or nil for a mean without weights.
func (c *clustered) pulls(weights [][]float64) [][]float64 {
	pulls := make([][]float64, len(weights))
	for cell, w := range weights {
		if w != nil {
			pulls[cell] = c.influences.On(w)
		}
	}
	return pulls
}
