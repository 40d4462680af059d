package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// A Claim is a finding in a form that can be checked. It is an entry of
// [[claims]] in an experiment file, and has exactly one of the kinds below.
type Claim struct {
	// Claim is the finding in words, and Paper what its source reported.
	Claim string `json:"claim"`
	Paper string `json:"paper,omitempty"`
	// Factor is the factor, or an interaction such as "n:d", that it is about.
	Factor string `json:"factor,omitempty"`
	// Where and Response narrow or redirect the analysis.
	Where    string `json:"where,omitempty"`
	Response string `json:"response,omitempty"`
	// Profiles, if any, are the only ones in which the claim means anything.
	Profiles []string `json:"profiles,omitempty"`

	// Best or Worst is that level of the factor.
	Best  string `json:"best,omitempty"`
	Worst string `json:"worst,omitempty"`
	// Order has groups of levels, each better than all later ones, by the analysis's
	// intervals or by a Test with Holm's correction.
	Order [][]string `json:"order,omitempty"`
	Test  string     `json:"test,omitempty"`
	// Same are levels that do not differ.
	Same []string `json:"same,omitempty"`
	// Significant says whether the factor has an effect.
	Significant *bool `json:"significant,omitempty"`
	// FOrder has groups of terms, each with a greater F than all later ones.
	FOrder [][]string `json:"f_order,omitempty"`
	// Mean is that of a Level, within a Tolerance or a Ratio either way.
	Mean  *float64 `json:"mean,omitempty"`
	Level string   `json:"level,omitempty"`
	Ratio float64  `json:"ratio,omitempty"`
	// Assumptions says that none of the ANOVA's assumptions fails.
	Assumptions bool `json:"assumptions,omitempty"`

	// Tolerance is also, for Same and Significant, the largest difference that
	// counts as none. Finding no difference proves nothing unless a larger one is excluded.
	Tolerance float64 `json:"tolerance,omitempty"`
}

// The verdicts on a claim.
const (
	Reproduced    Verdict = "reproduced"
	NotReproduced Verdict = "not reproduced"
	Inconclusive  Verdict = "inconclusive at this size"
)

// A Judgement is the verdict on a claim, with its evidence.
type Judgement struct {
	Claim, Paper, Measured string
	Verdict                Verdict
}

// Check finds the faults of a claim, given the levels of each factor.
func (c Claim) Check(levels map[string][]string) error {
	kinds := []bool{c.Best != "", c.Worst != "", c.Order != nil, c.Same != nil, c.Significant != nil, c.Mean != nil, c.FOrder != nil, c.Assumptions}
	kind := slices.Index(kinds, true)
	switch {
	case c.Claim == "":
		return errors.New(`say the claim in words, as in claim = "d = 4 is best"`)
	case kind < 0 || slices.Contains(kinds[kind+1:], true):
		return errors.New("a claim needs exactly one of best, worst, order, same, significant, mean, f_order and assumptions")
	case c.Factor == "" && c.FOrder == nil && !c.Assumptions:
		return errors.New("name the factor that the claim is about")
	case c.Mean != nil && (c.Level == "" || (c.Tolerance > 0) == (c.Ratio > 1)):
		return errors.New("a mean needs its level, and either a tolerance above 0 or a ratio above 1")
	case c.Order != nil && len(c.Order) < 2, c.Same != nil && len(c.Same) < 2, c.FOrder != nil && len(c.FOrder) < 2:
		return errors.New("a comparison needs two or more entries")
	}
	for _, term := range append(slices.Concat(c.FOrder...), c.Factor) {
		for factor := range strings.SplitSeq(term, ":") {
			if levels[factor] == nil && term != "" {
				return suggest.Unknown("factor", factor, slices.Sorted(maps.Keys(levels)))
			}
		}
	}
	for _, level := range c.namedLevels() {
		if known := levels[c.Factor]; known != nil && !slices.Contains(known, level) && c.Profiles == nil {
			return suggest.Unknown("level of "+c.Factor, level, known)
		}
	}
	return oneOf("test", c.Test, pairedT, wilcoxon, mannWhitney)
}

// namedLevels returns the levels of its factor that a claim speaks of.
func (c Claim) namedLevels() []string {
	all := slices.Concat(slices.Concat(c.Order...), c.Same, []string{c.Best, c.Worst, c.Level})
	return slices.DeleteFunc(all, func(level string) bool { return level == "" })
}

