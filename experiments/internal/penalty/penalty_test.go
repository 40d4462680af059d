package penalty

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/experiments/internal/transform"
)

func TestAFailureIsWorseThanEverySuccessOnItsInstance(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		runs := Runs{
			Instances: 4,
			Maximise:  rapid.Bool().Draw(t, "maximise"),
			Transform: rapid.SampledFrom([]transform.Kind{transform.None, transform.Log, transform.Log1p, transform.Rank}).Draw(t, "transform"),
		}
		var failures []Failure
		for run := range rapid.IntRange(1, 12).Draw(t, "runs") {
			value := rapid.SampledFrom([]float64{math.NaN(), 0.001, 1, 1, 7, 1e6}).Draw(t, "value")
			runs.Values = append(runs.Values, value)
			runs.Instance = append(runs.Instance, rapid.Int32Range(-1, 3).Draw(t, "instance"))
			if math.IsNaN(value) {
				failures = append(failures, Failure{run, math.NaN()})
			}
		}
		successes := slices.Clone(runs.Values)
		runs.Charge(failures)
		for _, f := range failures {
			charged := runs.Values[f.Run]
			if math.IsNaN(charged) || math.IsInf(charged, 0) || runs.Transform == transform.Log && charged <= 0 {
				t.Fatalf("a failure counts as %v", charged)
			}
			for run, success := range successes {
				asGood := charged <= success
				if runs.Maximise {
					asGood = charged >= success
				}
				if asGood && runs.Instance[run] == runs.Instance[f.Run] {
					t.Fatalf("a failure counts as %v beside a success of %v", charged, success)
				}
			}
		}
	})
}

func TestRoundLimit(t *testing.T) {
	for time, want := range map[float64]float64{29.3: 30, 30: 30, 58.2: 60, 3551: 3600, 0.93: 1, 1000: 1000} {
		if got := RoundLimit(time); got != want {
			t.Errorf("%v rounds to %v, want %v", time, got, want)
		}
	}
}
