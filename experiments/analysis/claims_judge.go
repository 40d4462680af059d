package analysis

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// Judge checks a claim against the table of a result, in the named profile. A
// claim that is malformed, or that the result cannot speak to, is inconclusive,
// with the reason as what was measured.
func (r *Result) Judge(c Claim, profile string) Judgement {
	j := Judgement{Claim: c.Claim, Paper: c.Paper, Verdict: Inconclusive}
	if c.Mean != nil && j.Paper == "" {
		j.Paper = number.Format(*c.Mean)
	}
	j.Deferred = c.Profiles != nil && !slices.Contains(c.Profiles, profile)
	narrow, err := r.narrowed(c)
	if err != nil {
		j.Measured = err.Error()
		return j
	}
	verdict, measured, err := narrow.weigh(c)
	switch {
	case err != nil:
		j.Measured = err.Error()
	case j.Deferred:
		j.Measured = measured + "; comparable only in the profile " + strings.Join(c.Profiles, " or ")
	default:
		j.Measured = measured
		j.Verdict = verdict
		j.NewInstances = narrow.verdictOnNewInstances(c, verdict)
	}
	if j.Verdict == NotReproduced {
		j.Cause = c.Cause
	}
	return j
}

// narrowed returns the analysis that a claim asks for. It differs from r only in its
// rows, its response, its block and its further tests.
func (r *Result) narrowed(c Claim) (*Result, error) {
	if r == nil || r.Fit == nil && r.table == nil {
		return nil, errors.New("there is no analysis to judge this by")
	}
	if err := c.checkForm(); err != nil {
		return nil, err
	}
	if c.Where == "" && c.Response == "" && c.Block == "" && c.Test == "" {
		return r, nil
	}
	o := r.Options
	o.Where = BothConditions(o.Where, c.Where)
	o.Response = cmp.Or(c.Response, o.Response)
	o.Block = cmp.Or(c.Block, o.Block)
	if c.Block == NoBlock {
		o.Block = ""
	}
	o.Within = nil
	o.Tests = nil
	if c.Test != "" {
		o.Tests = []string{c.Test}
	}
	narrow, err := fitResponse(r.table, o)
	if err != nil {
		return nil, err
	}
	if err := narrow.compareLevels(); err != nil {
		return nil, err
	}
	if c.Assumptions && narrow.Fit != nil {
		narrow.checkAssumptions()
	}
	return narrow, nil
}

func (r *Result) weigh(c Claim) (Verdict, string, error) {
	switch {
	case r.Fit == nil:
		return r.weighWithoutModel(c)
	case c.Assumptions:
		return r.weighAssumptions(c)
	case c.FOrder != nil:
		return r.weighRatios(c.FOrder)
	}
	t, err := r.newTrial(c)
	if err != nil {
		return "", "", err
	}
	verdict, measured := t.weigh()
	if r.Inference == Instances && !t.means.Paired {
		measured += "; about these instances alone"
	}
	return verdict, measured, nil
}

// verdictOnNewInstances returns the verdict with the instances as a sample, given that
// by the inference in use. It is empty if they cannot speak to the claim.
func (r *Result) verdictOnNewInstances(c Claim, inUse Verdict) Verdict {
	sampled := r.Under(Instances)
	if sampled == nil || c.Assumptions || c.FOrder != nil {
		return ""
	}
	if test, ok := sampled.TestOf(c.Factor); !ok || !test.possible() {
		return ""
	}
	if r.Inference == Instances && c.Test != mannWhitney {
		return inUse
	}
	// The other tests pair the levels by instance. This one takes reruns as independent.
	if c.Test != mannWhitney {
		sampled.PairTests = r.PairTests
	}
	verdict, _, _ := sampled.weigh(c) // empty if there is an error
	return verdict
}

// decide returns the verdict on a claim that the data show, refute, or do neither to.
func decide(shown, refuted bool) Verdict {
	switch {
	case refuted:
		return NotReproduced
	case shown:
		return Reproduced
	}
	return Inconclusive
}

// orConsistent raises an inconclusive verdict if the data agree with the claim.
func (v Verdict) orConsistent(agree bool) Verdict {
	if v == Inconclusive && agree {
		return Consistent
	}
	return v
}

// asLargeAsPaper reports whether a claim rests on as many runs here as in its source.
func (r *Result) asLargeAsPaper(c Claim) bool {
	return c.PaperRuns > 0 && len(r.Rows.Response) >= c.PaperRuns
}
