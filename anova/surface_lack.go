package anova

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/internal/leastsquares"
	"github.com/doelab/doelab/internal/statistics"
)

// lackOfFit tests the surface against a mean for each treatment, and returns the share
// of the treatments' sum of squares that it explains. The error is what treatments and
// blocks leave: the replicates, and with blocks, how treatments differ from one to the next.
func (f *surfaceFit) lackOfFit() (*LackOfFit, float64) {
	pure, pureDF, ok := f.pureError()
	if !ok {
		return nil, math.NaN()
	}
	lack := sumOfSquares(f.residuals) - pure
	between := sumOfSquares(f.residualsOf(make([]float64, len(f.names)))) - pure
	explained := min(1, max(0, 1-lack/between))
	if pureDF < 1 || pureDF >= f.df {
		return nil, explained
	}
	return f.lackTest(lack, float64(f.df-pureDF), pure, float64(pureDF)), explained
}

func (f *surfaceFit) lackTest(lack, df1, pure, df2 float64) *LackOfFit {
	if lack <= f.negligible() {
		return &LackOfFit{DF1: df1, DF2: df2, P: 1}
	}
	ratio := (lack / df1) / (max(pure, f.negligible()) / df2)
	return &LackOfFit{ratio, df1, df2, statistics.FSurvival(ratio, df1, df2)}
}

func (f *surfaceFit) pureError() (sumSq float64, df int, ok bool) {
	if len(f.rows) == len(f.y) {
		return 0, 0, true
	}
	numbered := func(name string, codes []int32) Factor {
		factor := Factor{Name: name, Codes: codes}
		for level := range int(slices.Max(codes)) + 1 {
			factor.Levels = append(factor.Levels, strconv.Itoa(level))
		}
		return factor
	}
	m := Model{Response: f.y, Factors: []Factor{numbered("treatment", f.treatment)}}
	if block := numbered("block", f.blocks.ID); len(block.Levels) > 1 {
		m.Block = &block
	}
	means, err := Fit(m)
	if err != nil {
		return 0, 0, false
	}
	return means.Residual.SumSq, means.Residual.DF, true
}

// sampledLackOfFit fits each instance its own surface, and tests whether what those leave
// has a mean of zero. It is a repeated-measures F-test with Huynh and Feldt's correction;
// Greenhouse and Geisser's is cautious, and here that would let a bad fit pass.
func (f *surfaceFit) sampledLackOfFit() *LackOfFit {
	spare := float64(len(f.rows) - 1 - len(f.names))
	if spare < 1 || len(f.rows) > MaxLevels || !f.complete() {
		return nil
	}
	n := float64(len(f.instances))
	var misfits leastsquares.Influences
	for _, blocks := range f.instances {
		misfits = append(misfits, f.ownResiduals(blocks[0]))
	}
	mean := misfits.Centre(1)
	trace := sumOfSquares(slices.Concat(misfits...))
	df := trace * trace / leastsquares.TraceOfSquare(misfits, misfits)
	switch {
	case trace <= f.negligible():
		df = spare
	case df < n-1-1e-9:
		df = min(spare, (n*df-2)/(n-1-df))
	}
	return f.lackTest(n*sumOfSquares(mean), df, trace, df*(n-1))
}

// complete reports whether each instance is one block, with each treatment once.
func (d *surfaceData) complete() bool {
	for _, blocks := range d.instances {
		seen := map[int32]bool{}
		for _, row := range blocks[0] {
			seen[d.treatment[row]] = true
		}
		if len(blocks) > 1 || len(seen) != len(d.rows) || len(blocks[0]) != len(d.rows) {
			return false
		}
	}
	return true
}

// ownResiduals returns, by treatment, the residuals of one instance of complete data
// from a surface of its own.
func (f *surfaceFit) ownResiduals(rows []int32) []float64 {
	moments := make([]float64, len(f.names))
	for _, row := range rows {
		// The instance has an equal part of the normal equations, so its inverse is a multiple.
		floats.AddScaled(moments, float64(len(f.instances))*f.residuals[row], f.rows[f.treatment[row]])
	}
	shift := f.inverse.Times(moments)
	own := make([]float64, len(f.rows))
	for _, row := range rows {
		t := f.treatment[row]
		own[t] = f.residuals[row] - floats.Dot(f.rows[t], shift)
	}
	floats.AddConst(-floats.Sum(own)/float64(len(own)), own)
	return own
}
