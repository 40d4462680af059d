package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
	"github.com/doelab/doelab/internal/rng"
)

// Options say what counts as noise.
type Options struct {
	// Paired takes the blocks as a sample, so that a term's noise is how it varies from one
	// to the next. Otherwise all terms share the residual.
	Paired bool
	// FixedBlocks says that the blocks are kinds of instance, within which the replicates
	// are the noise, if there are any.
	FixedBlocks bool
	// Order is the order of interaction to fit even if that leaves little residual.
	Order int
}

// A Model is fitted to the treatments' means, with an effect for each block.
type Model struct {
	data    *Data
	options Options
	strata  [][]int32
	// factor makes the columns orthonormal, so that a term's components give its sequential
	// sum of squares.
	factor *leastsquares.Cholesky
	// blockWeights give each class the same total. weights are the treatments' totals.
	blockWeights, weights []float64
	cells, ran            int
	// replicated is set when the treatments ran often enough for each to have its own mean.
	replicated bool
	// order is the highest that is fitted, and reach the highest that is trusted for a
	// treatment that did not run.
	order, reach int
	// blind has, for each order, coefficients that change no observed difference. They are
	// a random mix of all such, so a treatment that they do change cannot be estimated.
	blind [][]float64

	// components are those of the fitted orders, and average is the mean of each column.
	components, average []float64
	// A treatment's mean is level + fitted + remainder. A block's effect includes the level.
	level                           float64
	fitted, remainder, blockEffects []float64

	noise
	// shrunken has the shrunken coefficients up to each order.
	shrunken        [][]float64
	remainderShrink float64
	flat            bool
}

// Fit fits and shrinks the terms. The data must have a block.
func (d *Data) Fit(o Options) *Model {
	o.Paired = o.Paired && len(d.blocks) > 1
	m := &Model{data: d, options: o, strata: d.strata()}
	e := m.equations(m.weigh())
	rounding := 1e-12 * floats.Sum(m.weights)
	m.factor = leastsquares.Factorise(e.XX, func(j int) float64 { return 1e-8*e.XX.Row(j)[j] + rounding })
	m.chooseOrders()
	m.findBlindSpots()
	m.solve(e.XY)
	m.measureNoise()
	m.shrink()
	return m
}

// weight is that of the i-th mean of a block. Among several blocks, replicates make a
// mean more precise, but give its block no more say.
func (m *Model) weight(b, i int) float64 {
	if len(m.blockWeights) == 1 {
		return float64(m.data.blocks[b].counts[i])
	}
	return m.blockWeights[b]
}

// weigh sets the weights, and returns each treatment's total about the means of its blocks.
func (m *Model) weigh() []float64 {
	d := m.data
	m.blockWeights = make([]float64, len(d.blocks))
	classes := d.byClass()
	for _, class := range classes {
		for _, b := range class {
			m.blockWeights[b] = float64(len(d.blocks)) / float64(len(classes)*len(class))
		}
	}
	m.weights = make([]float64, len(d.Treatments))
	totals := make([]float64, len(d.Treatments))
	nothing := make([]float64, len(d.Treatments))
	for b, block := range d.blocks {
		mean := m.blockMean(b, nothing)
		for i, t := range block.treatments {
			m.weights[t] += m.weight(b, i)
			totals[t] += m.weight(b, i) * (block.means[i] - mean)
		}
		m.cells += len(block.treatments)
	}
	m.ran = floats.Count(func(w float64) bool { return w > 0 }, m.weights)
	return totals
}

// blockMean returns a block's mean once the treatments' effects are taken off.
func (m *Model) blockMean(b int, effects []float64) float64 {
	block := &m.data.blocks[b]
	var total, weight float64
	for i, t := range block.treatments {
		total += m.weight(b, i) * (block.means[i] - effects[t])
		weight += m.weight(b, i)
	}
	return total / weight
}

