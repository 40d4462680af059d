package claim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis/internal/compare"
	"github.com/doelab/doelab/experiments/analysis/internal/diagnose"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/spell"
	"github.com/doelab/doelab/internal/statistics"
)

// A test weighs a claim about the means of one term.
//
// A claim is shown only if every one of its comparisons is, so those need no correction
// for their number. Any one of them can refute it, so a refutation takes Bonferroni's.
type test struct {
	Claim
	evidence Evidence
	means    *anova.Means
	// levels are those that have a mean, and cells has their indices in means.
	levels []string
	cells  map[string]int
}

func (e Evidence) newTest(c Claim) (test, error) {
	m, err := e.MeansOf(c.Factor)
	if err != nil {
		return test{}, err
	}
	t := test{Claim: c, evidence: e, means: m, cells: map[string]int{}}
	for i, cell := range m.Cells {
		if !math.IsNaN(cell.Mean) {
			t.cells[cell.Label()] = i
			t.levels = append(t.levels, cell.Label())
		}
	}
	for _, level := range c.namedLevels() {
		if _, ok := t.cells[level]; !ok {
			return test{}, fmt.Errorf("there is no mean of %s = %s", c.Factor, level)
		}
	}
	return t, nil
}

func (t test) weigh() (diagnose.Verdict, string) {
	switch {
	case t.Best != "", t.Worst != "":
		return t.weighExtreme()
	case t.Order != nil:
		return t.weighOrder()
	case t.Mean != nil:
		return t.weighMean(t.estimateLevel(), t.means.Alpha)
	case t.Same != nil:
		return t.weighSame()
	}
	return t.weighEffect()
}

func (t test) mean(level string) float64 { return t.means.Cells[t.cells[level]].Mean }

// show lists levels with their means, to the precision of their differences.
func (t test) show(levels ...string) string {
	decimals := 2
	se, _ := t.means.PairPrecision(t.cells[levels[0]], t.cells[levels[len(levels)-1]])
	if se > 0 {
		se /= math.Sqrt2
		decimals = min(max(0, -int(math.Floor(math.Log10(se/3)))), 6)
	}
	parts := make([]string, len(levels))
	for i, level := range levels {
		parts[i] = fmt.Sprintf("%s: %.*f", level, decimals, t.mean(level))
	}
	return strings.Join(parts, ", ")
}

func showP(p float64) string { return spell.PClause("%.2g", p) }

// A comparison is of a level that is claimed to be the better, and one claimed to be the worse.
type comparison struct {
	better, worse string
	// lead is how much better the first is, and loss how much worse it may be.
	lead, loss float64
	// p is by the analysis's intervals or the claim's test. jointP is also corrected for
	// the number of the claim's comparisons.
	p, jointP float64
}

// comparePairs compares some pairs of levels, which are all that a claim compares.
func (t test) comparePairs(pairs [][2]string) []comparison {
	compared := make([]comparison, len(pairs))
	for i, levels := range pairs {
		a, b := t.cells[levels[0]], t.cells[levels[1]]
		pair := t.means.Compare(a, b)
		se, df := t.means.PairPrecision(a, b)
		d := comparison{better: levels[0], worse: levels[1], lead: -t.evidence.Sign() * pair.Difference, p: pair.P}
		d.loss = max(t.evidence.Sign()*pair.Lower, t.evidence.Sign()*pair.Upper)
		d.jointP = max(pair.P, float64(len(pairs))*statistics.Estimate{Value: pair.Difference, SE: se, DF: df}.P())
		if p, ok := t.testedP(levels[0], levels[1]); ok {
			d.p = p
			d.jointP = p
		}
		compared[i] = d
	}
	return compared
}

// testedP returns Holm's p for two levels by the claim's test, if it has one. A rank test
// that points one way while the means point the other shows neither to be the better.
func (t test) testedP(a, b string) (float64, bool) {
	i := slices.IndexFunc(t.evidence.PairTests, func(p compare.PairTest) bool {
		return p.Factor == t.Factor && (p.A == a && p.B == b || p.A == b && p.B == a)
	})
	if t.Test == "" || i < 0 {
		return 0, false
	}
	pair := t.evidence.PairTests[i]
	if pair.Difference*(t.mean(pair.A)-t.mean(pair.B)) < 0 {
		return 1, true
	}
	return pair.Holm, true
}

// weighPairs wants each pair to differ as claimed. Ties are consistent with that if the data exclude a
// loss beyond the tolerance.
func (t test) weighPairs(compared []comparison) (verdict diagnose.Verdict, note string) {
	alpha := t.means.Alpha
	shown := true
	tied := true
	refuted := false
	loss := 0.0
	for _, d := range compared {
		shown = shown && d.lead > 0 && d.p < alpha
		tied = tied && (d.lead >= 0 || d.p >= alpha)
		refuted = refuted || d.lead < 0 && d.jointP < alpha
		loss = max(loss, d.loss)
	}
	verdict = decide(shown, refuted)
	switch {
	case verdict != Inconclusive:
		return verdict, ""
	case !tied:
		return verdict, fmt.Sprintf("; a reversal may be chance among %d comparisons", len(compared))
	case t.Tolerance == 0 && t.Test != "": // the loss is by the intervals, which the claim sets aside
		return verdict, ""
	}
	note = fmt.Sprintf("; wrong by at most %v", number.Round(loss, 2))
	if t.Tolerance == 0 {
		return verdict, note
	}
	note += fmt.Sprintf(", with a tolerance of %v", t.Tolerance)
	return orConsistent(verdict, loss <= t.Tolerance), note
}

// weighExtreme sets the best or worst level against every other, and shows the closest call.
func (t test) weighExtreme() (diagnose.Verdict, string) {
	level := cmp.Or(t.Best, t.Worst)
	var pairs [][2]string
	for _, other := range t.levels {
		switch {
		case other == level:
			continue
		case t.Best != "":
			pairs = append(pairs, [2]string{level, other})
		default:
			pairs = append(pairs, [2]string{other, level})
		}
	}
	if pairs == nil {
		return Inconclusive, t.show(level)
	}
	compared := t.comparePairs(pairs)
	verdict, note := t.weighPairs(compared)
	if unknown := len(t.means.Cells) - len(t.levels); unknown > 0 && verdict != NotReproduced {
		verdict = Inconclusive
		note = "; " + number.Count(unknown, "rival") + " without a mean"
	}
	weakest := slices.MinFunc(compared, func(a, b comparison) int {
		return cmp.Or(cmp.Compare(a.strength(), b.strength()), cmp.Compare(a.lead, b.lead))
	})
	other := weakest.worse
	if other == level {
		other = weakest.better
	}
	return verdict, fmt.Sprintf("%s (%s)%s", t.show(level, other), showP(weakest.p), note)
}

// strength runs from −1 for a sure reversal to 1 for a sure lead.
func (d comparison) strength() float64 { return math.Copysign(1-d.p, d.lead) }

func (t test) weighOrder() (diagnose.Verdict, string) {
	var pairs [][2]string
	for g, group := range t.Order {
		for _, better := range group {
			for _, worse := range slices.Concat(t.Order[g+1:]...) {
				pairs = append(pairs, [2]string{better, worse})
			}
		}
	}
	verdict, note := t.weighPairs(t.comparePairs(pairs))
	return verdict, t.show(slices.Concat(t.Order...)...) + note
}
