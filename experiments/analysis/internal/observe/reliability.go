package observe

import (
	"cmp"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/option"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/internal/statistics"
	"github.com/doelab/doelab/results"
)

// Reliability says how the failures were counted, and who had them.
type Reliability struct {
	// Rule is one of the Failures constants, and Value the number of analysis.FailuresValue.
	Rule  string
	Value float64
	// Measured names the column whose unit Value and Limit are in.
	Measured string
	// Limit is that of analysis.FailuresPAR10, or 0 if it differs between runs. LimitInferred
	// is set if it is only the slowest success, rounded up.
	Limit         float64
	LimitInferred bool
	// AsWorst counts the failures that were put beyond the worst success of their
	// instance: all by analysis.FailuresWorst, and otherwise those without a reference. Margin
	// is how far, in the logarithm if the transform takes one.
	AsWorst int
	Margin  float64
	// Uneven is set if blanks were taken for failures because of where they fall, and
	// names that: a factor, or the treatments.
	Uneven string

	// All counts every run, and Levels those of each level of each controllable factor.
	All    Tally
	Levels []Tally
	// Treatments has those with a failure, the least reliable first.
	Treatments []Tally
}

// A Tally counts the runs of a level or a treatment.
type Tally struct {
	// Factor is empty for a treatment, whose Name is its levels, as in "d=4 T=0.4".
	Factor, Name string
	// Failures counts the runs that did not succeed, and TimedOut those among them that
	// are known to have run out of time.
	Runs, Failures, TimedOut int
}

// SuccessRate returns the share of the runs that succeeded, from 0 to 1.
func (t Tally) SuccessRate() float64 { return float64(t.Runs-t.Failures) / float64(t.Runs) }

func (t *Tally) add(other Tally) {
	t.Runs += other.Runs
	t.Failures += other.Failures
	t.TimedOut += other.TimedOut
}

type tallies struct {
	all                Tally
	levels, treatments []Tally
}

// tallyFailures counts the rows that are not excluded. Only treatments that failed get names.
func tallyFailures(factors []anova.Factor, excluded []bool, failures []option.Failure) tallies {
	g := Group(len(excluded), factors)
	t := tallies{treatments: make([]Tally, len(g.First))}
	for row, id := range g.ID {
		if !excluded[row] {
			t.treatments[id].Runs++
		}
	}
	for _, f := range failures {
		treatment := &t.treatments[g.ID[f.Row]]
		if treatment.Failures == 0 {
			treatment.Name = spellLevels(factors, int32(f.Row))
		}
		treatment.Failures++
		if f.TimedOut {
			treatment.TimedOut++
		}
	}
	for _, treatment := range t.treatments {
		t.all.add(treatment)
	}
	for _, f := range factors {
		levels := make([]Tally, len(f.Levels))
		for code, name := range f.Levels {
			levels[code] = Tally{Factor: f.Name, Name: name}
		}
		for id, row := range g.First {
			if code := f.Codes[row]; code != results.Missing {
				levels[code].add(t.treatments[id])
			}
		}
		t.levels = append(t.levels, slices.DeleteFunc(levels, func(level Tally) bool { return level.Runs == 0 })...)
	}
	return t
}

func (t tallies) reliability(policy penalty.Policy, uneven string) *Reliability {
	r := &Reliability{Rule: string(policy.Kind), Value: policy.Value, Uneven: uneven, All: t.all, Levels: t.levels}
	r.Treatments = slices.DeleteFunc(t.treatments, func(t Tally) bool { return t.Failures == 0 })
	slices.SortStableFunc(r.Treatments, func(a, b Tally) int { return cmp.Compare(a.SuccessRate(), b.SuccessRate()) })
	return r
}

// unevenAlpha bounds the chance that blanks which fall at random are taken for failures.
const unevenAlpha = 0.01

// unevenOn returns the factor, or else "the treatments", on which the failures fall
// unevenly, or "". Each level and treatment is set against the rest by Fisher's exact
// test, with Bonferroni's correction.
func (t tallies) unevenOn() string {
	candidates := t.levels
	if len(t.levels) > 0 && t.levels[0].Factor != t.levels[len(t.levels)-1].Factor {
		candidates = slices.Concat(t.levels, t.treatments)
	}
	threshold := unevenAlpha / float64(2*len(candidates))
	for _, c := range candidates {
		tooMany := statistics.FisherExcess(c.Failures, c.Runs, t.all.Failures, t.all.Runs)
		tooFew := statistics.FisherExcess(c.Runs-c.Failures, c.Runs, t.all.Runs-t.all.Failures, t.all.Runs)
		if min(tooMany, tooFew) < threshold {
			return cmp.Or(c.Factor, "the treatments")
		}
	}
	return ""
}
