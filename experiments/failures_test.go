package experiments

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
)

const duelFile = `common_random_numbers = false
instances.names = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
factors.a = [0, 1]
plots.formats = 'none'
`

// crashing returns a solver whose a = 1 is 1% better, and crashes on some instances.
func crashing(crashesOn func(instance int) bool) Func {
	return func(_ context.Context, c *Call) (float64, error) {
		instance, err := strconv.Atoi(c.Instance.Name)
		a := c.Params.Float("a")
		if a == 1 && crashesOn(instance) {
			return 0, errors.New("crashed")
		}
		return 100 - a + 0.05*rng.New(uint64(c.Seed)).Normal(), err
	}
}

// asFirstRelease makes a directory's race look as if the first release began it.
func asFirstRelease(t *testing.T, dir string) {
	path := filepath.Join(dir, "manifest.json")
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	expect.Match(t, string(text), "race_rule")
	expect.OK(t, os.WriteFile(path, regexp.MustCompile(`,\s*"race_rule": \d+`).ReplaceAll(text, nil), 0o644))
}

func TestAnOlderRaceKeepsItsRuleUnlessFailuresMadeItWrong(t *testing.T) {
	for _, c := range []struct {
		crashesOn    func(int) bool
		winner, rule string
	}{
		{func(int) bool { return false }, "a=1", "LSD"},
		{func(i int) bool { return i%7 == 0 }, "a=1", "LSD"},
		{func(i int) bool { return i%4 != 0 }, "a=0", "paired t-test"},
	} {
		dir := t.TempDir()
		runInto(t, withFunc(t, duelFile+"racing.max_runs = 10", crashing(c.crashesOn)), dir)
		asFirstRelease(t, dir)
		runInto(t, withFunc(t, duelFile+"[racing]", crashing(c.crashesOn)), dir)
		d, err := Open(dir)
		expect.OK(t, err)
		r := analyze(t, d)
		expect.Match(t, r.Race.Summary, "was won by "+c.winner)
		expect.Match(t, r.Origin, c.rule)
	}
}

func TestARaceFollowsTheDirectionAndTransform(t *testing.T) {
	never := crashing(func(int) bool { return false })
	for _, c := range []struct{ keys, want string }{
		{"solver.maximise = true", "won by a=0.*RPD, and lower"},
		{"solver.maximise = true\nanalysis.response = 'objective'", "won by a=0.*objective, and higher"},
		{"analysis = { reference = 'none', transform = 'log' }", "won by a=1.*the log of objective"},
		{"analysis.transform = 'rank'", "won by a=1.*the rank of RPD"},
	} {
		d, _ := runInto(t, withFunc(t, duelFile+c.keys+"\n[racing]", never), t.TempDir())
		expect.Match(t, analyze(t, d).Race.Summary, c.want)
	}
}

func TestPAR10TakesEachRunsLimit(t *testing.T) {
	text := duelFile + "analysis = { response = 'cpu_seconds', failures = 'par10' }\n"
	solver := crashing(func(i int) bool { return i == 1 })
	_, err := Parse("e.toml", text, LoadOptions{Func: solver})
	expect.Error(t, err, "e.toml:5: .*no timeout")
	for limit, want := range map[string]float64{
		"solver.timeout = '1m'":                                    600,
		"solver.budget = '2 + a s'":                                30,
		"solver = { budget = '2 s', timeout = '20*budget_ms ms' }": 400,
	} {
		d, _ := runInto(t, withFunc(t, text+limit, solver), t.TempDir())
		r := analyze(t, d)
		if !r.RowFailed(1) || r.Rows.Response[1] != want {
			t.Errorf("%s: the failure counts as %v, want %v", limit, r.Rows.Response[1], want)
		}
	}
	_, err = Parse("e.toml", edited("[analysis]", "[analysis]\nfailures = 'par10'"), LoadOptions{})
	expect.Error(t, err, "par10 is for a time, and objective is none")
}
