// Package claim judges a published finding against an analysis.
//
// A claim is reproduced only if the data show it, and not reproduced only if they refute it.
// Too few runs do neither. One that narrows the rows, or turns to another response or
// block, is judged by a model fitted anew.
package claim

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/analysis/internal/diagnose"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/internal/suggest"
)

// NoBlock is what an experiment file, a claim or a table's options say for no block at all.
const NoBlock = "none"

// A Claim is a finding in a form that can be checked. It is an entry of
// [[claims]] in an experiment file, and has exactly one of the kinds below.
type Claim struct {
	// Claim is the finding in words, and Paper what its source reported.
	Claim string `json:"claim"`
	Paper string `json:"paper,omitempty"`
	// Cause says why the claim is not reproduced. It is shown only with that verdict.
	Cause string `json:"cause,omitempty"`
	// Factor is the factor, or an interaction such as "n:d", that it is about.
	Factor string `json:"factor,omitempty"`
	// Where and Response narrow or redirect the analysis.
	Where    string `json:"where,omitempty"`
	Response string `json:"response,omitempty"`
	// Block replaces the analysis's, or removes it if it is [NoBlock].
	Block string `json:"block,omitempty"`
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
	// For Best, Worst and Order it is the largest loss that counts as a tie.
	Tolerance float64 `json:"tolerance,omitempty"`
	// PaperRuns is the number of runs on which the source found no difference, no effect
	// or no failing assumption. Finding none in at least as many is [Consistent].
	PaperRuns int `json:"paper_runs,omitempty"`
}

// The verdicts on a claim. Package analysis explains each.
const (
	Reproduced    diagnose.Verdict = "reproduced"
	Consistent    diagnose.Verdict = "consistent"
	NotReproduced diagnose.Verdict = "not reproduced"
	Inconclusive  diagnose.Verdict = "inconclusive at this size"
)

// A Judgement is the verdict on a claim, with its evidence.
type Judgement struct {
	Claim, Paper, Measured string
	// Verdict rests on analysis.Result.Inference.
	Verdict diagnose.Verdict
	// NewInstances is the verdict with the instances as a sample. It is empty where
	// they cannot speak to the claim.
	NewInstances diagnose.Verdict
	// Cause is the claim's, if it is not reproduced.
	Cause string
	// Deferred is set for a claim that only another profile can judge. It is inconclusive.
	Deferred bool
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
		return errors.New("a claim needs exactly one of " +
			"best, worst, order, same, significant, mean, f_order and assumptions")
	case c.Factor == "" && c.FOrder == nil && !c.Assumptions:
		return errors.New("name the factor that the claim is about")
	case c.Mean != nil && (c.Level == "" || (c.Tolerance > 0) == (c.Ratio > 1)):
		return errors.New("a mean needs its level, and either a tolerance above 0 or a ratio above 1")
	case c.Mean != nil && math.IsNaN(*c.Mean), math.IsNaN(c.Tolerance):
		return errors.New("a mean and a tolerance must be numbers")
	case c.Tolerance < 0, c.PaperRuns < 0:
		return errors.New("tolerance and paper_runs cannot be negative; leave out one that is not known")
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
	return option.OneOf("test", []string{option.PairedT, option.Wilcoxon, option.MannWhitney}, c.Test)
}

// namedLevels returns the levels of its factor that a claim speaks of.
func (c Claim) namedLevels() []string {
	all := slices.Concat(slices.Concat(c.Order...), c.Same, []string{c.Best, c.Worst, c.Level})
	return slices.DeleteFunc(all, func(level string) bool { return level == "" })
}
