package anova

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/leastsquares"
)

// general is the least-squares solution of any design.
type general struct {
	*design
	codings []*termCoding
	columns int

	blocks       groups.Grouping
	between      []int // the factors that are constant within blocks
	strata       []*stratum
	stratumOf    []int32
	stratumFirst []int32 // an observation of each stratum

	kept       []int     // the columns that do not depend on earlier ones
	sequential []float64 // squared, each column's sum of squares after those before it
	beta       []float64
	efficiency float64
	inverse    leastsquares.Square // a generalised inverse of XᵀX
	null       [][]float64         // for each skipped column, a vector v with X·v = 0
	// Hypotheses use these two. They are the same, unless the kept columns are ill-conditioned.
	testInverse leastsquares.Square
	testNull    [][]float64

	// The sum of squares and the rank of the terms when the block is ignored.
	unblockedSumSq float64
	unblockedRank  int
}

// aliasTolerance is the share of a column's sum of squares below which the rest
// of it is rounding error. A real column keeps about 1/observations at least.
const aliasTolerance = 1e-10

// maxInflation bounds the sum of the kept columns' variance inflation factors. Beyond it,
// the inverse of an aliased design has too few correct digits for a hypothesis.
const maxInflation = 1e5

func solveGeneral(d *design) (*general, error) {
	g := &general{design: d}
	if g.codings, g.columns = d.placeTerms(); g.columns > MaxColumns {
		return nil, fmt.Errorf("the model has %d columns, and the limit for unbalanced data is %d; lower the order, list the terms, or make the factor with the most levels the block", g.columns, MaxColumns)
	}
	d.tally()
	for i, t := range d.terms {
		g.codings[i].codeCells(d, t)
	}
	g.stratify()
	e, total := g.crossTabulate()
	squares := e.XX.Diagonal() // before absorbing cancels some
	least := func(column int) float64 { return aliasTolerance * squares[column] }
	n := float64(len(d.y))
	if d.block == nil {
		e.Absorb(total, 0, n)
		g.strata[0].add(total, 0, n)
	} else {
		unblocked := e.Clone()
		unblocked.Absorb(total, 0, n)
		components := leastsquares.Factorise(unblocked.XX, least).Components(unblocked.XY)
		g.unblockedSumSq = sumOfSquares(components)
		g.unblockedRank = len(components)
		g.absorbBlocks(e)
	}
	c := leastsquares.Factorise(e.XX, least)
	components := c.Components(e.XY)
	g.beta = c.Coefficients(components)
	g.kept = c.Kept
	g.sequential = make([]float64, g.columns)
	for i, column := range c.Kept {
		g.sequential[column] = components[i]
	}
	for j, skipped := range c.Skipped {
		if skipped {
			g.null = append(g.null, c.Dependency(j))
		}
	}
	g.efficiency = g.compareWithBalanced(c)
	g.inverse = c.Inverse()
	g.testInverse, g.testNull = g.inverse, g.null
	if len(g.null) > 0 && floats.Dot(g.inverse.Diagonal(), squares) > maxInflation {
		g.testInverse, g.testNull = leastsquares.Pivoted(e.XX, least)
	}
	return g, nil
}

// compareWithBalanced returns the geometric mean of the pivots of XᵀX over those
// of a balanced design. There, column i of a factor with k levels has the pivot
// (i+2)/(i+1)/k for each observation, and an interaction's are products of those.
func (g *general) compareWithBalanced(c *leastsquares.Cholesky) float64 {
	logs, count := 0.0, 0.0
	for i, t := range g.terms {
		columns := g.codings[i]
		if slices.ContainsFunc(columns.parts, func(part coding) bool { return part.columns != len(part.rows)-1 }) {
			continue // nested, or without its margins
		}
		for column := range columns.columns {
			ideal, rest := float64(len(g.y)-t.counts[len(t.counts)-1]), column
			for _, part := range slices.Backward(columns.parts) {
				place := float64(rest % part.columns)
				ideal, rest = ideal*(place+2)/(place+1)/float64(len(part.rows)), rest/part.columns
			}
			if j := columns.offset + column; !c.Skipped[j] {
				logs += math.Log(c.Pivot(j) / ideal)
				count++
			}
		}
	}
	return math.Exp(logs / max(count, 1))
}

func (g *general) rank() int { return len(g.blocks.First) + g.columns - len(g.null) }

func (g *general) residuals() []float64 { return g.residualsFrom(g.y, g.beta) }

// withoutTerms returns y − X·β.
func (g *general) withoutTerms(y, beta []float64) []float64 {
	residuals := slices.Clone(y)
	for i, t := range g.terms {
		effects := make([]float64, len(t.counts))
		for cell, row := range g.codings[i].rows {
			for _, x := range row {
				effects[cell] += x.value * beta[x.column]
			}
		}
		g.subtractEffects(residuals, t, effects)
	}
	return residuals
}

// residualsFrom returns y − X·β, less its mean in each block.
func (g *general) residualsFrom(y, beta []float64) []float64 {
	residuals := g.withoutTerms(y, beta)
	g.blocks.Centre(residuals)
	return residuals
}

