package anova

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/doelab/doelab/internal/suggest"
)

// A term is a main effect or an interaction.
type term struct {
	name    string
	factors []int // in rising order
	// counts and sums describe the centred response in each cell. Cells are
	// numbered with the last factor changing fastest; one more, at the end,
	// takes the observations in which a factor is inactive.
	counts []int
	sums   []float64
	// full marks the factors whose margin is not in the model. As in R, they get
	// a column for every level, so that the term takes the margin's place.
	full []bool
	// cells has each observation's, if they are no more than a stretch.
	cells []int32
}

func (d *design) chooseTerms(m Model) error {
	var sets [][]int
	var err error
	if len(m.Terms) > 0 {
		sets, err = d.parseTerms(m.Terms)
	} else {
		sets, err = d.termsToOrder(m.Order)
	}
	if err != nil {
		return err
	}
	return d.addTerms(sets)
}

// addTerms adds the terms of some sets of factors, as far as they mean anything.
func (d *design) addTerms(sets [][]int) error {
	// Margins come before their interactions, and a factor before those nested in it.
	slices.SortStableFunc(sets, func(a, b []int) int { return len(d.closure(a)) - len(d.closure(b)) })
	has := func(set []int) bool {
		return len(set) == 0 || slices.ContainsFunc(sets, func(s []int) bool { return slices.Equal(s, set) })
	}
	d.hierarchical = true
	for _, set := range sets {
		t := &term{name: strings.Join(d.names(set), ":"), factors: set}
		if !d.fittable(t) {
			continue
		}
		cells := 1
		for i, f := range set {
			t.full = append(t.full, !has(slices.Delete(slices.Clone(set), i, i+1)))
			if cells *= len(d.factors[f].Levels); cells > MaxCells {
				return fmt.Errorf("%s has more than %d cells; lower the order, or make its largest factor the block", t.name, MaxCells)
			}
		}
		t.counts, t.sums = make([]int, cells+1), make([]float64, cells+1)
		d.hierarchical = d.hierarchical && !slices.Contains(t.full, true)
		if len(d.y) <= stretch {
			t.cells = d.findCells(t, 0, make([]int32, len(d.y)))
		}
		d.terms = append(d.terms, t)
	}
	return nil
}

func (d *design) termsToOrder(order int) (sets [][]int, err error) {
	if order == 0 {
		order = 2
	}
	if order < 0 {
		return nil, fmt.Errorf("order %d is no order of interaction; use 1 for main effects, 2 for pairs, and so on", order)
	}
	for k := 1; k <= min(order, len(d.factors)); k++ {
		if len(sets)+combin.Binomial(len(d.factors), k) > MaxTerms {
			return nil, fmt.Errorf("%d factors to order %d make more than %d terms; lower the order or list the terms", len(d.factors), order, MaxTerms)
		}
		sets = append(sets, combin.Combinations(len(d.factors), k)...)
	}
	return sets, nil
}

func (d *design) parseTerms(names []string) (sets [][]int, err error) {
	if len(names) > MaxTerms {
		return nil, fmt.Errorf("%d terms are listed, and the limit is %d", len(names), MaxTerms)
	}
	for _, name := range names {
		set, err := d.parseTerm(name)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(sets, func(s []int) bool { return slices.Equal(s, set) }) {
			sets = append(sets, set)
		}
	}
	return sets, nil
}

func (d *design) parseTerm(name string) ([]int, error) {
	var known []string
	for _, f := range d.factors {
		known = append(known, f.Name)
	}
	if f := slices.Index(known, name); f >= 0 { // even with a colon in it
		return []int{f}, nil
	}
	var set []int
	for part := range strings.SplitSeq(name, ":") {
		f := slices.Index(known, strings.TrimSpace(part))
		if f < 0 {
			return nil, fmt.Errorf("in term %q: %w", name, suggest.Unknown("factor", part, known))
		}
		set = append(set, f)
	}
	slices.Sort(set)
	return slices.Compact(set), nil
}

// find returns the fitted term of a name.
func (d *design) find(name string) (*term, error) {
	set, err := d.parseTerm(name)
	var names []string
	for _, t := range d.terms {
		if t.name == name || slices.Equal(t.factors, set) {
			return t, nil
		}
		names = append(names, t.name)
	}
	if err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("the model has no term %s; it has %s", name, suggest.List(names))
}

// closure adds to a set of factors those that they are nested in.
func (d *design) closure(set []int) []int {
	var ancestors []int
	for _, f := range set {
		ancestors = append(ancestors, d.factors[f].ancestors...)
	}
	return union(set, ancestors)
}

func subset(a, b []int) bool {
	return !slices.ContainsFunc(a, func(f int) bool { return !slices.Contains(b, f) })
}

