package predict

import (
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/doelab/doelab/internal/groups"
)

// The limits on the work. Orders that would pass them are left to the remainder.
const (
	// maxColumns is for main effects and pairs, and maxHigherColumns for a model with more.
	maxColumns       = 1_000
	maxHigherColumns = 400
	maxTermsOfOrder  = 1_000
)

// terms are the main effects and interactions, by rising order, with a column of zeros
// and ones for each cell that was observed.
//
// A factor's first level is its baseline, and has no column. The baseline of a
// conditional factor is that it does not apply. Such factors come last, so that their
// terms hold only what differs within their own branch.
type terms struct {
	list     []term
	levels   []int
	baseline []int32
	// ends has the number of columns up to each order, from 0.
	ends []int
	// termOf has each column's term.
	termOf []int
	// columns has those that are 1 for each observed treatment, in rising order.
	columns [][]int32
	// partial is set when a factor has too many levels to be a term.
	partial bool
}

type term struct {
	factors []int
	// columns is by the cell's number.
	columns map[int]int32
}

func newTerms(factors []groups.Key, treatments [][]int32) *terms {
	ts := &terms{ends: []int{0}}
	varying := ts.chooseFactors(factors, treatments)
	for order := 1; order <= len(varying); order++ {
		// With twice as many columns as treatments, little or nothing is left to explain.
		spent := order > 2 && len(ts.termOf) >= 2*len(treatments)
		if spent || combin.Binomial(len(varying), order) > maxTermsOfOrder || !ts.addOrder(varying, order, treatments) {
			break
		}
	}
	for _, codes := range treatments {
		columns, _ := ts.columnsOf(codes, len(ts.ends)-1) // all its cells were observed
		ts.columns = append(ts.columns, columns)
	}
	return ts
}

// chooseFactors sets the baselines, and returns the factors that make terms.
func (ts *terms) chooseFactors(factors []groups.Key, treatments [][]int32) []int {
	var plain, conditional []int
	room := maxColumns
	for f, factor := range factors {
		ts.levels = append(ts.levels, factor.Levels)
		ts.baseline = append(ts.baseline, 0)
		switch {
		case factor.Levels > room:
			ts.partial = true
			continue
		case slices.ContainsFunc(treatments, func(t []int32) bool { return t[f] == Inactive }):
			ts.baseline[f] = Inactive
			conditional = append(conditional, f)
		case factor.Levels > 1:
			plain = append(plain, f)
		}
		room -= factor.Levels
	}
	return append(plain, conditional...)
}

// addOrder adds all the terms of an order, or none if they have too many columns.
func (ts *terms) addOrder(varying []int, order int, treatments [][]int32) bool {
	limit := maxColumns
	if order > 2 {
		limit = maxHigherColumns
	}
	var added []term
	count := len(ts.termOf)
	for _, places := range combin.Combinations(len(varying), order) {
		t := term{columns: map[int]int32{}}
		for _, place := range places {
			t.factors = append(t.factors, varying[place])
		}
		for _, codes := range treatments {
			cell, counts := ts.cell(t, codes)
			if !counts {
				continue
			}
			if _, known := t.columns[cell]; !known {
				t.columns[cell] = int32(count)
				count++
			}
		}
		if count > limit {
			return false
		}
		added = append(added, t)
	}
	for _, t := range added {
		ts.termOf = append(ts.termOf, slices.Repeat([]int{len(ts.list)}, len(t.columns))...)
		ts.list = append(ts.list, t)
	}
	ts.ends = append(ts.ends, count)
	return true
}

// cell numbers a treatment's cell of a term. A cell with a baseline does not count.
func (ts *terms) cell(t term, codes []int32) (cell int, counts bool) {
	for _, f := range t.factors {
		if codes[f] == ts.baseline[f] || codes[f] == Inactive {
			return 0, false
		}
		cell = cell*ts.levels[f] + int(codes[f])
	}
	return cell, true
}

// columnsOf returns any treatment's columns up to an order, and the highest order up to
// which all of its cells were observed.
func (ts *terms) columnsOf(codes []int32, order int) (columns []int32, known int) {
	for _, t := range ts.list {
		if len(t.factors) > order {
			break
		}
		cell, counts := ts.cell(t, codes)
		if !counts {
			continue
		}
		column, observed := t.columns[cell]
		if !observed {
			return columns, len(t.factors) - 1
		}
		columns = append(columns, column)
	}
	return columns, order
}

// sum adds up the coefficients of some columns.
func sum(coefficients []float64, columns []int32) float64 {
	total := 0.0
	for _, column := range columns {
		total += coefficients[column]
	}
	return total
}

// spread adds x to each of some columns.
func spread(totals []float64, columns []int32, x float64) {
	for _, column := range columns {
		totals[column] += x
	}
}
