package report

import (
	"testing"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/expect"
)

// As with T in the calibration of IG, the best cell owes its lead of 0.5 within d = 5 to
// noise. T's own means are 3.5 and 3.6.
func TestAFactorWithoutEvidenceQuotesItsOwnDifference(t *testing.T) {
	r := reportOn(t, `
		d,T,rpd
		5,0,1.1 5,0,2.1 5,0.3,0.6 5,0.3,1.6
		2,0,5.1 2,0,6.1 2,0.3,5.4 2,0.3,6.4`, analysis.Options{Factors: []string{"d", "T"}})
	expect.Match(t, r.Text(), `no evidence that T matters \(p = 0\.\d+\); its levels' means differ by at most 0\.10+ RPD`)
}

func TestTheDirectionIsSaid(t *testing.T) {
	r := reportOn(t, twoAlgorithms, analysis.Options{Factors: []string{"algorithm"}, Maximise: true})
	expect.Match(t, r.Text(), `Higher RPD \(%\) is taken as better\.\n  Use algorithm = ga\.`)
}