func (g *general) test(i int, t Type) (sumSq float64, df int) {
	if i < 0 {
		return g.testBlock(t)
	}
	if t == TypeI {
		return sumOfSquares(g.codings[i].span(g.sequential)), len(g.keptColumns(i))
	}
	h := g.hypothesis(i, t)
	return max(0, h.size(h.effects(g.beta))), h.df
}

// keptColumns returns those of term i that do not depend on earlier ones.
func (g *general) keptColumns(i int) []int {
	c := g.codings[i]
	first, _ := slices.BinarySearch(g.kept, c.offset)
	end, _ := slices.BinarySearch(g.kept, c.offset+c.columns)
	return g.kept[first:end]
}

func (g *general) testBlock(t Type) (sumSq float64, df int) {
	for id, mean := range g.blocks.Means(g.y) {
		sumSq += mean * mean * float64(g.blocks.Count[id])
	}
	if t == TypeI {
		return sumSq, len(g.blocks.First) - 1
	}
	return max(0, sumSq+sumOfSquares(g.sequential)-g.unblockedSumSq), g.rank() - 1 - g.unblockedRank
}

// negligible is the size below which an element of a null vector, or its
// product with a row of weights, is rounding error.
const negligible = 1e-7

// whitener measures how much the residual sum of squares grows when some terms are
// left out: bᵀV⁻¹b, for their coefficients b with covariance V, in the directions
// that the data determine. That is the squared length of what whiten returns for
// all coefficients. df is the number of those directions.
func (g *general) whitener(terms []*termCoding) (whiten func(beta []float64) []float64, df int) {
	gather := func(v []float64) (part []float64) {
		for _, c := range terms {
			part = append(part, c.span(v)...)
		}
		return part
	}
	var free [][]float64 // an orthonormal basis of the directions that they do not
	project := func(v []float64) []float64 {
		for _, q := range free {
			floats.AddScaled(v, -floats.Dot(q, v), q)
		}
		return v
	}
	for _, v := range g.testNull {
		if q := project(project(gather(v))); floats.Norm(q, 2) > negligible {
			floats.Scale(1/floats.Norm(q, 2), q)
			free = append(free, q)
		}
	}
	v := leastsquares.Square{N: len(gather(g.beta))}
	df = v.N - len(free)
	if df == 0 {
		return func([]float64) []float64 { return nil }, 0
	}
	for _, c := range terms {
		for column := range c.columns {
			v.Data = append(v.Data, project(gather(g.testInverse.Row(c.offset+column)))...)
		}
	}
	size := floats.Max(v.Diagonal())
	for _, q := range free { // projects from the left too
		along := v.Times(q)
		for i, x := range q {
			floats.AddScaled(v.Row(i), -x, along)
		}
	}
	for _, q := range free { // makes V invertible without touching the other directions
		v.AddOuter(size, q)
	}
	root := leastsquares.Factorise(v, func(int) float64 { return 0 })
	return func(beta []float64) []float64 { return root.Components(project(gather(beta))) }, df
}

// warnOfDeficiency names the empty cells and aliased terms, and reports whether
// there are any.
func (d *design) warnOfDeficiency(g *general, listed bool) bool {
	null := g.null
	var aliased []string
	for i, t := range d.terms {
		c := g.codings[i]
		var partners []string
		lost := c.columns - len(g.keptColumns(i))
		for _, v := range null[:lost] {
			for j, earlier := range d.terms[:i] {
				if floats.Norm(g.codings[j].span(v), math.Inf(1)) > negligible && !slices.Contains(partners, earlier.name) {
					partners = append(partners, earlier.name)
				}
			}
		}
		null = null[lost:]
		if empty := t.emptyCells(); len(empty) > 0 {
			d.warn("%s has %d empty of its %d cells, the first at %s; means that need them cannot be estimated; fill them in, or %v",
				t.name, len(empty), len(t.counts)-1, d.describe(t, empty[0]), leaveOut(t, listed))
		} else if lost > 0 && !slices.Contains(t.full, true) {
			if partners == nil && d.block != nil {
				partners = []string{d.block.Name}
			}
			aliased = append(aliased, fmt.Sprintf("%s is aliased with %s in %d of its %d degrees of freedom",
				t.name, strings.Join(partners[:min(len(partners), 6)], ", "), lost, c.columns))
		}
	}
	if len(aliased) > 0 {
		if len(aliased) > 8 {
			aliased = append(aliased[:8], fmt.Sprintf("%d more terms are aliased too", len(aliased)-8))
		}
		d.warn("%s; add the combinations that tell them apart, or leave one out", strings.Join(aliased, "; "))
	}
	return len(g.null) > 0
}

// leaveOut says how to fit without a term. The order does nothing where the terms are listed.
func leaveOut(t *term, listed bool) advice.Message {
	if listed || len(t.factors) < 2 {
		return advice.Text("leave it out of the terms")
	}
	return advice.New("leave it out with %v", advice.Order.To(fmt.Sprint(len(t.factors)-1)))
}
