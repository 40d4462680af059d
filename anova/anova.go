package anova

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
)

// Inactive is the code of an observation to which a factor does not apply, as a
// crossover's type does not when there is no crossover.
const Inactive = -1

// A Factor is a categorical variable. Codes holds each observation's index into
// Levels, or [Inactive]. Every level must occur.
type Factor struct {
	Name   string
	Levels []string
	Codes  []int32
}

// NewFactor makes a factor from each observation's level; "" is [Inactive].
// Levels that are all numbers are sorted by value, and others keep their order.
func NewFactor(name string, values []string) Factor {
	f := Factor{Name: name, Codes: make([]int32, len(values))}
	codes := map[string]int32{"": Inactive}
	for _, v := range values {
		if _, seen := codes[number.Canonical(v)]; !seen {
			codes[number.Canonical(v)] = 0
			f.Levels = append(f.Levels, number.Canonical(v))
		}
	}
	if _, numeric := number.ParseAll(f.Levels); numeric {
		value := func(level string) float64 { x, _ := number.Parse(level); return x }
		slices.SortFunc(f.Levels, func(a, b string) int { return cmp.Compare(value(a), value(b)) })
	}
	for code, level := range f.Levels {
		codes[level] = int32(code)
	}
	for i, v := range values {
		f.Codes[i] = codes[number.Canonical(v)]
	}
	return f
}

// Check refuses a factor that does not have a code for each of so many
// observations, or that has a code which is neither a level's nor [Inactive].
func (f Factor) Check(observations int) error {
	if len(f.Codes) != observations {
		return fmt.Errorf("factor %s has %d observations, and the response has %d", f.Name, len(f.Codes), observations)
	}
	for row, code := range f.Codes {
		if code < Inactive || int(code) >= len(f.Levels) {
			return fmt.Errorf("factor %s has no level %d (observation %d)", f.Name, code, row+1)
		}
	}
	return nil
}

// A Type says what a term's sum of squares is adjusted for. The types agree on
// balanced data.
type Type int

// The types of sums of squares.
const (
	// TypeI adjusts for the block and the terms before it.
	TypeI Type = 1 + iota
	// TypeII adjusts for every term that does not contain it.
	TypeII
	// TypeIII adjusts for every other term, with effects that sum to zero.
	TypeIII
)

// String returns "Type I", "Type II" or "Type III", and "Type ?" for any other value.
func (t Type) String() string {
	if t < TypeI || t > TypeIII {
		return "Type ?"
	}
	return "Type " + [...]string{"I", "II", "III"}[t-TypeI]
}

// A Model is data and the terms to fit to it.
type Model struct {
	Response []float64
	Factors  []Factor
	// Block is a factor without interactions. It may have very many levels.
	Block *Factor
	// Order is the highest order of interaction; 0 means 2.
	Order int
	// Terms, such as "d" and "n:d", replace all terms up to Order.
	Terms []string
	// Type is TypeIII if it is 0, or TypeII where empty cells or aliased terms
	// leave Type III hypotheses untestable.
	Type Type
}

// A Row is one line of the ANOVA table. What does not apply to it is NaN.
type Row struct {
	Source string
	// Factors are those of a term. The block, the residual and the total have none.
	Factors             []string
	DF                  int
	SumSq, MeanSq, F, P float64
	EtaSq               float64 // SumSq / total
	PartialEtaSq        float64 // SumSq / (SumSq + residual)
	OmegaSq             float64 // (SumSq − DF·MSE) / (total + MSE)
}

// A Result is a fitted model. Only one that [Fit] returned has means and choices.
type Result struct {
	Type Type
	// Rows has the block, if there is one, and then the terms.
	Rows            []Row
	Residual, Total Row
	// Balanced is set when every combination of levels occurs equally often.
	Balanced bool
	// Aliased is set when empty cells or aliasing cost some terms degrees of freedom.
	Aliased bool
	// Efficiency is the design's D-efficiency for the estimable terms, from 0 to 1:
	// the information in an observation, relative to one of a balanced design.
	Efficiency float64
	Residuals  []float64
	Warnings   []string
	// Cautions are the Warnings as values, whose remedies can be spelt as flags or keys.
	Cautions []advice.Message

	design *design
	fit    solution
}

// ErrNoResidual is the error for a model that fits every observation exactly
// by construction, which leaves nothing to test against.
var ErrNoResidual = errors.New("the model leaves no residual degrees of freedom")

var errNotFitted = errors.New("this result holds no fitted model; use one that Fit returned")

func (r *Result) fitted() bool { return r != nil && r.design != nil }

// A solution is a design solved by one of the two methods.
type solution interface {
	// test returns the sum of squares of term i, or of the block for -1.
	test(i int, t Type) (sumSq float64, df int)
	// rank is the number of parameters, with the mean.
	rank() int
	residuals() []float64
	// estimate returns the least-squares means of some cells of a term.
	estimate(t *term, cells [][]int32) estimates
}