// equations returns the normal equations within blocks, given the totals of [Model.weigh].
// It sets the columns' averages on the way.
func (m *Model) equations(totals []float64) leastsquares.Equations {
	ts := m.data.terms
	e := leastsquares.NewEquations(len(ts.termOf))
	x := make([]float64, len(ts.termOf))
	for t, columns := range ts.columns {
		spread(x, columns, m.weights[t])
		spread(e.XY, columns, totals[t])
		for i, column := range columns {
			spread(e.XX.Row(int(column)), columns[:i+1], m.weights[t])
		}
	}
	weight := floats.Sum(m.weights)
	m.average = floats.ScaleTo(make([]float64, len(x)), 1/weight, x)
	if m.cells == m.ran*len(m.data.blocks) { // the blocks are alike, and act as one
		e.Absorb(x, 0, weight)
		return e
	}
	for b, block := range m.data.blocks {
		clear(x)
		for _, t := range block.treatments {
			spread(x, ts.columns[t], m.blockWeights[b])
		}
		e.Absorb(x, 0, m.blockWeights[b]*float64(len(block.treatments)))
	}
	return e
}

// rank returns the number of components up to an order.
func (m *Model) rank(order int) int { return m.factor.Rank(m.data.terms.ends[order]) }

// componentsOf returns those up to an order of some totals by column.
func (m *Model) componentsOf(totals []float64, order int) []float64 {
	return m.factor.Components(totals[:m.data.terms.ends[order]])
}

// chooseOrders fits every order if the treatments are replicated. Otherwise the highest
// orders have to serve as the residual.
func (m *Model) chooseOrders() {
	df := -len(m.data.blocks)
	for _, block := range m.data.blocks {
		for _, count := range block.counts {
			df += int(count)
		}
	}
	ample := max(1, df/4)
	m.replicated = df-(m.ran-1) >= ample
	for order := 1; order < len(m.data.terms.ends); order++ {
		rank := m.rank(order)
		asked := order == 1 || order <= m.options.Order && rank < df
		if !asked && !m.replicated && df-rank < ample {
			return
		}
		m.order = order
		// A model with nearly a parameter for each treatment swings wildly between them.
		if asked || rank <= m.ran/2 {
			m.reach = order
		}
	}
}

func (m *Model) findBlindSpots() {
	random := rng.New(1)
	mix := make([]float64, len(m.average))
	column := 0
	for _, end := range m.data.terms.ends[:m.reach+1] {
		for ; column < end; column++ {
			if m.factor.Skipped[column] {
				floats.AddScaled(mix, 1+random.Float64(), m.factor.Dependency(column))
			}
		}
		m.blind = append(m.blind, slices.Clone(mix))
	}
}

// solve finds the effects of the terms and the blocks by least squares.
func (m *Model) solve(xy []float64) {
	m.components = m.componentsOf(xy, m.order)
	coefficients := m.factor.Coefficients(m.components)
	centre := floats.Dot(coefficients, m.average)
	m.fitted = make([]float64, len(m.weights))
	for t, columns := range m.data.terms.columns {
		m.fitted[t] = sum(coefficients, columns) - centre
	}
	m.remainder = make([]float64, len(m.weights))
	m.blockEffects = make([]float64, len(m.data.blocks))
	// With runs missing, the remainder and the blocks' effects depend on each other.
	const maxSweeps = 20
	entangled := m.replicated && m.cells < m.ran*len(m.data.blocks)
	for range maxSweeps {
		change := m.sweep()
		if !entangled || change <= 1e-6*floats.Norm(m.remainder, math.Inf(1))+m.rounding() {
			break
		}
	}
	m.level = floats.Dot(m.blockEffects, m.blockWeights) / floats.Sum(m.blockWeights)
}

// sweep fits the blocks and then the remainder, and returns the greatest change in that.
func (m *Model) sweep() float64 {
	effects := floats.AddTo(make([]float64, len(m.fitted)), m.fitted, m.remainder)
	steps := make([]float64, len(effects))
	for b, block := range m.data.blocks {
		m.blockEffects[b] = m.blockMean(b, effects)
		for i, t := range block.treatments {
			steps[t] += m.weight(b, i) * (block.means[i] - m.blockEffects[b] - effects[t]) / m.weights[t]
		}
	}
	floats.Add(m.remainder, steps)
	return floats.Norm(steps, math.Inf(1))
}

// rounding is the size of a difference that is only an error of arithmetic.
func (m *Model) rounding() float64 {
	return 1e-11 * (floats.Norm(m.fitted, math.Inf(1)) + floats.Norm(m.blockEffects, math.Inf(1)))
}
