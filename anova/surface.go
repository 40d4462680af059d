package anova

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
)

// MaxVariables is the most numeric factors of a surface.
const MaxVariables = 20

// A SurfaceModel is data for a second-order response surface.
type SurfaceModel struct {
	Response  []float64
	Variables []Variable
	// Categories shift the surface, and leave its shape as it is.
	Categories []Factor
	// Block and Instance shift it too, in each of their combinations. The instances are
	// also taken as a sample. Either may be nil.
	Block, Instance *Factor
}

// A Variable is a factor whose levels are numbers, three or more.
type Variable struct {
	Factor
	// Log fits the surface to the logarithm of the levels.
	Log bool
}

// A Coding maps the tested range of a variable onto −1 to 1.
type Coding struct {
	Name      string
	Low, High float64
	Log       bool
}

// Encode returns a value in coded units.
func (c Coding) Encode(value float64) float64 {
	if c.Log {
		return 2*math.Log(value/c.Low)/math.Log(c.High/c.Low) - 1
	}
	return 2*(value-c.Low)/(c.High-c.Low) - 1
}

// Decode is the inverse of [Coding.Encode].
func (c Coding) Decode(coded float64) float64 {
	share := (coded + 1) / 2
	if c.Log {
		return c.Low * math.Pow(c.High/c.Low, share)
	}
	return c.Low + share*(c.High-c.Low)
}

// A Surface is a fitted second-order model, y = b₀ + Σbᵢxᵢ + Σbᵢⱼxᵢxⱼ, with the x in coded
// units. Only one that [FitSurface] returned predicts.
type Surface struct {
	Codings []Coding
	// Terms are "Intercept", then as in "a", "a:b" and "a^2", and last the levels of the
	// categories, as in "c=x". Effects of blocks and of levels sum to zero, so each
	// category's last level has no term.
	Terms        []string
	Coefficients []float64
	// Pooled rests on the residual. Sampled takes the instances as a sample, and is nil
	// without two or more, or if the fit depends on a single one.
	Pooled, Sampled *SurfaceTests
	// Explained is the share of the variation between treatments that the surface
	// accounts for, or NaN if there are too many of them.
	Explained float64
	// Points are the distinct tested values of the variables, in coded units.
	Points [][]float64
}

// SurfaceTests are the tests of a [Surface] by one kind of inference.
type SurfaceTests struct {
	// SE, T and P have an entry for each term, and DF degrees of freedom.
	SE, T, P []float64
	DF       float64
	// LackOfFit compares the surface with a mean for each treatment. It is nil if there
	// is no repeated treatment or no spare one, or with over [MaxLevels] of them. With
	// the instances as a sample, it needs each treatment once on each instance.
	LackOfFit *LackOfFit

	covariance leastsquares.Square
}

// LackOfFit is an F-test. A small P says that the response is no quadratic.
type LackOfFit struct{ F, DF1, DF2, P float64 }

// FitSurface fits a second-order surface by least squares. It refuses data that do not
// determine every term of the variables, and returns [ErrNoResidual] if they only just do.
func FitSurface(m SurfaceModel) (*Surface, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	s := &Surface{}
	for _, v := range m.Variables {
		values, _ := number.ParseAll(v.Levels) // checked above
		s.Codings = append(s.Codings, Coding{v.Name, slices.Min(values), slices.Max(values), v.Log})
	}
	d := newSurfaceData(m, s.Codings)
	fit, err := d.fit()
	if err != nil {
		return nil, err
	}
	s.Terms = append([]string{"Intercept"}, d.names...)
	s.Coefficients = fit.coefficients
	s.Points = d.points
	s.Pooled = s.tests(fit.covariance(), float64(fit.df))
	s.Pooled.LackOfFit, s.Explained = fit.lackOfFit()
	if covariance, ok := fit.jackknife(); ok {
		s.Sampled = s.tests(covariance, float64(len(d.instances)-1))
		s.Sampled.LackOfFit = fit.sampledLackOfFit()
	}
	return s, nil
}

func (s *Surface) tests(covariance leastsquares.Square, df float64) *SurfaceTests {
	tests := &SurfaceTests{DF: df, covariance: covariance}
	for i, variance := range covariance.Diagonal() {
		se := math.Sqrt(variance)
		t := s.Coefficients[i] / se
		tests.SE = append(tests.SE, se)
		tests.T = append(tests.T, t)
		tests.P = append(tests.P, statistics.FSurvival(t*t, 1, df))
	}
	return tests
}

// Predict returns the response at a point in coded units, averaged over the blocks and
// the categories. It is NaN unless the point has a value for each variable.
func (s *Surface) Predict(coded []float64) float64 {
	if !s.fitted() || len(coded) != len(s.Codings) {
		return math.NaN()
	}
	terms := secondOrder(coded)
	return s.Coefficients[0] + floats.Dot(terms, s.Coefficients[1:][:len(terms)])
}

func (s *Surface) fitted() bool { return s != nil && s.Pooled != nil && s.Pooled.covariance.N > 0 }

// secondOrder returns the terms at a point: each variable, and then their products.
func secondOrder(x []float64) []float64 {
	terms := slices.Clone(x)
	for _, pair := range products(len(x)) {
		terms = append(terms, x[pair[0]]*x[pair[1]])
	}
	return terms
}

// products lists the second-order terms of k variables: the pairs, and then the squares.
func products(k int) [][2]int {
	pairs := make([][2]int, 0, k*(k+1)/2)
	for i := range k {
		for j := i + 1; j < k; j++ {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	for i := range k {
		pairs = append(pairs, [2]int{i, i})
	}
	return pairs
}

// maxCategoryLevels bounds the levels of all categories together.
const maxCategoryLevels = 200

func (m SurfaceModel) check() error {
	if len(m.Variables) == 0 || len(m.Variables) > MaxVariables {
		return fmt.Errorf("a surface needs 1 to %d numeric factors of three levels or more, and there are %d",
			MaxVariables, len(m.Variables))
	}
	if len(m.Response) == 0 || anyUnusable(m.Response) {
		return errors.New("the response must have values, all of them numbers within ±1e150")
	}
	levels := 0
	for _, f := range m.Categories {
		levels += len(f.Levels)
	}
	if levels > maxCategoryLevels {
		return fmt.Errorf("the categories have %d levels, and a surface takes %d; make the largest the block",
			levels, maxCategoryLevels)
	}
	for _, f := range slices.Concat(m.factors(), m.blocks()) {
		if err := f.Check(len(m.Response)); err != nil {
			return err
		}
	}
	for _, v := range m.Variables {
		values, numeric := number.ParseAll(v.Levels)
		slices.Sort(values)
		switch {
		case !numeric || len(slices.Compact(values)) < 3 || slices.Contains(v.Codes, Inactive):
			return fmt.Errorf("%s needs three numeric levels or more, and one in every observation", v.Name)
		case v.Log && values[0] <= 0:
			return fmt.Errorf("%s has the level %v, which has no logarithm; keep it on a linear scale", v.Name, values[0])
		}
	}
	return nil
}

// factors returns the variables and then the categories.
func (m SurfaceModel) factors() []Factor {
	var factors []Factor
	for _, v := range m.Variables {
		factors = append(factors, v.Factor)
	}
	return append(factors, m.Categories...)
}

func (m SurfaceModel) blocks() []Factor {
	var blocks []Factor
	for _, f := range []*Factor{m.Instance, m.Block} {
		if f != nil {
			blocks = append(blocks, *f)
		}
	}
	return blocks
}
