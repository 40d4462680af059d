package sweep

import (
	"math"
	"slices"
	"testing"

	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/internal/expect"
)

// holding is a command that holds a buffer of some MB.
const holding = oneName + `solver.command = "sh -c 'dd if=/dev/zero of=/dev/null bs={mb}M count=1 && echo 7'"` + "\n"

func sweepOf(t *testing.T, file string) *store.Store {
	t.Helper()
	e, err := setup.Parse("e.toml", file, setup.Options{})
	expect.OK(t, err)
	swept, err := Run(t.Context(), e.Plan, e.Runner, Options{Dir: t.TempDir(), NoTrial: true})
	expect.OK(t, err)
	return swept.Records
}

func TestARunThatNeedsMoreMemoryFails(t *testing.T) {
	t.Parallel()
	records := sweepOf(t, holding+"solver.memory = '50MiB'\nfactors.mb = [40, 60]")
	wall, peak := records.Response(0), records.Response(1)
	if records.Outcome(0).Status != store.Succeeded || peak[0] < 40 || peak[0] > 45 || peak[1] <= 50 || !(wall[1] > 0) {
		t.Errorf("%+v, with peaks %v and wall times %v", records.Outcome(0), peak, wall)
	}
	expect.Match(t, records.SomeFailures()[0], "mb=60.*out of memory, needing more than 50 MB.*raise memory")
}

func TestAUsersNamesComeBeforeTheMeasures(t *testing.T) {
	t.Parallel()
	records := sweepOf(t, oneName+`
		solver.command = "echo {Peak_Memory_MB}"
		solver.responses.wall_seconds.pattern = '(\d+)'
		factors.Peak_Memory_MB = [500]`)
	if !slices.Equal(records.Recorded(), []string{"wall_seconds"}) || records.Response(0)[0] != 500 {
		t.Errorf("%v are recorded, the first as %v", records.Recorded(), records.Response(0))
	}
}

func TestARaceCannotGoOnFromRunsThatLackItsMeasure(t *testing.T) {
	const file = design + "solver.command = 'echo {x}'\n"
	dir := t.TempDir()
	for _, c := range []struct{ analysis, want string }{
		{"", ""},
		{"analysis.response = 'wall_seconds'", `wall_seconds is missing for (\d+) of \d+ successful runs.*afresh`},
	} {
		e, err := setup.Parse("e.toml", file+c.analysis, setup.Options{Race: true})
		expect.OK(t, err)
		f := &fake{Runner: e.Runner, t: t, plan: e.Plan} // which measures nothing
		swept, err := f.sweep(t.Context(), Options{Dir: dir})
		if c.want != "" {
			expect.Error(t, err, c.want)
		} else if expect.OK(t, err); !math.IsNaN(swept.Records.Response(0)[0]) {
			t.Error("a run that was not measured has a wall time")
		}
	}
}

func TestABadMemoryLimitIsRefused(t *testing.T) {
	for limit, want := range map[string]string{
		"2000":  "e.toml:3.*no amount of memory",
		"-1 GB": "no amount of memory",
		"1,5 G": "no amount of memory",
		"0 GB":  "at least 1 MB",
	} {
		_, err := setup.Parse("e.toml", holding+"solver.memory = '"+limit+"'\nfactors.mb = [1]", setup.Options{})
		expect.Error(t, err, want)
	}
}
