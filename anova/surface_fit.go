package anova

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/leastsquares"
	"github.com/doelab/doelab/internal/number"
)

// surfaceData has a row of the design matrix for each treatment, not for each observation.
type surfaceData struct {
	// y is the response less its mean.
	y    []float64
	mean float64
	// treatment numbers each observation's.
	treatment []int32
	blocks    groups.Grouping
	// rows has the columns that names lists. The first shape of them are the variables'.
	rows   [][]float64
	names  []string
	shape  int
	points [][]float64
	// instances has the observations of each block of each instance.
	instances [][][]int32
}

func groupByLevels(observations int, factors []Factor) groups.Grouping {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = f.key()
	}
	return groups.Of(observations, keys...)
}

func newSurfaceData(m SurfaceModel, codings []Coding) *surfaceData {
	d := &surfaceData{y: slices.Clone(m.Response), mean: stat.Mean(m.Response, nil)}
	floats.AddConst(-d.mean, d.y)
	pointOf := func(row int32) []float64 {
		point := make([]float64, len(codings))
		for i, v := range m.Variables {
			value, _ := number.Parse(v.Levels[v.Codes[row]])
			point[i] = codings[i].Encode(value)
		}
		return point
	}
	for _, row := range groupByLevels(len(d.y), m.factors()[:len(codings)]).First {
		d.points = append(d.points, pointOf(row))
	}
	treatments := groupByLevels(len(d.y), m.factors())
	d.treatment = treatments.ID
	for _, row := range treatments.First {
		d.rows = append(d.rows, secondOrder(pointOf(row)))
	}
	d.names = secondOrderNames(codings)
	d.shape = len(d.names)
	for _, f := range m.Categories {
		d.addCategory(f, treatments.First)
	}
	d.addBlocks(m)
	return d
}

func secondOrderNames(codings []Coding) (names []string) {
	for _, c := range codings {
		names = append(names, c.Name)
	}
	for _, pair := range products(len(codings)) {
		if pair[0] == pair[1] {
			names = append(names, names[pair[0]]+"^2")
		} else {
			names = append(names, names[pair[0]]+":"+names[pair[1]])
		}
	}
	return names
}

// addCategory adds columns that sum to zero, and are 0 where the factor does not apply.
// first has an observation of each treatment.
func (d *surfaceData) addCategory(f Factor, first []int32) {
	last := int32(len(f.Levels) - 1)
	for level := range last {
		d.names = append(d.names, f.Name+"="+f.Levels[level])
		for t, row := range first {
			value := 0.0
			switch f.Codes[row] {
			case level:
				value = 1
			case last:
				value = -1
			}
			d.rows[t] = append(d.rows[t], value)
		}
	}
}

func (d *surfaceData) addBlocks(m SurfaceModel) {
	d.blocks = groupByLevels(len(d.y), m.blocks())
	members := d.blocks.Members()
	if m.Instance == nil {
		d.instances = [][][]int32{members}
		return
	}
	instances := groupByLevels(len(d.y), []Factor{*m.Instance})
	d.instances = make([][][]int32, len(instances.First))
	for _, rows := range members {
		instance := instances.ID[rows[0]]
		d.instances[instance] = append(d.instances[instance], rows)
	}
}

// surfaceSums are the normal equations of some blocks, each taken about its own means.
type surfaceSums struct {
	leastsquares.Equations
	stratum
}

func (d *surfaceData) sums(blocks [][]int32) surfaceSums {
	s := surfaceSums{leastsquares.NewEquations(len(d.names)), stratum{x: make([]float64, len(d.names))}}
	counts := make([]float64, len(d.rows))
	for _, rows := range blocks {
		xTotal := make([]float64, len(d.names))
		yTotal := 0.0
		for _, row := range rows {
			x := d.rows[d.treatment[row]]
			counts[d.treatment[row]]++
			floats.AddScaled(s.XY, d.y[row], x)
			floats.Add(xTotal, x)
			yTotal += d.y[row]
		}
		s.Absorb(xTotal, yTotal, float64(len(rows)))
		s.add(xTotal, yTotal, float64(len(rows)))
	}
	for t, count := range counts {
		if count > 0 {
			s.XX.AddOuter(count, d.rows[t])
		}
	}
	return s
}

// solveSums returns the intercept and the slopes, with the factor of the equations.
func (d *surfaceData) solveSums(s surfaceSums) ([]float64, *leastsquares.Cholesky) {
	// No column exceeds 1, so the number of observations bounds its sum of squares.
	c := leastsquares.Factorise(s.XX, func(int) float64 { return aliasTolerance * float64(len(d.y)) })
	slopes := c.Solve(s.XY)
	intercept := d.mean + (s.y-floats.Dot(s.x, slopes))/s.blocks
	return append([]float64{intercept}, slopes...), c
}

