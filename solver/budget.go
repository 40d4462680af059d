package solver

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/suggest"
)

// A Clock is a way to count a budget's milliseconds.
type Clock string

// The clocks.
const (
	// CPU counts the CPU time of the run's own thread, so busy neighbours cost it nothing.
	CPU Clock = "cpu"
	// Wall counts elapsed time.
	Wall Clock = "wall"
	// Work counts the elementary steps of the plain algorithm, at the problem's
	// StepsPerMs. A run gives the same result on every machine and kernel.
	Work Clock = "work"
)

// Clocks returns the names of the clocks, the default first.
func Clocks() []string { return []string{string(CPU), string(Wall), string(Work)} }

// check refuses a clock that is neither one of the constants nor empty.
func (c Clock) check() error {
	if c == "" || slices.Contains(Clocks(), string(c)) {
		return nil
	}
	return suggest.Unknown("clock", string(c), Clocks())
}

// ParseClock reads a clock's name. The empty name is [CPU].
func ParseClock(name string) (Clock, error) {
	switch c := Clock(strings.ToLower(name)); c {
	case "":
		return CPU, nil
	case CPU, Wall, Work:
		return c, nil
	}
	return "", suggest.Unknown("clock", name, []string{string(Work), string(CPU), string(Wall)})
}

// A Budget ends a search after Milliseconds on its Clock or, if Iterations is
// set, after that many iterations.
type Budget struct {
	Clock        Clock
	Milliseconds float64
	Iterations   int
}

// Amount returns the iterations if they are set, and otherwise the milliseconds.
func (b Budget) Amount() float64 {
	if b.Iterations > 0 {
		return float64(b.Iterations)
	}
	return b.Milliseconds
}

// maxAmount bounds a budget in milliseconds (three years) or iterations.
const maxAmount = 1e11

// Check refuses a budget that is empty or absurd, or has an unknown clock.
func (b Budget) Check() error {
	if err := b.checkAmount(); err != nil {
		return err
	}
	return b.Clock.check()
}

func (b Budget) checkAmount() error {
	inRange := b.Iterations >= 0 && b.Milliseconds >= 0 && b.Milliseconds <= maxAmount
	if inRange && b.Amount() > 0 {
		return nil
	}
	return fmt.Errorf("a budget must be above 0 and at most %g ms or iterations", maxAmount)
}

// A BudgetFormula gives a budget from an instance's features and other
// variables, as in "n*(m/2)*t ms", "2 s" or "300 iterations".
type BudgetFormula struct {
	source  string
	amount  *formula.Formula
	unitsMs float64 // 0 for iterations
	clock   Clock
}

var (
	budgetSyntax = regexp.MustCompile(`^(.*[0-9)\s])([a-zA-Z]+)$`)
	unitsMs      = map[string]float64{
		"ms": 1, "s": 1e3, "sec": 1e3, "second": 1e3, "seconds": 1e3, "min": 6e4, "minute": 6e4, "minutes": 6e4,
		"h": 36e5, "hour": 36e5, "hours": 36e5, "iteration": 0, "iterations": 0,
	}
)

// ParseBudget compiles a formula that may read the named variables.
func ParseBudget(source string, clock Clock, variables []string) (*BudgetFormula, error) {
	if clock != "" {
		var err error
		if clock, err = ParseClock(string(clock)); err != nil {
			return nil, err
		}
	}
	parts := budgetSyntax.FindStringSubmatch(strings.TrimSpace(source))
	if parts == nil {
		return nil, fmt.Errorf(`budget %q needs an amount and a unit, as in "n*(m/2)*20 ms", "2 s" or "300 iterations"`, source)
	}
	scale, ok := unitsMs[strings.ToLower(parts[2])]
	if !ok {
		return nil, fmt.Errorf("budget %q must end in a unit: ms, s, min, h or iterations", source)
	}
	amount, err := formula.Compile(strings.TrimSpace(parts[1]), variables)
	if err != nil {
		return nil, fmt.Errorf("budget: %w", err)
	}
	return &BudgetFormula{source, amount, scale, clock}, nil
}

// Variables returns the names that the formula reads.
func (f *BudgetFormula) Variables() []string {
	if f == nil || f.amount == nil {
		return nil
	}
	return f.amount.Variables
}

// Budget evaluates the formula. value gives each variable's value.
func (f *BudgetFormula) Budget(value func(name string) string) (Budget, error) {
	switch {
	case f == nil || f.amount == nil:
		return Budget{}, errors.New("a BudgetFormula must come from ParseBudget")
	case value == nil && len(f.Variables()) > 0:
		return Budget{}, fmt.Errorf("budget %q needs a value for %s", f.source, suggest.List(f.Variables()))
	}
	amount, err := f.amount.Number(value)
	if err != nil {
		return Budget{}, fmt.Errorf("budget: %w", err)
	}
	b := Budget{Clock: f.clock, Milliseconds: amount * f.unitsMs}
	if f.unitsMs == 0 && amount > 0 && amount <= maxAmount {
		b.Iterations = int(math.Ceil(amount - 1e-9))
	}
	if err := b.Check(); err != nil {
		return Budget{}, fmt.Errorf("budget %q comes to %g; %w", f.source, amount, err)
	}
	return b, nil
}
