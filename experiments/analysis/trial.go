package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// A trial weighs a claim about the means of one term.
type trial struct {
	*Result
	Claim
	means  *anova.Means
	levels []string
	cells  map[string]int
}

func (t trial) mean(level string) float64 { return t.means.Cells[t.cells[level]].Mean }

// show lists levels with their means, to the precision of their differences.
func (t trial) show(levels ...string) string {
	decimals := 2
	if se := t.means.Cells[t.cells[levels[0]]].SE; se > 0 {
		decimals = min(max(0, -int(math.Floor(math.Log10(se/3)))), 6)
	}
	parts := make([]string, len(levels))
	for i, level := range levels {
		parts[i] = fmt.Sprintf("%s: %.*f", level, decimals, t.mean(level))
	}
	return strings.Join(parts, ", ")
}

func showP(p float64) string {
	if p < 0.0001 {
		return "p < 0.0001"
	}
	return fmt.Sprintf("p = %.2g", p)
}

// beats reports whether a is significantly better than b.
func (t trial) beats(a, b string) bool {
	p := t.means.Compare(t.cells[a], t.cells[b]).P
	for _, test := range t.PairTests {
		if t.Test != "" && test.Factor == t.Factor && (test.A == a && test.B == b || test.A == b && test.B == a) {
			p = test.Holm
		}
	}
	return p < t.means.Alpha && t.sign()*t.mean(a) < t.sign()*t.mean(b)
}

// close reports whether every difference among some levels is surely within the
// tolerance, and the largest that the data allow.
func (t trial) close(levels []string) (within bool, largest float64) {
	for i, a := range levels {
		for _, b := range levels[:i] {
			pair := t.means.Compare(t.cells[a], t.cells[b])
			largest = max(largest, -pair.Lower, pair.Upper)
		}
	}
	return largest <= t.Tolerance, largest
}

func (t trial) weigh() (Verdict, string) {
	switch {
	case t.Best != "":
		return t.weighExtreme(t.Best, 1)
	case t.Worst != "":
		return t.weighExtreme(t.Worst, -1)
	case t.Order != nil:
		return t.weighOrder()
	case t.Mean != nil:
		cell := t.means.Cells[t.cells[t.Level]]
		return t.weighMean(cell.Mean, t.ownError(cell))
	case t.Same != nil:
		return t.weighSame()
	}
	row, _ := t.Fit.Row(t.Factor)
	found, measured := row.P < t.means.Alpha, fmt.Sprintf("F = %.2f, %s", row.F, showP(row.P))
	within, _ := t.close(t.levels)
	if *t.Significant {
		return decide(found, !found && within && t.Tolerance > 0), measured
	}
	return decide(within || t.Tolerance == 0, found), measured
}

// weighExtreme wants a level to have the best mean (or for direction −1 the worst)
// and to differ from some other. A level that is significantly beyond it refutes that.
func (t trial) weighExtreme(level string, direction float64) (Verdict, string) {
	beyond := func(a, b string) bool { return direction > 0 && t.beats(a, b) || direction < 0 && t.beats(b, a) }
	others := slices.DeleteFunc(slices.Clone(t.levels), func(l string) bool { return l == level })
	if len(others) == 0 {
		return Inconclusive, t.show(level)
	}
	signed := func(l string) float64 { return direction * t.sign() * t.mean(l) }
	rival := slices.MinFunc(others, func(a, b string) int { return cmp.Compare(signed(a), signed(b)) })
	differs := slices.ContainsFunc(others, func(other string) bool { return beyond(level, other) })
	surpassed := slices.ContainsFunc(others, func(other string) bool { return beyond(other, level) })
	p := t.means.Compare(t.cells[level], t.cells[rival]).P
	measured := fmt.Sprintf("%s (%s)", t.show(level, rival), showP(p))
	return decide(signed(level) <= signed(rival) && differs, surpassed), measured
}

// weighSame wants no level to beat another, and all to be within the tolerance if there is one.
func (t trial) weighSame() (Verdict, string) {
	differ := false
	for _, a := range t.Same {
		for _, b := range t.Same {
			differ = differ || t.beats(a, b)
		}
	}
	within, largest := t.close(t.Same)
	measured := fmt.Sprintf("%s; they differ by at most %v", t.show(t.Same...), number.Round(largest, 2))
	return decide(within || t.Tolerance == 0, differ), measured
}

func (t trial) weighOrder() (Verdict, string) {
	holds, refuted := true, false
	for g, group := range t.Order {
		for _, a := range group {
			for _, b := range slices.Concat(t.Order[g+1:]...) {
				holds, refuted = holds && t.beats(a, b), refuted || t.beats(b, a)
			}
		}
	}
	return decide(holds, refuted), t.show(slices.Concat(t.Order...)...)
}

// weighMean calls a mean outside its range refuted only if two standard errors
// do not bridge the gap. The standard error of a single value is NaN.
func (c Claim) weighMean(mean, se float64) (Verdict, string) {
	low, high := *c.Mean-c.Tolerance, *c.Mean+c.Tolerance
	if c.Ratio > 1 {
		low = min(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
		high = max(*c.Mean/c.Ratio, *c.Mean*c.Ratio)
	}
	precision := fmt.Sprintf("standard error %.2g", se)
	if math.IsNaN(se) {
		precision = "no standard error"
	}
	measured := fmt.Sprintf("%.2f (%s; accepted: %v to %v)", mean, precision, number.Round(low, 3), number.Round(high, 3))
	gap := max(low-mean, mean-high)
	return decide(gap <= 0, gap > 2*se), measured
}

// ownError returns the standard error of a level's mean from its observations
// alone. The model's is pooled, and far too large for a good algorithm among bad ones.
func (t trial) ownError(cell anova.Mean) float64 {
	values := t.valuesAt(t.Factor, t.Level)
	if len(values) < 2 {
		return cell.SE
	}
	return stat.StdErr(stat.StdDev(values, nil), float64(len(values)))
}

// valuesAt returns the observations at one level of a factor, if there are any.
func (r *Result) valuesAt(factor, level string) []float64 {
	for _, f := range r.Observations.Factors {
		if i := slices.Index(f.Levels, level); f.Name == factor && i >= 0 {
			return f.Split(r.Transformed)[i]
		}
	}
	return nil
}
