package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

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

// checkForm finds the faults of a claim that show without any data.
func (c Claim) checkForm() error {
	kinds := []bool{
		c.Best != "", c.Worst != "", c.Order != nil, c.Same != nil,
		c.Significant != nil, c.Mean != nil, c.FOrder != nil, c.Assumptions,
	}
	kind := slices.Index(kinds, true)
	switch {
	case kind < 0 || slices.Contains(kinds[kind+1:], true):
		return errors.New("a claim needs exactly one of best, worst, order, same, significant, mean, f_order and assumptions")
	case c.Factor == "" && c.FOrder == nil && !c.Assumptions:
		return errors.New("name the factor that the claim is about")
	case c.Mean != nil && (c.Level == "" || (c.Tolerance > 0) == (c.Ratio > 1)):
		return errors.New("a mean needs its level, and either a tolerance above 0 or a ratio above 1")
	case c.Mean != nil && math.IsNaN(*c.Mean), math.IsNaN(c.Tolerance):
		return errors.New("a mean and a tolerance must be numbers")
	case tooFewGroups(c.Order), tooFewGroups(c.FOrder), c.Same != nil && len(c.Same) < 2:
		return errors.New("a comparison needs two or more entries")
	case slices.Contains(c.Same, ""), slices.Contains(slices.Concat(c.Order...), ""):
		return errors.New("one of the levels to compare is empty; leave it out")
	}
	return nil
}

// tooFewGroups reports whether an order is given, but has under two groups with an entry.
func tooFewGroups(order [][]string) bool {
	filled := slices.DeleteFunc(slices.Clone(order), func(group []string) bool { return len(group) == 0 })
	return order != nil && len(filled) < 2
}

// Check finds the faults of a claim, given the levels of each factor.
func (c Claim) Check(levels map[string][]string) error {
	if c.Claim == "" {
		return errors.New(`say the claim in words, as in claim = "d = 4 is best"`)
	}
	if err := c.checkForm(); err != nil {
		return err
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

// Judge checks a claim against the table of a result, in the named profile. A
// claim that is malformed, or that the result cannot speak to, is inconclusive,
// with the reason as what was measured.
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
	narrow, err := fitResponse(r.table, o)
	if err != nil {
		return nil, err
	}
	return narrow, narrow.compareLevels()
}

func (r *Result) weigh(c Claim) (Verdict, string, error) {
	if r == nil || r.Fit == nil && r.table == nil {
		return "", "", errors.New("there is no analysis to judge this by")
	}
	if err := c.checkForm(); err != nil {
		return "", "", err
	}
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
	for _, assumption := range Assumptions() {
		if r.VerdictOn(assumption) == Fails {
			failing = append(failing, assumption)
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