// Fit fits a model. It refuses a response that is empty, NaN or beyond ±1e150, a
// factor that fails [Factor.Check] or has an unused level, and unknown terms.
func Fit(m Model) (*Result, error) {
	d, err := newDesign(m)
	if err != nil {
		return nil, err
	}
	r := &Result{Type: cmp.Or(m.Type, TypeIII), Balanced: d.balanced(), Efficiency: 1, design: d}
	if r.Balanced {
		r.fit = solveBalanced(d)
		return r.tabulate()
	}
	general, err := solveGeneral(d)
	if err != nil {
		return nil, err
	}
	r.fit, r.Efficiency = general, general.efficiency
	if r.Aliased = d.warnOfDeficiency(general, m.Terms != nil); r.Aliased {
		switch m.Type {
		case 0:
			r.Type = TypeII
			d.note("Type II sums of squares are shown, because empty cells or aliased terms leave Type III hypotheses untestable")
		case TypeIII:
			d.warn("with empty cells or aliased terms, Type III tests only what no other term can explain; for Type II, use %v", advice.SS.To("2"))
		}
	}
	return r.tabulate()
}

func (r *Result) tabulate() (*Result, error) {
	d := r.design
	residualDF := len(d.y) - r.fit.rank()
	if residualDF < 1 {
		remedy := advice.Text("add instances or replicates")
		if slices.ContainsFunc(d.terms, func(t *term) bool { return len(t.factors) > 1 }) {
			remedy = advice.New("%v, or fit fewer interactions with %v", remedy, advice.Order.To("1"))
		}
		return nil, advice.Errorf("%v: %d observations for %d parameters; %v", ErrNoResidual, len(d.y), r.fit.rank(), remedy)
	}
	r.Residuals = r.fit.residuals()
	total := sumOfSquares(d.y)
	r.Total = untested("Total", len(d.y)-1, total)
	r.Residual = untested("Residual", residualDF, beyondRounding(sumOfSquares(r.Residuals), total))
	r.Residual.MeanSq = r.Residual.SumSq / float64(residualDF)
	if r.Residual.SumSq == 0 {
		d.warn("the residual variance is zero, so the tests say nothing; if the runs all reach the same value, use harder instances or a smaller budget")
	}
	if d.block != nil {
		sumSq, df := r.fit.test(-1, r.Type)
		r.Rows = append(r.Rows, r.tested(d.block.Name, nil, beyondRounding(sumSq, total), df))
	}
	for i, t := range d.terms {
		sumSq, df := r.fit.test(i, r.Type)
		r.Rows = append(r.Rows, r.tested(t.name, d.names(t.factors), beyondRounding(sumSq, total), df))
	}
	r.Cautions = d.warnings
	r.Warnings = advice.Strings(d.warnings)
	return r, nil
}

// beyondRounding returns 0 for what rounding leaves of an exact zero among squares of some
// size, which must not pass for an effect or an error.
func beyondRounding(sumSq, size float64) float64 {
	if sumSq < 1e-24*size {
		return 0
	}
	return sumSq
}

func untested(source string, df int, sumSq float64) Row {
	none := math.NaN()
	return Row{source, nil, df, sumSq, none, none, none, none, none, none}
}

func (r *Result) tested(source string, factors []string, sumSq float64, df int) Row {
	row := untested(source, df, 0)
	if row.Factors = factors; df == 0 {
		return row
	}
	mse := r.Residual.MeanSq
	row.SumSq, row.MeanSq = sumSq, sumSq/float64(df)
	row.F = row.MeanSq / mse
	row.P = statistics.FSurvival(row.F, float64(df), float64(r.Residual.DF))
	row.EtaSq = sumSq / r.Total.SumSq
	row.PartialEtaSq = sumSq / (sumSq + r.Residual.SumSq)
	row.OmegaSq = (sumSq - float64(df)*mse) / (r.Total.SumSq + mse)
	return row
}

// Row finds the line of a term, whatever the order of its factors, or of the block.
func (r *Result) Row(source string) (Row, bool) {
	if r == nil {
		return Row{}, false
	}
	if r.fitted() {
		if t, err := r.design.find(source); err == nil {
			source = t.name
		}
	}
	i := slices.IndexFunc(r.Rows, func(row Row) bool { return row.Source == source })
	if i < 0 {
		return Row{}, false
	}
	return r.Rows[i], true
}

func sumOfSquares(values []float64) (total float64) {
	// Summing in blocks keeps the rounding error of millions of terms small.
	for block := range slices.Chunk(values, 1024) {
		part := 0.0
		for _, x := range block {
			part += x * x
		}
		total += part
	}
	return total
}
