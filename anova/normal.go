package anova

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/leastsquares"
)

// crossTabulate builds the normal equations from counts, and returns the sum of all
// rows of the design matrix with them. The part for two terms needs only the
// counts of the combinations of their factors.
func (g *general) crossTabulate() (e leastsquares.Equations, total []float64) {
	e = leastsquares.NewEquations(g.columns)
	total = make([]float64, g.columns)
	type table struct {
		factors []int
		pairs   [][2]int
	}
	var tables []*table
	byFactors := map[string]*table{}
	for i, t := range g.terms {
		for cell, row := range g.codings[i].rows {
			for _, x := range row {
				e.XY[x.column] += x.value * t.sums[cell]
				total[x.column] += x.value * float64(t.counts[cell])
			}
		}
		for j, earlier := range g.terms[:i+1] {
			factors := union(t.factors, earlier.factors)
			key := fmt.Sprint(factors)
			if byFactors[key] == nil {
				byFactors[key] = &table{factors: factors}
				tables = append(tables, byFactors[key])
			}
			byFactors[key].pairs = append(byFactors[key].pairs, [2]int{i, j})
		}
	}
	counter := counter{design: g.design}
	for _, table := range tables {
		cells := counter.count(table.factors)
		for _, pair := range table.pairs {
			for id, observation := range cells.first {
				second := g.rowAt(pair[1], observation)
				for _, a := range g.rowAt(pair[0], observation) {
					row, weight := e.XX.Row(a.column), a.value*float64(cells.count[id])
					for _, b := range second {
						row[b.column] += weight * b.value
					}
				}
			}
		}
	}
	return e, total
}

// rowAt returns an observation's row of the design matrix, in the columns of term i.
func (g *general) rowAt(i int, observation int32) []entry {
	return g.codings[i].rows[g.cellAt(g.terms[i], observation)]
}

// A stratum is the blocks that share their levels of the between-block factors,
// with what least-squares means need to know of them.
type stratum struct {
	blocks float64
	// The sums over its blocks of the mean row, the mean response and 1/count.
	x            []float64
	y, precision float64
}

func (s *stratum) add(x []float64, y, count float64) {
	s.blocks++
	floats.AddScaled(s.x, 1/count, x)
	s.y += y / count
	s.precision += 1 / count
}

// absorbBlocks takes the block means out of the equations, so that a block costs no column.
func (g *general) absorbBlocks(e leastsquares.Equations) {
	sums := make([]float64, len(g.blocks.Count))
	for observation, id := range g.blocks.ID {
		sums[id] += g.y[observation]
	}
	g.eachBlockTotal(func(id int, x []float64) {
		count := float64(g.blocks.Count[id])
		e.Absorb(x, sums[id], count)
		g.strata[g.stratumOf[g.blocks.First[id]]].add(x, sums[id], count)
	})
}

// eachBlockTotal calls visit with the sum of each block's rows of the design matrix. A few
// blocks are summed together, which is quick, and many one at a time, which needs no room.
func (g *general) eachBlockTotal(visit func(id int, x []float64)) {
	if len(g.blocks.Count)*g.columns <= len(g.y) {
		for id, x := range g.scores(slices.Repeat([]float64{1}, len(g.y))) {
			visit(id, x)
		}
		return
	}
	x := make([]float64, g.columns)
	for id, observations := range g.blocks.Members() {
		clear(x)
		for _, observation := range observations {
			for i := range g.terms {
				for _, a := range g.rowAt(i, observation) {
					x[a.column] += a.value
				}
			}
		}
		visit(id, x)
	}
}

// stratify sorts the observations into blocks and the blocks into strata.
// Without a block there is one of each.
func (g *general) stratify() {
	if g.block == nil {
		g.blocks = groups.Of(len(g.y))
	} else {
		g.blocks = groups.Of(len(g.y), g.block.key())
	}
	for i, f := range g.factors {
		if f.between {
			g.between = append(g.between, i)
		}
	}
	cells := g.group(g.between)
	g.stratumOf = cells.ID
	g.stratumFirst = cells.First
	for range cells.First {
		g.strata = append(g.strata, &stratum{x: make([]float64, g.columns)})
	}
}
