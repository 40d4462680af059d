package predict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/doelab/doelab/internal/statistics"
)

// A Difference is a treatment's mean less another's, without shrinking. SE is NaN if
// the two cannot be compared.
type Difference = statistics.Estimate

// MaxByModel is the most treatments that one call compares through the model's terms.
const MaxByModel = 2_000

// Compare returns each treatment's difference from a reference. Two that ran side by side
// are compared by their own runs. Others are compared through the terms, up to [MaxByModel]
// of them, so list the most promising first.
func (m *Model) Compare(treatments []Estimate, reference Estimate) []Difference {
	direct := m.compareDirectly(reference)
	differences := make([]Difference, len(treatments))
	byModel := 0
	for i, e := range treatments {
		d := Difference{Value: e.Mean - reference.Mean, SE: math.NaN(), DF: math.NaN()}
		switch {
		case direct != nil && e.treatment >= 0 && direct[e.treatment].DF > 0:
			d = direct[e.treatment]
		case byModel < MaxByModel && min(e.order, reference.order) > 0 && m.df > 0 && !m.data.terms.partial:
			d = m.compareByModel(e, reference)
			byModel++
		}
		differences[i] = d
	}
	rounding := m.rounding()
	for i, d := range differences {
		if math.Abs(d.Value) <= rounding {
			differences[i].Value = 0
		}
	}
	return differences
}

// compareDirectly returns a difference for each observed treatment, which has no degrees
// of freedom where the runs are too few. It returns nil if that is so of all.
func (m *Model) compareDirectly(reference Estimate) []Difference {
	r := reference.treatment
	if r < 0 || !m.replicated {
		return nil
	}
	if m.options.Paired {
		return m.comparePaired(int32(r))
	}
	differences := make([]Difference, len(m.weights))
	for t := range differences {
		differences[t] = Difference{
			Value: m.fitted[t] + m.remainder[t] - m.fitted[r] - m.remainder[r],
			SE:    math.Sqrt(m.variance * (m.unitVariances[t] + m.unitVariances[r])),
			DF:    m.df,
		}
	}
	return differences
}

// moments sum the differences d of a pair within one stratum, with weights w.
type moments struct {
	n, w, wd, ww, wwd, wwdd float64
}

// variance is that of the sum wd.
func (s moments) variance() float64 {
	mean := s.wd / s.w
	return max(0, s.wwdd-2*mean*s.wwd+mean*mean*s.ww) * s.n / (s.n - 1)
}

// comparePaired takes each treatment's differences from the reference, block by block.
func (m *Model) comparePaired(reference int32) []Difference {
	type total struct{ n, w, wd, variance, varianceSpread float64 }
	totals := make([]total, len(m.weights))
	for _, stratum := range m.strata {
		for t, s := range m.pairMoments(stratum, reference) {
			if s.n < 2 {
				continue
			}
			variance := s.variance()
			totals[t].n += s.n
			totals[t].w += s.w
			totals[t].wd += s.wd
			totals[t].variance += variance
			totals[t].varianceSpread += variance * variance / (s.n - 1)
		}
	}
	// In a fraction, a few shared blocks say less than the terms do.
	saturated := m.remainderDF() == 0 && m.reach == m.order
	enough := float64(len(m.data.blocks)) / 2
	if !saturated && m.cells*2 > m.ran*len(m.data.blocks) {
		enough = 2
	}
	differences := make([]Difference, len(totals))
	for t, s := range totals {
		if s.n < max(2, enough) {
			continue
		}
		df := s.n - 1
		if s.varianceSpread > 0 {
			df = s.variance * s.variance / s.varianceSpread // Satterthwaite's
		}
		differences[t] = Difference{Value: s.wd / s.w, SE: math.Sqrt(s.variance) / s.w, DF: df}
	}
	return differences
}

func (m *Model) pairMoments(stratum []int32, reference int32) []moments {
	all := make([]moments, len(m.weights))
	for _, b := range stratum {
		block := &m.data.blocks[b]
		place := slices.Index(block.treatments, reference)
		if place < 0 {
			continue
		}
		w := m.blockWeights[b]
		for i, t := range block.treatments {
			d := block.means[i] - block.means[place]
			s := &all[t]
			s.n++
			s.w += w
			s.wd += w * d
			s.ww += w * w
			s.wwd += w * w * d
			s.wwdd += w * w * d * d
		}
	}
	return all
}

func (m *Model) compareByModel(a, b Estimate) Difference {
	contrast := make([]float64, len(m.average))
	spread(contrast, a.columns, 1)
	spread(contrast, b.columns, -1)
	loadings := m.componentsOf(contrast, min(a.order, b.order))
	d := Difference{Value: floats.Dot(loadings, m.components[:len(loadings)]), DF: m.df}
	d.SE = math.Sqrt(m.variance * m.unitComponent * floats.Dot(loadings, loadings))
	if m.options.Paired {
		d.SE = floats.Norm(m.scores.On(loadings), 2)
		d.DF = float64(min(len(m.scores)-len(m.strata), m.residualDF()))
	}
	return d
}

// A Yardstick gives the margins of Hsu's comparisons with the best: with probability
// 1 − α, no rival beats the truly best treatment by more than its margin.
type Yardstick struct {
	// tail is the error rate of one comparison, on one side.
	tail     float64
	critical map[int]float64
}

// NewYardstick returns the yardstick for a best treatment with so many rivals.
//
// Its error rate for one comparison is that of Dunnett's one-sided test with a known
// variance, which suits pairs that each have their own estimate of it. It is never
// laxer than a two-sided t-test.
func NewYardstick(rivals int, alpha float64) Yardstick {
	low, high := 0.0, 40.0
	for high-low > 1e-6 {
		middle := (low + high) / 2
		if dunnettSurvival(middle, rivals) > alpha {
			low = middle
		} else {
			high = middle
		}
	}
	return Yardstick{min(alpha/2, statistics.NormalSurvival(high)), map[int]float64{}}
}

// dunnettSurvival returns the chance that any of k standardised differences from a common
// control passes d: ∫φ(z)·[1 − Φ(z + d√2)^k]dz, by the trapezoid rule.
func dunnettSurvival(d float64, k int) float64 {
	const step = 0.25
	total := 0.0
	for z := -9.0; z < 9; z += step {
		none := float64(k) * math.Log1p(-statistics.NormalSurvival(z+d*math.Sqrt2))
		total += distuv.UnitNormal.Prob(z) * -math.Expm1(none)
	}
	return total * step
}

// Margin returns the half-width of a difference's interval, or NaN if it has none.
func (y Yardstick) Margin(d Difference) float64 {
	if math.IsNaN(d.SE) {
		return math.NaN()
	}
	df := max(1, int(d.DF+1e-6))
	critical, known := y.critical[df]
	if !known {
		critical = statistics.TCritical(y.tail, float64(df))
		y.critical[df] = critical
	}
	return critical * d.SE
}
