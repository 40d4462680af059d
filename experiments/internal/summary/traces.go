package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/trace"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/results"
)

// checkpoints are the percentages of the budget at which traces are averaged:
// twenty a decade, from 0.01 to 100.
var checkpoints = func() []float64 {
	var percentages []float64
	for exponent := -2.0; exponent < 2.01; exponent += 0.05 {
		percentages = append(percentages, math.Pow(10, exponent))
	}
	return percentages
}()

// addTraces adds a table with a row for each improvement, and the mean trace of each level.
func (w *draft) addTraces(r *report.Report) error {
	if !w.Spec.Solver.Trace {
		return nil
	}
	fixed, _ := w.References(w.reference.Reference) // the table of runs was made with them
	references := traceReferences(w.runs, fixed)
	var rows []int32
	spent := &results.Column{Name: "spent"}
	best := &results.Column{Name: spec.ObjectiveColumn}
	sums := curveSums{}
	err := w.Scan(func(i int, record *results.Record) {
		t, ok := trace.Parse(record.Notes[trace.Note])
		if !ok {
			return
		}
		rows = append(rows, slices.Repeat([]int32{int32(i)}, len(t.Spent))...)
		spent.Numbers = append(spent.Numbers, t.Spent...)
		best.Numbers = append(best.Numbers, t.Best...)
		run := w.Runs.Run(i)
		if reference := references[run.Instance]; reference != 0 { // otherwise the instance has no RPD
			sums.add(w.Runs.Design.Treatment(run.Treatment), deviationCurve(t, reference))
		}
	})
	if err != nil || rows == nil {
		return err
	}
	r.Convergence = sums.means(w.Runs.Design.Factors)
	r.Traces = w.Table(rows)
	r.Traces.Columns = append(r.Traces.Columns, spent, best)
	return nil
}

// traceReferences returns what each instance's traces are measured from: the fixed
// reference, or else the best value found.
func traceReferences(runs *results.Table, fixed []float64) []float64 {
	if fixed != nil {
		return fixed
	}
	return bestFound(runs, false)
}

// areas returns, by run, the mean RPD of the best so far over the budget. It is NaN for a
// run without a trace, and where the reference is 0.
//
// Until a run has a solution, it is charged the worst first solution of any run on its
// instance. So it is never ahead of a run that has one, and a later start never pays.
func (d *Directory) areas(references []float64) ([]float64, error) {
	parts := slices.Repeat([]trace.Area{{Found: math.NaN()}}, d.Runs.Len())
	worstStart := slices.Repeat([]float64{math.Inf(-1)}, len(d.Instances))
	err := d.Scan(func(i int, record *results.Record) {
		if t, ok := trace.Parse(record.Notes[trace.Note]); ok {
			instance := d.Runs.Run(i).Instance
			worstStart[instance] = max(worstStart[instance], t.Best[0])
			parts[i] = t.Area()
		}
	})
	areas := slices.Repeat([]float64{math.NaN()}, len(parts))
	for i, area := range parts {
		instance := d.Runs.Run(i).Instance
		if reference := references[instance]; reference != 0 {
			areas[i] = 100 * (area.Mean(worstStart[instance]) - reference) / math.Abs(reference)
		}
	}
	return areas, err
}

// deviationCurve returns a trace's RPD at each checkpoint.
func deviationCurve(t trace.Trace, reference float64) []float64 {
	curve := t.At(checkpoints)
	for c, best := range curve {
		curve[c] = 100 * (best - reference) / math.Abs(reference)
	}
	return curve
}

// curveSums adds up the curves of each level of each factor.
type curveSums map[factorLevel]*curveSum

type factorLevel struct{ factor, level int }

type curveSum struct {
	values []float64
	runs   int
}

func (sums curveSums) add(treatment doe.Treatment, curve []float64) {
	for factor, level := range treatment {
		key := factorLevel{factor, level}
		if sums[key] == nil {
			sums[key] = &curveSum{values: make([]float64, len(curve))}
		}
		floats.Add(sums[key].values, curve)
		sums[key].runs++
	}
}

// means returns the mean curves by factor. Each starts where all of its runs have a solution.
func (sums curveSums) means(factors []doe.Factor) map[string][]plots.Curve {
	curves := map[string][]plots.Curve{}
	for f, factor := range factors {
		for level, name := range factor.Levels {
			sum := sums[factorLevel{f, level}]
			if sum == nil {
				continue
			}
			mean := floats.ScaleTo(make([]float64, len(sum.values)), 1/float64(sum.runs), sum.values)
			first := slices.IndexFunc(mean, func(y float64) bool { return !math.IsNaN(y) })
			if first >= 0 {
				curve := plots.Curve{Name: name, X: checkpoints[first:], Y: mean[first:]}
				curves[factor.Name] = append(curves[factor.Name], curve)
			}
		}
	}
	return curves
}
