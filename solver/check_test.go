package solver

import (
	"context"
	"math"
	"sync"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/paramwatch"
)

func TestBadReadsFailTheRun(t *testing.T) {
	for want, read := range map[string]func(Values){
		`toy: .*"t".* did you mean "T"`: func(v Values) { v.Float("t") },
		`"dd".* did you mean "d"`:       func(v Values) { _ = 1 / v.Int("dd") },
		`"absent".* use one of T`:       func(v Values) { v.Bool("absent") },
		`crossover = "OX" as a number`:  func(v Values) { v.Int("crossover") },
		`d = "4" as true or false`:      func(v Values) { v.Bool("d") },
	} {
		a := toy(func(task Task) { read(task.Params) })
		_, err := Run(context.Background(), a, noInstance{}, nil, Budget{Iterations: 1}, 1)
		expect.Error(t, err, want)
	}
}

func TestWatchesKeepApart(t *testing.T) {
	var runs sync.WaitGroup
	for i := range 50 {
		runs.Go(func() {
			v := Values{"d": "4"}
			stop := paramwatch.Watch(v, []string{"tenure"})
			if v.Float("tenure") != 0 || v.Int("tenure") != 0 || v.Bool("tenure") || len(v) != 1 {
				t.Errorf("an inactive factor must read as 0 and have no key: %v", v)
			}
			misreads := i%2 == 0
			if misreads && !math.IsNaN(v.Float("tenur")) {
				t.Error("a missing name must read as NaN")
			}
			if misreads {
				expect.Error(t, stop(), `did you mean "tenure"`)
			} else if err := stop(); err != nil {
				t.Error(err)
			}
			if !math.IsNaN(v.Float("tenure")) {
				t.Error("the watch has not ended")
			}
		})
	}
	runs.Wait()
}

func TestCheck(t *testing.T) {
	sound := func() *Algorithm {
		a := toy(spin)
		a.Problem.Name = "toy"
		a.Problem.Input = "toy"
		a.Problem.Goal = func(Values) string { return "seven" }
		a.Params = append(a.Params, Choice(Preset, "A", []string{"A", "B"}, ""))
		a.Presets = map[string]Values{"B": {"d": "2"}}
		return a
	}
	expect.OK(t, sound().Check())
	expect.Error(t, (*Algorithm)(nil).Check(), "nil")
	for want, spoil := range map[string]func(*Algorithm){
		"needs a Name":              func(a *Algorithm) { a.Name = "" },
		"needs a Problem":           func(a *Algorithm) { a.Problem = nil },
		"Search":                    func(a *Algorithm) { a.Search = nil },
		"Evaluate":                  func(a *Algorithm) { a.Problem.Evaluate = nil },
		"Goal":                      func(a *Algorithm) { a.Problem.Goal = nil },
		"Input":                     func(a *Algorithm) { a.Problem.Input = "" },
		"StepsPerMs .* NaN":         func(a *Algorithm) { a.Problem.StepsPerMs = math.NaN() },
		"MaxJobs":                   func(a *Algorithm) { a.MaxJobs = -1 },
		"parameter 1 has no name":   func(a *Algorithm) { a.Params[0] = Param{} },
		`named "d"`:                 func(a *Algorithm) { a.Params[1] = a.Params[0] },
		"range NaN to 1":            func(a *Algorithm) { a.Params[1] = Real("T", 0, math.NaN(), 1, "") },
		"range 2 to 1":              func(a *Algorithm) { a.Params[0] = Int("d", 1, 2, 1, "") },
		"default .* out of range":   func(a *Algorithm) { a.Params[1] = Real("T", 2, 0, 1, "") },
		`default .* cannot be "x"`:  func(a *Algorithm) { a.Params[2].Default = "x" },
		"chooses among":             func(a *Algorithm) { a.Params = a.Params[:3] },
		`preset "C"`:                func(a *Algorithm) { a.Presets["C"] = nil },
		`spells it "A"`:             func(a *Algorithm) { a.Presets["a"] = nil },
		`preset "B".* out of range`: func(a *Algorithm) { a.Presets["B"]["d"] = "0" },
	} {
		a := sound()
		spoil(a)
		expect.Error(t, a.Check(), want)
	}
}
