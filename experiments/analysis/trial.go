package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/number"
)

// A trial weighs a claim about the means of one term.
//
// A claim is shown only if every one of its comparisons is, so those need no correction
// for their number. Any one of them can refute it, so a refutation takes Bonferroni's.
type trial struct {
	*Result
	Claim
	means *anova.Means
	// levels are those that have a mean, and cells has their indices in means.
	levels []string
	cells  map[string]int
}

func (r *Result) newTrial(c Claim) (trial, error) {
	m, err := r.MeansOf(c.Factor)
	if err != nil {
		return trial{}, err
	}
	t := trial{Result: r, Claim: c, means: m, cells: map[string]int{}}
	for i, cell := range m.Cells {
		if !math.IsNaN(cell.Mean) {
			t.cells[cell.Label()] = i
			t.levels = append(t.levels, cell.Label())
		}
	}
	for _, level := range c.namedLevels() {
		if _, ok := t.cells[level]; !ok {
			return trial{}, fmt.Errorf("there is no mean of %s = %s", c.Factor, level)
		}
	}
	return t, nil
}

func (t trial) weigh() (Verdict, string) {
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

func (t trial) mean(level string) float64 { return t.means.Cells[t.cells[level]].Mean }

// show lists levels with their means, to the precision of their differences.
func (t trial) show(levels ...string) string {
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

func showP(p float64) string {
	if p < 0.0001 {
		return "p < 0.0001"
	}
	return fmt.Sprintf("p = %.2g", p)
}

// A duel compares a level that is claimed to be the better with one claimed to be the worse.
type duel struct {
	better, worse string
	// lead is how much better the first is, and loss how much worse it may be.
	lead, loss float64
	// p is by the analysis's intervals or the claim's test. jointP is also corrected for
	// the number of the claim's comparisons.
	p, jointP float64
}

// duels compares some pairs of levels, which are all that a claim compares.
func (t trial) duels(pairs [][2]string) []duel {
	duels := make([]duel, len(pairs))
	for i, levels := range pairs {
		a, b := t.cells[levels[0]], t.cells[levels[1]]
		pair := t.means.Compare(a, b)
		se, df := t.means.PairPrecision(a, b)
		d := duel{better: levels[0], worse: levels[1], lead: -t.sign() * pair.Difference, p: pair.P}
		d.loss = max(t.sign()*pair.Lower, t.sign()*pair.Upper)
		d.jointP = max(pair.P, float64(len(pairs))*twoSidedP(pair.Difference, se, df))
		if p, ok := t.testedP(levels[0], levels[1]); ok {
			d.p = p
			d.jointP = p
		}
		duels[i] = d
	}
	return duels
}

// testedP returns Holm's p for two levels by the claim's test, if it has one. A rank test
// that points one way while the means point the other shows neither to be the better.
func (t trial) testedP(a, b string) (float64, bool) {
	i := slices.IndexFunc(t.PairTests, func(test PairTest) bool {
		return test.Factor == t.Factor && (test.A == a && test.B == b || test.A == b && test.B == a)
	})
	if t.Test == "" || i < 0 {
		return 0, false
	}
	test := t.PairTests[i]
	if test.Difference*(t.mean(test.A)-t.mean(test.B)) < 0 {
		return 1, true
	}
	return test.Holm, true
}

// weighDuels wants every duel won. Ties are consistent with that if the data exclude a
// loss beyond the tolerance.
func (t trial) weighDuels(duels []duel) (verdict Verdict, note string) {
	alpha := t.means.Alpha
	won := true
	tied := true
	refuted := false
	loss := 0.0
	for _, d := range duels {
		won = won && d.lead > 0 && d.p < alpha
		tied = tied && (d.lead >= 0 || d.p >= alpha)
		refuted = refuted || d.lead < 0 && d.jointP < alpha
		loss = max(loss, d.loss)
	}
	verdict = decide(won, refuted)
	switch {
	case verdict != Inconclusive:
		return verdict, ""
	case !tied:
		return verdict, fmt.Sprintf("; a reversal may be chance among %d comparisons", len(duels))
	case t.Tolerance == 0 && t.Test != "": // the loss is by the intervals, which the claim sets aside
		return verdict, ""
	}
	note = fmt.Sprintf("; wrong by at most %v", number.Round(loss, 2))
	if t.Tolerance == 0 {
		return verdict, note
	}
	note += fmt.Sprintf(", with a tolerance of %v", t.Tolerance)
	return verdict.orConsistent(loss <= t.Tolerance), note
}

// weighExtreme sets the best or worst level against every rival, and shows the closest call.
func (t trial) weighExtreme() (Verdict, string) {
	level := cmp.Or(t.Best, t.Worst)
	var pairs [][2]string
	for _, rival := range t.levels {
		switch {
		case rival == level:
			continue
		case t.Best != "":
			pairs = append(pairs, [2]string{level, rival})
		default:
			pairs = append(pairs, [2]string{rival, level})
		}
	}
	if pairs == nil {
		return Inconclusive, t.show(level)
	}
	duels := t.duels(pairs)
	verdict, note := t.weighDuels(duels)
	if unknown := len(t.means.Cells) - len(t.levels); unknown > 0 && verdict != NotReproduced {
		verdict = Inconclusive
		note = "; " + number.Count(unknown, "rival") + " without a mean"
	}
	weakest := slices.MinFunc(duels, func(a, b duel) int {
		return cmp.Or(cmp.Compare(a.strength(), b.strength()), cmp.Compare(a.lead, b.lead))
	})
	rival := weakest.worse
	if rival == level {
		rival = weakest.better
	}
	return verdict, fmt.Sprintf("%s (%s)%s", t.show(level, rival), showP(weakest.p), note)
}

// strength runs from −1 for a sure loss to 1 for a sure win.
func (d duel) strength() float64 { return math.Copysign(1-d.p, d.lead) }

func (t trial) weighOrder() (Verdict, string) {
	var pairs [][2]string
	for g, group := range t.Order {
		for _, better := range group {
			for _, worse := range slices.Concat(t.Order[g+1:]...) {
				pairs = append(pairs, [2]string{better, worse})
			}
		}
	}
	verdict, note := t.weighDuels(t.duels(pairs))
	return verdict, t.show(slices.Concat(t.Order...)...) + note
}
