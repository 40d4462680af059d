package plan

import (
	"cmp"
	"time"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/solver"
)

// A timeout is a fixed duration such as "1m30s", or a formula like the budget's,
// which may also read budget_ms. The zero timeout allows any time.
type timeout struct {
	fixed   time.Duration
	formula *solver.BudgetFormula
	at      *tomltree.Node
}

func (s scope) parseTimeout() (timeout, error) {
	if s.Solver.Retries < 0 {
		return timeout{}, s.At("solver", "retries").Errorf("retries cannot be negative")
	}
	source := s.Solver.Timeout
	if source == "" {
		return timeout{}, nil
	}
	if fixed, err := time.ParseDuration(source); err == nil && fixed > 0 {
		return timeout{fixed: fixed}, nil
	}
	at := s.At("solver", "timeout")
	formula, err := solver.ParseBudget(source, solver.Wall, append(s.Variables(s.features), "budget_ms"))
	if err != nil {
		return timeout{}, at.Errorf("the timeout is written like a budget: %w", err)
	}
	return timeout{formula: formula, at: at}, nil
}

func (t timeout) of(r Run) (time.Duration, error) {
	if t.formula == nil {
		return t.fixed, nil
	}
	limit, err := t.formula.Budget(func(name string) string {
		return cmp.Or(r.Values[name], r.Source.Feature(name), number.Format(r.Budget.Milliseconds))
	})
	if err != nil {
		return 0, t.at.Wrap(err)
	}
	if limit.Iterations > 0 {
		return 0, t.at.Errorf("a timeout must be a time")
	}
	return Seconds(limit.Milliseconds / 1000), nil
}

// Seconds converts to a duration, and stops at the longest one.
func Seconds(s float64) time.Duration { return time.Duration(min(s, 9e9) * float64(time.Second)) }
