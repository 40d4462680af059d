package anova

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
)

// A calibration corrects a clustered variance for few instances, after Bell and
// McCaffrey (2002). Were the errors independent and alike, the variance of a contrast
// would be a quadratic form in them, with a known matrix Ω. Its mean says how much to
// scale the variance up, and tr(Ω)²/tr(Ω²) is its degrees of freedom.
//
// In a complete design of N instances, those come to N/(N−1) and N−1: the paired t-test.
type calibration struct {
	inflation, df float64
	// variance is the contrast's under that model, which weighs it against another.
	variance float64
}

// blend returns the calibration of the difference of two contrasts.
func blend(a, b calibration) calibration {
	total := a.variance + b.variance
	return calibration{
		inflation: total / (a.variance/a.inflation + b.variance/b.inflation),
		df:        total / (a.variance/a.df + b.variance/b.df),
		variance:  total,
	}
}

// The contrasts that are calibrated exactly, each with a pass over the data. Beyond
// maxCalibrated observations times terms, the fit's leverage is so slight and so even
// that counting degrees of freedom does as well.
const (
	probesPerTerm   = 3
	maxProbedLevels = 40
	maxCalibrated   = 2_000_000
)

// coefficientProbes returns a few of term i's coefficients, as contrasts.
func (c *clustered) coefficientProbes(i int) [][]float64 {
	var probes [][]float64
	for _, column := range evenlyChosen(c.keptColumns(i), probesPerTerm) {
		probe := make([]float64, c.columns)
		probe[column] = 1
		probes = append(probes, probe)
	}
	return probes
}

func evenlyChosen(all []int, most int) []int {
	if len(all) <= most {
		return all
	}
	chosen := make([]int, most)
	for k := range chosen {
		chosen[k] = all[k*len(all)/most]
	}
	return chosen
}

// calibrateCells calibrates each cell's mean against the others of its class. The levels
// of a factor are calibrated one by one, since one may have run on few instances. Of an
// interaction's cells, a few stand for all.
func (c *clustered) calibrateCells(s split, weights [][]float64, classes [][]int32) []calibration {
	var known []int
	for cell, w := range weights {
		if w != nil {
			known = append(known, cell)
		}
	}
	contrast := func(cell int) []float64 {
		sum, count := make([]float64, c.columns), 0.0
		for _, other := range known {
			if slices.Equal(classes[other], classes[cell]) {
				floats.Add(sum, weights[other])
				count++
			}
		}
		return floats.AddScaledTo(sum, weights[cell], -1/count, sum)
	}
	calibrations := make([]calibration, len(weights))
	if len(s.factors) == 1 && len(known) <= maxProbedLevels {
		for _, cell := range known {
			calibrations[cell] = c.calibrate(s, [][]float64{contrast(cell)})
		}
	} else {
		var probes [][]float64
		for _, cell := range evenlyChosen(known, probesPerTerm) {
			probes = append(probes, contrast(cell))
		}
		calibrations = slices.Repeat([]calibration{c.calibrate(s, probes)}, len(weights))
	}
	for cell, k := range calibrations {
		if !(k.df >= 1) { // the least that a pair can be judged on
			calibrations[cell] = calibration{inflation: max(k.inflation, 1), df: 1, variance: 1}
		}
	}
	return calibrations
}

// calibrate returns the mean calibration of some contrasts of a term. Its df is 0 if
// the residuals say nothing of them.
func (c *clustered) calibrate(s split, contrasts [][]float64) calibration {
	if len(c.y)*len(c.terms) > maxCalibrated {
		return c.countedCalibration(s)
	}
	var kept, df, variance, count float64
	for _, contrast := range contrasts {
		if k := c.exactCalibration(contrast); k.df > 0 {
			kept += 1 / k.inflation
			df += k.df
			variance += k.variance
			count++
		}
	}
	if count == 0 {
		return calibration{inflation: 1}
	}
	return calibration{inflation: count / kept, df: df / count, variance: variance / count}
}

// exactCalibration calibrates one contrast. With u the observations' weights in it, and
// uᵢ those of instance i,
//
//	Ωᵢⱼ = δᵢⱼ·uᵢᵀuᵢ − (Xᵢᵀuᵢ)ᵀ(XᵀX)⁻¹(Xⱼᵀuⱼ).
func (c *clustered) exactCalibration(contrast []float64) calibration {
	u := c.observationWeights(contrast)
	own := make([]float64, len(c.blocks.First))
	for observation, instance := range c.blocks.ID {
		own[instance] += u[observation] * u[observation]
	}
	scores := c.scores(u)
	solved := make([][]float64, len(scores))
	var trace, squares float64
	for i, score := range scores {
		solved[i] = c.inverse.Times(score)
		fitted := floats.Dot(score, solved[i])
		trace += own[i] - fitted
		squares += own[i]*own[i] - 2*own[i]*fitted
	}
	squares += leastsquares.TraceOfSquare(scores, solved)
	variance := floats.Sum(own)
	if !(trace > negligible*variance) {
		return calibration{inflation: 1}
	}
	return calibration{inflation: variance / trace, df: trace * trace / squares, variance: variance}
}

// countedCalibration takes from the instances a degree of freedom for each column of
// features that a term's other factors interact with, and from the observations one for
// each column of the model.
func (c *clustered) countedCalibration(s split) calibration {
	instances := float64(len(c.blocks.First))
	df := instances - 1
	for _, t := range c.splits {
		if i := c.population.termIndex(t.features.name); i >= 0 && t.within.name == s.within.name {
			df -= float64(c.population.codings[i].columns)
		}
	}
	df = max(df, c.population.df)
	observations := float64(len(c.y))
	inflation := instances / df * (observations - instances) / (observations - float64(c.rank()))
	return calibration{inflation: inflation, df: df, variance: 1}
}
