package penalty

import (
	"math"
	"slices"
	"testing"
)

func TestWhoIsPassedOver(t *testing.T) {
	var (
		reliable = Record{Runs: 4}
		failing  = Record{Runs: 4, Failures: 1, Own: 1}
		excused  = Record{Runs: 4, Failures: 1} // where nothing succeeded
		hopeless = Record{Runs: 4, Failures: 4, Own: 4}
		untried  = Record{}
	)
	for _, c := range []struct {
		policy string
		field  []Record
		want   []bool
	}{
		{"", []Record{reliable, failing, excused, hopeless, untried}, []bool{false, true, false, true, false}},
		{"DROP", []Record{excused, failing}, []bool{false, true}},
		{"worst", []Record{failing, hopeless, untried}, []bool{false, true, false}},
		{"par10", []Record{reliable, failing, hopeless}, []bool{false, false, true}},
		{"PAR10", []Record{reliable, failing, hopeless}, []bool{false, false, true}},
		{"0", []Record{reliable, failing, hopeless}, []bool{false, false, true}},
	} {
		policy, err := Parse(c.policy)
		if got := policy.PassOver(c.field); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%q of %v: %v (%v), want %v", c.policy, c.field, got, err, c.want)
		}
	}
}

func TestTheLowerRateOfOwnFailuresComesFirst(t *testing.T) {
	if Compare(Record{Runs: 10, Failures: 5, Own: 2}, Record{Runs: 4, Failures: 1, Own: 1}) >= 0 {
		t.Error("2 in 10 is not before 1 in 4")
	}
	for _, c := range []struct {
		a, b    float64
		order   int
		decided bool
	}{{0, 0, 0, false}, {0, 0.1, -1, true}, {0.5, 0.1, 1, true}, {0.5, 0.5, 0, true}} {
		if order, decided := CompareRates(c.a, c.b); order != c.order || decided != c.decided {
			t.Errorf("%+v: got %d, %v", c, order, decided)
		}
	}
}

func TestAPriceLapsesWithItsUnit(t *testing.T) {
	for text, want := range map[string]Kind{"Par10": Worst, "60": Worst, "worst": Worst, "Drop": Drop} {
		policy, err := Parse(text)
		if got := policy.WithoutPrice(); err != nil || got != (Policy{Kind: want}) || got.IsPriced() {
			t.Errorf("%s: %+v (%v), want %s", text, got, err, want)
		}
	}
}

func TestAPriceBelowASuccessOnItsInstanceRewardsFailing(t *testing.T) {
	none := math.NaN()
	runs := Runs{Values: []float64{9, none, 2, none, 3, none, none}, Instance: []int32{0, 0, 1, 1, 2, 2, 3}, Instances: 4}
	failures := []Failure{{1, 5}, {3, 5}, {5, 5}, {6, 5}}
	for maximise, want := range map[bool]int{false: 1, true: 2} {
		runs.Maximise = maximise
		if got := runs.Rewarded(failures); got != want {
			t.Errorf("maximise %v: %d rewarded, want %d", maximise, got, want)
		}
	}
}