// A surfaceFit is the least-squares solution of some [surfaceData].
type surfaceFit struct {
	*surfaceData
	all          surfaceSums
	coefficients []float64
	// inverse is that of the normal equations.
	inverse   leastsquares.Square
	residuals []float64
	df        int
}

func (d *surfaceData) fit() (*surfaceFit, error) {
	sums := d.sums(slices.Concat(d.instances...))
	coefficients, c := d.solveSums(sums)
	if skipped := slices.Index(c.Skipped, true); skipped >= 0 {
		if skipped >= d.shape && !d.confounded(c, skipped) {
			d.dropColumn(skipped)
			return d.fit()
		}
		return nil, fmt.Errorf("the tested points do not tell %s from the other terms; add points, "+
			"as a central composite design has them, or leave a factor out", d.names[skipped])
	}
	f := &surfaceFit{surfaceData: d, all: sums, coefficients: coefficients, inverse: c.Inverse()}
	f.df = len(d.y) - int(sums.blocks) - len(d.names)
	if f.df < 1 {
		return nil, fmt.Errorf("%w: %d observations for %d parameters; add instances or replicates",
			ErrNoResidual, len(d.y), len(d.y)-f.df)
	}
	f.residuals = d.residualsOf(coefficients[1:])
	return f, nil
}

// confounded reports whether a skipped column depends on those of the variables. One
// that depends only on blocks and categories, as an instance's size does, says nothing new.
func (d *surfaceData) confounded(c *leastsquares.Cholesky, column int) bool {
	return floats.Norm(c.Dependency(column)[:d.shape], 1) > 1e-6
}

func (d *surfaceData) dropColumn(column int) {
	d.names = slices.Delete(d.names, column, column+1)
	for t, row := range d.rows {
		d.rows[t] = slices.Delete(row, column, column+1)
	}
}

// residualsOf returns what some slopes and the blocks leave of the response.
func (d *surfaceData) residualsOf(slopes []float64) []float64 {
	residuals := make([]float64, len(d.y))
	for row, t := range d.treatment {
		residuals[row] = d.y[row] - floats.Dot(d.rows[t], slopes)
	}
	d.blocks.Centre(residuals)
	return residuals
}

// negligible is the sum of squares that rounding may leave of an exact fit.
func (d *surfaceData) negligible() float64 {
	return 1e-22*sumOfSquares(d.y) + 1e-28*d.mean*d.mean*float64(len(d.y))
}

// covariance returns that of the coefficients, from the residual.
func (f *surfaceFit) covariance() leastsquares.Square {
	meanRow := floats.ScaleTo(make([]float64, len(f.names)), 1/f.all.blocks, f.all.x)
	withIntercept := f.inverse.Times(meanRow)
	v := leastsquares.NewSquare(len(f.coefficients))
	v.Row(0)[0] = f.all.precision/(f.all.blocks*f.all.blocks) + floats.Dot(meanRow, withIntercept)
	for i, x := range withIntercept {
		v.Row(0)[i+1] = -x
		v.Row(i + 1)[0] = -x
		copy(v.Row(i + 1)[1:], f.inverse.Row(i))
	}
	floats.Scale(max(sumOfSquares(f.residuals), f.negligible())/float64(f.df), v.Data)
	return v
}

// jackknife returns the covariance of the coefficients from the fits that each leave out
// an instance. Where all instances have the same treatments, it gives exactly the t-test
// on the instances' own coefficients.
func (f *surfaceFit) jackknife() (leastsquares.Square, bool) {
	n := float64(len(f.instances))
	if n < 2 {
		return leastsquares.Square{}, false
	}
	var fits leastsquares.Influences
	for _, blocks := range f.instances {
		rest := f.sums(blocks)
		floats.SubTo(rest.XX.Data, f.all.XX.Data, rest.XX.Data)
		floats.SubTo(rest.XY, f.all.XY, rest.XY)
		floats.SubTo(rest.x, f.all.x, rest.x)
		rest.y = f.all.y - rest.y
		rest.blocks = f.all.blocks - rest.blocks
		coefficients, c := f.solveSums(rest)
		if slices.Contains(c.Skipped, true) {
			return leastsquares.Square{}, false
		}
		fits = append(fits, coefficients)
	}
	fits.Centre(math.Sqrt((n - 1) / n))
	v := fits.Covariance()
	for i := range v.N { // so that the rounding of an exact fit does not pass for an effect
		v.Row(i)[i] = max(v.Row(i)[i], f.negligible()/float64(f.df))
	}
	return v, true
}
