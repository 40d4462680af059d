package penalty

import (
	"cmp"
	"slices"
)

// A Record says how the runs of one treatment ended.
type Record struct {
	Runs, Failures int
	// Own counts the failures on instances where some run succeeded. The others say
	// nothing against the treatment.
	Own int
}

// Rate is the share of the runs that failed through the treatment's own fault.
func (r Record) Rate() float64 { return float64(r.Own) / float64(max(r.Runs, 1)) }

func (r Record) hasSucceeded() bool { return r.Failures < r.Runs }

// Compare is negative if a fails less often than b. Where nothing puts a price on failure,
// that decides before any cost does.
func Compare(a, b Record) int { return cmp.Compare(a.Rate(), b.Rate()) }

// CompareRates is [Compare] for shares of runs that failed. It also reports whether they
// settle the order, which they do unless both are 0: equal shares above 0 tie.
func CompareRates(a, b float64) (order int, decided bool) { return cmp.Compare(a, b), a > 0 || b > 0 }

// PassOver reports which of some rival treatments must not be chosen, whatever their means.
// One that never succeeded must not. Nor must one that fails while another never does,
// unless the user has put a price on failure.
func (p Policy) PassOver(field []Record) []bool {
	isReliable := func(r Record) bool { return r.hasSucceeded() && r.Own == 0 }
	strict := !p.IsPriced() && slices.ContainsFunc(field, isReliable)
	passed := make([]bool, len(field))
	for i, r := range field {
		passed[i] = r.Runs > 0 && !r.hasSucceeded() || strict && r.Own > 0
	}
	return passed
}
