package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/internal/leastsquares"
)

// A row is a configuration's runs in one batch.
type row struct {
	point Point
	// batch is the place of its result among those that the model has.
	batch int
	runs  int
}

// A Model predicts the score of any configuration. Less is better, and only differences
// between scores mean anything; [Model.Excess] says what they mean.
type Model struct {
	*locator
	results   []Result
	rows      []row
	locations []location
	// factor is that of the rows' covariance.
	factor leastsquares.Cholesky
	// waves has each row's random features, once they have been wanted.
	waves *waves
	// stretch is that of the scale, or 0 for none.
	stretch float64

	scale  scale
	scores []float64
	mean   surface
	// fitted is the mean at each row.
	fitted []float64
}

// A learner keeps a model up with a growing history.
type learner struct {
	model *Model
	// seen is the length of the history so far, and fittedRows the rows at the last fit of the kernel.
	seen, fittedRows int
	current          bool
}

func newLearner(space Space) *learner {
	return &learner{model: &Model{locator: newKernel(space).locator()}}
}

// The kernel is fitted again whenever the rows have grown by a factor.
const (
	firstFitRows = 20
	refitGrowth  = 1.3
)

func (l *learner) modelOf(history []Result) *Model {
	if len(history) < l.seen {
		*l = *newLearner(l.model.space)
	}
	for _, r := range history[l.seen:] {
		if r.Phase != Confirming {
			l.learn(r)
		}
	}
	l.seen = len(history)
	if !slices.ContainsFunc(l.model.results, hasSuccess) {
		return nil
	}
	if !l.current {
		l.model.solve()
		l.current = true
	}
	return l.model
}

func hasSuccess(r Result) bool { return slices.ContainsFunc(r.Costs, penalty.AnySucceeded) }

func (l *learner) learn(r Result) {
	m := l.model
	m.add(r)
	l.current = false
	due := len(m.rows) >= firstFitRows && float64(len(m.rows)) >= refitGrowth*float64(l.fittedRows)
	if !due || !slices.ContainsFunc(m.results, hasSuccess) {
		return
	}
	m.solve()
	l.model = &Model{locator: m.refitted(m.rows, m.scores).locator()}
	for _, earlier := range m.results {
		l.model.add(earlier)
	}
	l.fittedRows = len(m.rows)
}

// add takes in the configurations of a batch, but not yet their costs.
func (m *Model) add(r Result) {
	for _, p := range r.Points {
		m.rows = append(m.rows, row{point: p, batch: len(m.results), runs: len(r.Blocks)})
		m.locations = append(m.locations, m.locate(p))
		m.factor.Append(m.covariances(m.rows, m.locations), leastNoise/float64(len(r.Blocks)))
	}
	m.results = append(m.results, r)
}

// centringPasses is how often the scores are made again, with centres from the fit before.
const centringPasses = 2

// solve scores the runs, and fits the mean.
func (m *Model) solve() {
	m.scale = newScale(m.results)
	m.scale.stretch = m.stretch
	shifts := make([]float64, len(m.results))
	for pass := 0; ; pass++ {
		m.scores = nil
		for b, r := range m.results {
			m.scores = append(m.scores, m.scale.scores(r, shifts[b])...)
		}
		weights := m.factor.Solve(m.scores)
		m.fitted = m.withoutBlocksAndNoise(weights)
		if pass == centringPasses {
			m.mean = m.surfaceOf(weights)
			return
		}
		behind := slices.Clone(m.fitted)
		floats.AddConst(-floats.Min(behind), behind)
		for b, r := range m.results {
			shifts[b] = m.scale.shiftFor(r, behind[:len(r.Points)])
			behind = behind[len(r.Points):]
		}
	}
}

// withoutBlocksAndNoise returns the mean at each row: its score, less what the weights put
// down to its block and to noise.
func (m *Model) withoutBlocksAndNoise(weights []float64) []float64 {
	blocks := make([]float64, len(m.results))
	for i, r := range m.rows {
		blocks[r.batch] += blockVariance * weights[i]
	}
	fitted := make([]float64, len(m.rows))
	for i, r := range m.rows {
		fitted[i] = m.scores[i] - blocks[r.batch] - m.noise/float64(r.runs)*weights[i]
	}
	return fitted
}

// A surface is a function of the configuration: the mean, or one draw of the posterior.
type surface struct {
	// These weigh the nearness to each row, the basis functions, and in a draw the waves.
	rows, basis, waves []float64
}

func (m *Model) surfaceOf(weights []float64) surface {
	s := surface{rows: weights, basis: make([]float64, len(m.basisOf))}
	for i, at := range m.locations {
		floats.AddScaled(s.basis, weights[i], at.basis)
	}
	return s
}

// heights returns the value of each of some surfaces at a point.
func (m *Model) heights(p Point, surfaces []surface) []float64 {
	at := m.locate(p)
	nearness := make([]float64, len(m.rows))
	for i, other := range m.locations {
		nearness[i] = m.near(at, other)
	}
	var waves []float64
	heights := make([]float64, len(surfaces))
	for k, s := range surfaces {
		heights[k] = floats.Dot(s.rows, nearness) + floats.Dot(s.basis, at.basis)
		if s.waves == nil {
			continue
		}
		if waves == nil {
			waves = m.waves.at(at)
		}
		heights[k] += floats.Dot(s.waves, waves)
	}
	return heights
}

// Mean returns the predicted score of a configuration.
func (m *Model) Mean(p Point) float64 { return m.heights(p, []surface{m.mean})[0] }

// Predict returns the scores of one or more configurations, with their covariance. Each
// costs the square of the model's rows, where [Model.Mean] costs their number.
func (m *Model) Predict(points []Point) ([]float64, *mat.SymDense) {
	means := make([]float64, len(points))
	covariance := mat.NewSymDense(len(points), nil)
	locations := make([]location, len(points))
	explained := make([][]float64, len(points))
	for k, p := range points {
		locations[k] = m.locate(p)
		explained[k] = make([]float64, len(m.rows))
		for i, other := range m.locations {
			explained[k][i] = m.covariance(locations[k], other)
		}
		means[k] = floats.Dot(explained[k], m.mean.rows)
		explained[k] = m.factor.Components(explained[k])
		for j := range k + 1 {
			covariance.SetSym(j, k, m.covariance(locations[j], locations[k])-floats.Dot(explained[j], explained[k]))
		}
	}
	return means, covariance
}

// DifferenceError returns the standard error of the difference of two predicted scores.
func DifferenceError(covariance *mat.SymDense, a, b int) float64 {
	return math.Sqrt(max(0, covariance.At(a, a)+covariance.At(b, b)-2*covariance.At(a, b)))
}

// Noise returns the standard deviation of one run's score.
func (m *Model) Noise() float64 { return math.Sqrt(m.noise) }

// Excess turns a score's lead over the best into the percentage by which a typical run's
// cost exceeds the best's. A negative lead gives a negative percentage.
func (m *Model) Excess(behindBest float64) float64 {
	return 100 * math.Expm1(m.scale.gapOf(behindBest))
}

// leaders returns up to n different configurations that have run, the best first.
func (m *Model) leaders(n int) []Point {
	order := make([]int, len(m.rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(m.fitted[a], m.fitted[b]) })
	var points []Point
	for _, i := range order {
		if p := m.rows[i].point; len(points) < n && !slices.ContainsFunc(points, p.Equal) {
			points = append(points, p)
		}
	}
	return points
}

func (m *Model) sortByMean(points []Point) {
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Compare(m.Mean(a), m.Mean(b)) })
}
