package anova

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
)

// surfaceData has a row of the design matrix for each treatment, not for each observation.
type surfaceData struct {
	// y is the response less its mean.
	y    []float64
	mean float64
	// treatment and block number each observation's.
	treatment, block []int32
	// rows has the columns that names lists. The first shape of them are the variables'.
	rows   [][]float64
	names  []string
	shape  int
	points [][]float64
	// instances has the observations of each block of each instance.
	instances [][][]int
}

func groupByLevels(observations int, factors []Factor) groups.Grouping {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = groups.Key{Codes: f.Codes, Levels: len(f.Levels)}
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
	blocks := groupByLevels(len(d.y), m.blocks())
	d.block = blocks.ID
	members := make([][]int, len(blocks.First))
	for row, block := range d.block {
		members[block] = append(members[block], row)
	}
	if m.Instance == nil {
		d.instances = [][][]int{members}
		return
	}
	instances := groupByLevels(len(d.y), []Factor{*m.Instance})
	d.instances = make([][][]int, len(instances.First))
	for _, rows := range members {
		instance := instances.ID[rows[0]]
		d.instances[instance] = append(d.instances[instance], rows)
	}
}

// surfaceSums are the normal equations of some blocks, each taken about its own means.
type surfaceSums struct {
	xx square
	xy []float64
	// xMeans and yMeans add up the blocks' means, and reciprocals one over their sizes.
	xMeans                      []float64
	yMeans, reciprocals, blocks float64
}

func (d *surfaceData) sums(blocks [][]int) surfaceSums {
	p := len(d.names)
	s := surfaceSums{xx: newSquare(p), xy: make([]float64, p), xMeans: make([]float64, p)}
	counts := make([]float64, len(d.rows))
	for _, rows := range blocks {
		size := float64(len(rows))
		xMean := make([]float64, p)
		yMean := 0.0
		for _, row := range rows {
			x := d.rows[d.treatment[row]]
			counts[d.treatment[row]]++
			floats.AddScaled(s.xy, d.y[row], x)
			floats.AddScaled(xMean, 1/size, x)
			yMean += d.y[row] / size
		}
		s.xx.addOuter(-size, xMean)
		floats.AddScaled(s.xy, -size*yMean, xMean)
		floats.Add(s.xMeans, xMean)
		s.yMeans += yMean
		s.reciprocals += 1 / size
		s.blocks++
	}
	for t, count := range counts {
		if count > 0 {
			s.xx.addOuter(count, d.rows[t])
		}
	}
	return s
}

// solveSums returns the intercept and the slopes, with the factor of the equations. It
// overwrites s.
func (d *surfaceData) solveSums(s surfaceSums) ([]float64, cholesky) {
	// No column exceeds 1, so the number of observations bounds its sum of squares.
	c := factorise(s.xx, slices.Repeat([]float64{float64(len(d.y))}, s.xx.n))
	slopes := c.solveUpper(c.solveLower(s.xy))
	intercept := d.mean + (s.yMeans-floats.Dot(s.xMeans, slopes))/s.blocks
	return append([]float64{intercept}, slopes...), c
}

// A surfaceFit is the least-squares solution of some [surfaceData].
type surfaceFit struct {
	*surfaceData
	coefficients []float64
	// inverse is that of the normal equations.
	inverse   square
	residuals []float64
	df        int
}

func (d *surfaceData) allSums() surfaceSums { return d.sums(slices.Concat(d.instances...)) }

func (d *surfaceData) fit() (*surfaceFit, error) {
	sums := d.allSums()
	coefficients, c := d.solveSums(sums)
	if skipped := slices.Index(c.skipped, true); skipped >= 0 {
		if skipped >= d.shape && !d.confounded(c, skipped) {
			d.dropColumn(skipped)
			return d.fit()
		}
		return nil, fmt.Errorf("the tested points do not tell %s from the other terms; add points, "+
			"as a central composite design has them, or leave a factor out", d.names[skipped])
	}
	f := &surfaceFit{surfaceData: d, coefficients: coefficients, inverse: c.invert()}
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
func (d *surfaceData) confounded(c cholesky, column int) bool {
	return floats.Norm(c.dependency(column)[:d.shape], 1) > 1e-6
}

func (d *surfaceData) dropColumn(column int) {
	d.names = slices.Delete(d.names, column, column+1)
	for t, row := range d.rows {
		d.rows[t] = slices.Delete(row, column, column+1)
	}
}

// residualsOf returns what some slopes and the blocks leave of the response.
func (d *surfaceData) residualsOf(slopes []float64) []float64 {
	residuals := slices.Clone(d.y)
	for _, rows := range slices.Concat(d.instances...) {
		mean := 0.0
		for _, row := range rows {
			residuals[row] -= floats.Dot(d.rows[d.treatment[row]], slopes)
			mean += residuals[row] / float64(len(rows))
		}
		for _, row := range rows {
			residuals[row] -= mean
		}
	}
	return residuals
}

// negligible is the sum of squares that rounding may leave of an exact fit.
func (d *surfaceData) negligible() float64 {
	return 1e-22*sumOfSquares(d.y) + 1e-28*d.mean*d.mean*float64(len(d.y))
}

// covariance returns that of the coefficients, from the residual.
func (f *surfaceFit) covariance() square {
	sums := f.allSums()
	floats.Scale(1/sums.blocks, sums.xMeans)
	withIntercept := f.inverse.times(sums.xMeans)
	v := newSquare(len(f.coefficients))
	v.row(0)[0] = sums.reciprocals/(sums.blocks*sums.blocks) + floats.Dot(sums.xMeans, withIntercept)
	for i, x := range withIntercept {
		v.row(0)[i+1] = -x
		v.row(i + 1)[0] = -x
		copy(v.row(i + 1)[1:], f.inverse.row(i))
	}
	floats.Scale(max(sumOfSquares(f.residuals), f.negligible())/float64(f.df), v.data)
	return v
}

// jackknife returns the covariance of the coefficients from the fits that each leave out
// an instance. Where all instances have the same treatments, it gives exactly the t-test
// on the instances' own coefficients.
func (f *surfaceFit) jackknife() (square, bool) {
	n := float64(len(f.instances))
	if n < 2 {
		return square{}, false
	}
	all := f.allSums()
	var fits [][]float64
	mean := make([]float64, len(f.coefficients))
	for _, blocks := range f.instances {
		rest := f.sums(blocks)
		floats.SubTo(rest.xx.data, all.xx.data, rest.xx.data)
		floats.SubTo(rest.xy, all.xy, rest.xy)
		floats.SubTo(rest.xMeans, all.xMeans, rest.xMeans)
		rest.yMeans = all.yMeans - rest.yMeans
		rest.blocks = all.blocks - rest.blocks
		coefficients, c := f.solveSums(rest)
		if c.rank < c.n {
			return square{}, false
		}
		fits = append(fits, coefficients)
		floats.AddScaled(mean, 1/n, coefficients)
	}
	v := newSquare(len(mean))
	for _, coefficients := range fits {
		floats.Sub(coefficients, mean)
		for i, x := range coefficients {
			floats.AddScaled(v.row(i), x*(n-1)/n, coefficients)
		}
	}
	for i := range v.n { // so that the rounding of an exact fit does not pass for an effect
		v.row(i)[i] = max(v.row(i)[i], f.negligible()/float64(f.df))
	}
	return v, true
}
