package solver

import (
	"context"
	"testing"
)

func TestAffordRefusesWorkDuringWhichTheBudgetEnds(t *testing.T) {
	m := newMeter(context.Background(), Budget{Clock: Work, Milliseconds: 1}, 100)
	if m.Expired() || !m.Afford(60) || !m.Afford(39) {
		t.Fatal("99 of 100 steps were refused")
	}
	if m.Afford(1) || m.Used() != 0.99 {
		t.Errorf("the last step was taken, or %v of the budget is used", m.Used())
	}
	if (*Meter)(nil).Afford(0) {
		t.Error("no meter affords nothing")
	}
}
