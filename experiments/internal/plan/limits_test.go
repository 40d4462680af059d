package plan_test

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
)

// limited has a conditional factor k, a value r that only a rule sets, and a feature size.
const limited = `instances.names = ["s10", "s20"]
instances.features_pattern = 's(?P<size>\d+)'
analysis = { failures = "par10", response = "cpu_seconds" }
[solver]
timeout = %q
budget = "size * 100 + 234 ms"
rules = [{ when = "size > 10 && alg == 'y'", r = 70 }]
[factors]
alg = ["x", "y"]
k = { levels = [9000, 9500], when = "alg == 'x'" }
`

// A run has the variables of that file. Those that it lacks are 0.
type run struct{ k, r, size, budget float64 }

var timeouts = []struct {
	formula string
	want    func(run) float64
	warning string
}{
	{"", func(run) float64 { return 0 }, ""},
	{"1m30s", func(run) float64 { return 90000 }, ""},
	{"2*budget_ms + size ms", func(x run) float64 { return 2*x.budget + x.size }, ""},
	{"(alg == 'x' ? k : 500) ms", func(x run) float64 { return cmp.Or(x.k, 500) }, ""},
	{
		"100 + k ms", func(x run) float64 { return 100 + cmp.Or(x.k, x.budget) },
		`^e.toml:5: the timeout reads k, .* stopped after 1.334s to 2.334s;[^\n]*$`,
	},
	{
		"r + 1 ms", func(x run) float64 { return cmp.Or(x.r, x.budget) + 1 },
		`^e.toml:5: the timeout reads r, .* stopped after 1.235s to 2.235s;[^\n]*$`,
	},
}

// withEveryRun returns a tuning's plan with a batch of all the treatments of limited.
func withEveryRun(t *testing.T, p *plan.Plan) *plan.Plan {
	t.Helper()
	p = p.Own()
	expect.OK(t, p.AddBatches(plan.Batch{
		Configurations: []map[string]string{{"alg": "y"}, {"alg": "x", "k": "9500"}, {"alg": "x", "k": "9000"}},
		Blocks:         []plan.Block{{Instance: "s20", Replicate: 1}, {Instance: "s10", Replicate: 1}},
	}))
	expect.OK(t, p.CatchUp())
	return p
}

func TestPAR10ChargesTheLimitThatARunHad(t *testing.T) {
	for _, c := range timeouts {
		for _, tuning := range []bool{false, true} {
			t.Run(fmt.Sprint(c.formula, tuning), func(t *testing.T) {
				e := load(t, fmt.Sprintf(limited, c.formula), tuning)
				expect.Match(t, strings.Join(e.Plan.Warnings(), "\n"), cmp.Or(c.warning, "^$"))
				p := e.Plan
				if tuning {
					p = withEveryRun(t, p)
				}
				checkLimits(t, p, c.want)
			})
		}
	}
}

func checkLimits(t *testing.T, p *plan.Plan, want func(run) float64) {
	t.Helper()
	fresh, err := p.Limits(p.Spec.Analysis)
	expect.OK(t, err)
	stored, err := restored(t, p).Limits(p.Spec.Analysis)
	expect.OK(t, err)
	for i := range 6 {
		r := p.Run(i)
		var x run
		x.k, _ = strconv.ParseFloat(p.Levels(r.Treatment)["k"], 64)
		x.size, _ = strconv.ParseFloat(r.Source.Name[1:], 64)
		x.budget = 100*x.size + 234
		if x.size > 10 && x.k == 0 {
			x.r = 70
		}
		timeout, err := p.Timeout(r)
		expect.OK(t, err)
		name := p.Describe(i)
		expect.Near(t, "the budget of "+name, r.Budget.Milliseconds, x.budget, 0, 0)
		expect.Near(t, "the timeout of "+name, 1000*timeout.Seconds(), want(x), 1e-6, 0)
		expect.Near(t, "the limit of "+name, 1000*fresh(r.Run), cmp.Or(want(x), x.budget), 1e-12, 0)
		expect.Near(t, "the stored limit of "+name, stored(r.Run), fresh(r.Run), 0, 0)
	}
}

func TestATimeoutWarnsOfAFeatureThatAnInstanceLacks(t *testing.T) {
	text := "analysis = { failures = 'par10', reference = 'none' }\nsolver = { budget = '40 ms', timeout = '2*size ms' }"
	f, err := spec.Decode("e.toml", text, spec.Choices{Function: true})
	expect.OK(t, err)
	sources := []generators.Instance{generators.Named("with"), generators.Named("without")}
	sources[0].Features = []generators.Feature{{Name: "size", Value: "7"}}
	budget, err := plan.ParseBudget(f, []string{"size"})
	expect.OK(t, err)
	p, err := plan.New(f, sources, budget, load(t, conditional, false).Runner)
	expect.OK(t, err)
	expect.Match(t, strings.Join(p.Warnings(), "\n"), "^e.toml:2: the timeout reads size, .* stopped after 80ms;")
	limitOf, err := restored(t, p).Limits(f.Analysis)
	expect.OK(t, err)
	for i, want := range []float64{0.014, 0.08} {
		expect.Near(t, "the limit of "+p.Describe(i), limitOf(p.Runs.Run(i)), want, 1e-12, 0)
	}
}

func TestATimeoutWithNothingToFallBackOnFailsOnlyAtItsRuns(t *testing.T) {
	text := `instances.names = ["a"]
solver.timeout = "k ms"
factors = { alg = ["x", "y"], k = { levels = [5], when = "alg == 'x'" } }`
	p := load(t, text, false).Plan
	expect.Match(t, strings.Join(p.Warnings(), "\n"), "reads k, .* no valid time")
	_, err := p.Timeout(p.Run(1))
	expect.Error(t, err, "^e.toml:2: .* comes to 0")
}

func TestFaultsOfLimitsAreFoundBeforeAnyRun(t *testing.T) {
	for keys, want := range map[string]string{
		`solver.budget = "k ms"`:                                      `^e.toml:2: for instance a: budget: "k" must give a number`,
		`solver.timeout = "3 iterations"`:                             "^e.toml:2: a timeout must be a time",
		`solver.timeout = "j ms"`:                                     `^e.toml:2: the timeout is written like a budget: .*"j"`,
		"analysis.failures = 'par10'\nsolver.budget = '3 iterations'": "^e.toml:2: .*no timeout or budget of time",
	} {
		text := "instances.names = ['a']\n" + keys + "\nfactors = { x = [1, 2], k = { levels = [5], when = 'x == 1' } }"
		_, err := parse(text, false)
		expect.Error(t, err, want)
	}
}