// Judge checks a claim against the table of a result, in the named profile.
func (r *Result) Judge(c Claim, profile string) Judgement {
	j := Judgement{Claim: c.Claim, Paper: c.Paper, Verdict: Inconclusive}
	if c.Mean != nil && j.Paper == "" {
		j.Paper = number.Format(*c.Mean)
	}
	verdict, measured, err := r.weigh(c)
	switch j.Measured = measured; {
	case err != nil:
		j.Measured = err.Error()
	case c.Profiles != nil && !slices.Contains(c.Profiles, profile):
		j.Measured += "; comparable only in the profile " + strings.Join(c.Profiles, " or ")
	default:
		j.Verdict = verdict
	}
	return j
}

// narrowed returns the analysis that a claim asks for.
func (r *Result) narrowed(c Claim) (*Result, error) {
	if c.Where == "" && c.Response == "" && c.Test == "" {
		return r, nil
	}
	o := r.Options
	o.Where, o.Response, o.Within, o.Tests = cmp.Or(c.Where, o.Where), cmp.Or(c.Response, o.Response), nil, nil
	if c.Test != "" {
		o.Tests = []string{c.Test}
	}
	narrow, err := Fit(r.table, o)
	if err != nil {
		return nil, err
	}
	return narrow, narrow.compareLevels()
}

func (r *Result) weigh(c Claim) (Verdict, string, error) {
	if c.Assumptions && r.Fit == nil {
		return r.weighWithoutModel(c)
	}
	if c.Assumptions {
		return r.weighAssumptions()
	}
	r, err := r.narrowed(c)
	if err != nil {
		return "", "", err
	}
	if r.Fit == nil {
		return r.weighWithoutModel(c)
	}
	if c.FOrder != nil {
		return r.weighRatios(c.FOrder)
	}
	m, err := r.Fit.Means(c.Factor, r.Comparison)
	if err != nil {
		return "", "", err
	}
	t := trial{Result: r, Claim: c, means: m, cells: map[string]int{}}
	for i, cell := range m.Cells {
		if !math.IsNaN(cell.Mean) {
			t.cells[cell.Label()], t.levels = i, append(t.levels, cell.Label())
		}
	}
	for _, level := range c.namedLevels() {
		if _, ok := t.cells[level]; !ok {
			return "", "", fmt.Errorf("there is no mean of %s = %s", c.Factor, level)
		}
	}
	verdict, measured := t.weigh()
	return verdict, measured, nil
}

func decide(supported, refuted bool) Verdict {
	switch {
	case refuted:
		return NotReproduced
	case supported:
		return Reproduced
	}
	return Inconclusive
}

func (r *Result) weighAssumptions() (Verdict, string, error) {
	var failing []string
	for _, c := range r.Checks {
		if c.Verdict == Fails && c.Name != "Bartlett" && !slices.Contains(failing, c.Assumption) {
			failing = append(failing, c.Assumption)
		}
	}
	if failing == nil {
		return decide(r.Checks != nil, false), "none fails", nil
	}
	return NotReproduced, "not met: " + joinWords(failing), nil
}

// weighRatios takes an order of F-ratios as refuted when a later term is
// significant and has twice the F of an earlier one.
func (r *Result) weighRatios(groups [][]string) (Verdict, string, error) {
	var earlier []anova.Row
	var parts []string
	holds, refuted := true, false
	for g, group := range groups {
		before := earlier
		for _, term := range group {
			row, ok := r.Fit.Row(term)
			if !ok {
				return "", "", fmt.Errorf("the model has no term %s", term)
			}
			for _, greater := range before {
				holds, refuted = holds && greater.F > row.F, refuted || row.P < r.Comparison.Alpha && row.F > 2*greater.F
			}
			holds = holds && (g == len(groups)-1 || row.P < r.Comparison.Alpha)
			earlier, parts = append(earlier, row), append(parts, fmt.Sprintf("%s %v", term, number.Round(row.F, 3)))
		}
	}
	return decide(holds, refuted), "F: " + strings.Join(parts, ", "), nil
}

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
		differ := slices.ContainsFunc(t.Same, func(a string) bool { return slices.ContainsFunc(t.Same, func(b string) bool { return t.beats(a, b) }) })
		within, largest := t.close(t.Same)
		return decide(within || t.Tolerance == 0, differ), fmt.Sprintf("%s; they differ by at most %v", t.show(t.Same...), number.Round(largest, 2))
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
	return decide(signed(level) <= signed(rival) && differs, slices.ContainsFunc(others, func(other string) bool { return beyond(other, level) })),
		fmt.Sprintf("%s (%s)", t.show(level, rival), showP(t.means.Compare(t.cells[level], t.cells[rival]).P))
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
