package predict

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
)

// noise is what chance alone would put in the model.
type noise struct {
	// variance is that of an observation, on df degrees of freedom.
	variance, df float64
	// unitVariances are those of the treatments' means, were variance 1.
	unitVariances []float64
	// unitComponent is the same for a component.
	unitComponent float64
	// componentNoise has each component's expected square, and remainderNoise the
	// remainder's expected sum of squares.
	componentNoise []float64
	remainderNoise float64
	// scores has each block's share in the components' errors, if the blocks are a sample.
	scores leastsquares.Influences
}

// residual returns that of the i-th mean of a block.
func (m *Model) residual(b, i int) float64 {
	block := &m.data.blocks[b]
	t := block.treatments[i]
	e := block.means[i] - m.blockEffects[b] - m.fitted[t]
	if m.replicated {
		e -= m.remainder[t]
	}
	return e
}

// residualDF is that of the blocks' means.
func (m *Model) residualDF() int {
	if m.replicated {
		return max(0, m.cells-len(m.data.blocks)-(m.ran-1))
	}
	return max(0, m.cells-len(m.data.blocks)-len(m.components))
}

func (m *Model) remainderDF() int { return max(0, m.ran-1-len(m.components)) }

func (m *Model) measureNoise() {
	m.measurePooled()
	m.options.Paired = m.options.Paired && m.residualDF() > 0
	if m.options.Paired {
		m.measurePaired()
	}
}

func (m *Model) measurePooled() {
	var between, within, withinDF float64
	m.unitVariances = make([]float64, len(m.weights))
	for b, block := range m.data.blocks {
		within += block.within
		for i, t := range block.treatments {
			count := float64(block.counts[i])
			e := m.residual(b, i)
			share := m.weight(b, i) / m.weights[t]
			between += count * e * e
			withinDF += count - 1
			m.unitVariances[t] += share * share / count
		}
	}
	m.df = withinDF
	if !m.options.FixedBlocks || withinDF == 0 {
		within += between
		m.df += float64(m.residualDF())
	}
	if m.df > 0 {
		m.variance = within / m.df
	}
	m.unitComponent = floats.Dot(m.unitVariances, m.weights) / float64(m.ran)
	m.componentNoise = make([]float64, len(m.components))
	floats.AddConst(m.variance*m.unitComponent, m.componentNoise)
	m.remainderNoise = m.variance * m.unitComponent * float64(m.remainderDF())
}

// measurePaired takes variances clustered by block. In a complete design, a term's noise
// is then the mean square of its interaction with the block.
func (m *Model) measurePaired() {
	blocks := float64(len(m.data.blocks))
	// Residuals are smaller than errors, by what the fit took up.
	inflation := (float64(m.cells) - blocks) / float64(m.residualDF())
	m.remainderNoise = 0
	totals := make([]float64, len(m.average))
	for b, block := range m.data.blocks {
		clear(totals)
		for i, t := range block.treatments {
			e := m.weight(b, i) * m.residual(b, i)
			spread(totals, m.data.terms.columns[t], e)
			m.remainderNoise += inflation * e * e / m.weights[t]
		}
		score := m.componentsOf(totals, m.order)
		m.remainderNoise -= inflation * floats.Dot(score, score)
		m.scores = append(m.scores, score)
	}
	clear(m.componentNoise)
	for _, stratum := range m.strata {
		var scores leastsquares.Influences
		for _, b := range stratum {
			scores = append(scores, m.scores[b])
		}
		n := float64(len(stratum))
		scores.Centre(math.Sqrt(inflation * (blocks - 1) / blocks * n / (n - 1)))
		for _, score := range scores {
			for i, z := range score {
				m.componentNoise[i] += z * z
			}
		}
	}
}

// leastShrink is what is left of a term without evidence: enough to break a tie.
const leastShrink = 1e-6

// shrinkage returns 1 − 1/F, given a sum of squares and what noise alone would give.
func shrinkage(squares, noise float64) float64 {
	if squares <= noise || squares == 0 {
		return leastShrink
	}
	return max(leastShrink, 1-max(0, noise)/squares)
}

func (m *Model) shrink() {
	ts := m.data.terms
	squares := make([]float64, len(ts.list))
	noise := make([]float64, len(ts.list))
	for i, z := range m.components {
		term := ts.termOf[m.factor.Kept[i]]
		squares[term] += z * z
		noise[term] += m.componentNoise[i]
	}
	m.remainderShrink = leastShrink
	if m.replicated && m.remainderDF() > 0 {
		total := 0.0
		for t, r := range m.remainder {
			total += m.weights[t] * r * r
		}
		m.remainderShrink = shrinkage(total, m.remainderNoise)
	}
	m.flat = m.remainderShrink == leastShrink
	components := make([]float64, len(m.components))
	for i, z := range m.components {
		term := ts.termOf[m.factor.Kept[i]]
		factor := shrinkage(squares[term], noise[term])
		components[i] = factor * z
		m.flat = m.flat && factor == leastShrink
	}
	for order := range m.order + 1 {
		m.shrunken = append(m.shrunken, m.factor.Coefficients(components[:m.rank(order)]))
	}
}

// Flat reports whether every term shrank to nothing.
func (m *Model) Flat() bool { return m.flat }

// An Estimate is what a model says of a treatment.
type Estimate struct {
	// Mean is the observed one, corrected for the blocks that the treatment missed. It
	// is NaN if the treatment did not run.
	Mean float64
	// Predicted is NaN if the design says nothing of the treatment.
	Predicted float64

	// treatment is the number of one that ran, or -1.
	treatment int
	columns   []int32
	// order is the highest with which the model compares it.
	order int
}

// Observed returns the estimate of one of [Data.Treatments].
func (m *Model) Observed(t int) Estimate {
	if m.weights[t] == 0 {
		return m.Unobserved(m.data.Treatments[t])
	}
	columns := m.data.terms.columns[t]
	level := m.data.centre + m.level
	return Estimate{
		Mean:      level + (m.fitted[t] + m.remainder[t]),
		Predicted: level + (m.centred(m.shrunken[m.order], columns) + m.remainderShrink*m.remainder[t]),
		treatment: t,
		columns:   columns,
		order:     m.reach,
	}
}

// Unobserved returns the estimate of a treatment that did not run, from the orders
// that the design determines for it. Aliased interactions thus play no part.
func (m *Model) Unobserved(codes []int32) Estimate {
	e := Estimate{Mean: math.NaN(), Predicted: math.NaN(), treatment: -1}
	e.columns, e.order = m.data.terms.columnsOf(codes, m.reach)
	for e.order > 0 && math.Abs(m.centred(m.blind[e.order], e.columns)) > 1e-6 {
		e.order--
	}
	if e.order > 0 && !m.data.terms.partial {
		e.Predicted = m.data.centre + m.level + m.centred(m.shrunken[e.order], e.columns)
	}
	return e
}

// centred returns a treatment's value by some coefficients, less the average one's.
func (m *Model) centred(coefficients []float64, columns []int32) float64 {
	return sum(coefficients, columns) - floats.Dot(coefficients, m.average)
}