// fittable reports whether a term means anything, given how its factors are
// related. A main effect says why it does not.
func (d *design) fittable(t *term) bool {
	main, between := len(t.factors) == 1, true
	for _, i := range t.factors {
		f := d.factors[i]
		if len(f.Levels) < 2 {
			if main {
				d.note("%s has a single level, so it is left out of the model", f.Name)
			}
			return false
		}
		if slices.ContainsFunc(t.factors, func(j int) bool {
			return slices.Contains(f.ancestors, j) || slices.Contains(f.governors, j) || f.conditional && !slices.Contains(d.factors[j].levelsWhere(f), true)
		}) {
			return false
		}
		between = between && f.between
	}
	f := d.factors[t.factors[0]]
	switch {
	case !main:
	case between:
		d.warn("%s is constant within each %s, so the block takes its effect; drop the block to test %[1]s itself", f.Name, d.block.Name)
	case len(f.ancestors) > 0 && len(d.group(f.ancestors).First) == len(f.Levels):
		d.warn("%s is aliased with %s: one determines the other, so it has no degrees of freedom; leave one out", f.Name, strings.Join(d.names(f.ancestors), ":"))
	case len(f.ancestors) > 0:
		d.note("%s is nested in %s: its levels are compared within that, and the two have no interaction", f.Name, strings.Join(d.names(f.ancestors), ":"))
	case len(f.governors) > 0:
		d.note("%s applies only at some levels of %s: its levels are compared where it applies", f.Name, strings.Join(d.names(f.governors), " and "))
	}
	return !between
}

// stretch is the number of observations whose cells are held at one time.
const stretch = 4096

// eachCell calls visit with the cells of a term for one stretch of observations
// after another.
func (d *design) eachCell(t *term, visit func(start int, cells []int32)) {
	if t.cells != nil {
		visit(0, t.cells)
		return
	}
	buffer := make([]int32, stretch)
	for start := 0; start < len(d.y); start += stretch {
		visit(start, d.findCells(t, start, buffer[:min(stretch, len(d.y)-start)]))
	}
}

// findCells fills in the cells of the observations from start on, and returns them.
func (d *design) findCells(t *term, start int, cells []int32) []int32 {
	copy(cells, d.factors[t.factors[0]].Codes[start:])
	for _, f := range t.factors[1:] {
		levels := int32(len(d.factors[f].Levels))
		for i, code := range d.factors[f].Codes[start:][:len(cells)] {
			cells[i] = cells[i]*levels + code
		}
	}
	for _, f := range t.factors {
		if !d.factors[f].conditional {
			continue
		}
		for i, code := range d.factors[f].Codes[start:][:len(cells)] {
			if code == Inactive {
				cells[i] = int32(len(t.counts) - 1)
			}
		}
	}
	return cells
}

// tally fills in the counts and sums of every term.
func (d *design) tally() {
	for _, t := range d.terms {
		clear(t.counts)
		clear(t.sums)
		d.eachCell(t, func(start int, cells []int32) {
			for i, cell := range cells {
				t.counts[cell]++
				t.sums[cell] += d.y[start+i]
			}
		})
	}
}

// subtractEffects subtracts from each value the effect of its cell in a term.
func (d *design) subtractEffects(values []float64, t *term, effects []float64) {
	d.eachCell(t, func(start int, cells []int32) {
		for i, cell := range cells {
			values[start+i] -= effects[cell]
		}
	})
}

// levelsOf returns the level of each of a term's factors in a cell.
func (d *design) levelsOf(t *term, cell int) []int32 {
	levels := make([]int32, len(t.factors))
	for i := len(levels) - 1; i >= 0; i-- {
		k := len(d.factors[t.factors[i]].Levels)
		levels[i], cell = int32(cell%k), cell/k
	}
	return levels
}

// cellOf returns a term's cell, given a way to find each factor's level.
func (d *design) cellOf(t *term, level func(factor int) int32) int {
	cell := 0
	for _, f := range t.factors {
		if level(f) == Inactive {
			return len(t.counts) - 1
		}
		cell = cell*len(d.factors[f].Levels) + int(level(f))
	}
	return cell
}

// cellAt returns the cell of an observation.
func (d *design) cellAt(t *term, row int32) int {
	return d.cellOf(t, func(f int) int32 { return d.factors[f].Codes[row] })
}

// emptyCells returns the cells of a term that have no observations.
func (t *term) emptyCells() (cells []int) {
	for cell, count := range t.counts[:len(t.counts)-1] {
		if count == 0 {
			cells = append(cells, cell)
		}
	}
	return cells
}

// describe names a cell, as in "n=20, d=4".
func (d *design) describe(t *term, cell int) string {
	var parts []string
	for i, level := range d.levelsOf(t, cell) {
		f := d.factors[t.factors[i]]
		parts = append(parts, f.Name+"="+f.Levels[level])
	}
	return strings.Join(parts, ", ")
}
