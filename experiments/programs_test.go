//go:build unix

package experiments_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/expect"
)

// A usersProgram is the script s.sh, with an experiment of four runs: k = 1 and 2 on two instances.
type usersProgram struct {
	storedCopy
	options experiments.RunOptions
}

const runsScript = "command = 'sh s.sh {k} {seed}'\n"

func newUsersProgram(t *testing.T, script string) usersProgram {
	t.Parallel()
	p := usersProgram{storedCopy{t, t.TempDir()}, experiments.RunOptions{Workers: 1}}
	p.options.Dir = p.dir
	p.write("s.sh", script)
	return p
}

func (p usersProgram) write(name, content string) {
	expect.OK(p.t, os.WriteFile(filepath.Join(p.dir, name), []byte(content), 0o666))
}

// try runs the experiment. The keys of [solver] begin on line 5.
func (p usersProgram) try(solver string) (*experiments.Directory, error) {
	text := "plots.formats = ['none']\ninstances.names = ['a', 'b']\nfactors.k = [1, 2]\n[solver]\n" + solver
	e, err := experiments.Parse(filepath.Join(p.dir, "e.toml"), text, experiments.LoadOptions{})
	if err != nil {
		return nil, err
	}
	return e.Run(context.Background(), p.options)
}

// gives wants the objectives of k = 1 and 2.
func (p usersProgram) gives(solver string, first, second float64) *experiments.Directory {
	p.t.Helper()
	d, err := p.try(solver)
	expect.OK(p.t, err)
	if got := p.column(d, "objective"); !slices.Equal(got, []float64{first, second, first, second}) {
		p.t.Errorf("the objectives are %v, want %v and %v", got, first, second)
	}
	return d
}

func warningsOf(r *report.Report) string { return strings.Join(r.Warnings, "\n") }

func TestProgramsNeedNoWrapper(t *testing.T) {
	for name, c := range map[string]struct{ script, solver string }{
		"exit codes": {`echo o 10$1; echo s OPTIMUM; exit ${1}0`, runsScript + `exit_codes = [10, 20]` + "\npattern = 'o (\\d+)'"},
		"env":        {`echo $A$W$K`, "command = 'A=1 sh s.sh'\nenv = { K = '{k}', W = '{worker}' }"},
		"own worker": {`echo $W$1`, runsScript + "env.W = '{worker}'\nfixed.worker = 10"},
		"stderr":     {`echo 10$1 >&2; echo 7`, runsScript + "output = 'stderr'"},
		"file":       {`echo 10$1 > "$2"; echo 7`, "command = 'sh s.sh {k} {scratch}/r'\noutput = '{scratch}/r'"},
		"fixed file": {`echo 10$1 > r`, runsScript + "output = 'r'\nscratch = true"},
		"switch":     {`echo $#0$1`, "command = 'sh s.sh {k} {fast?--fast}'\nfixed.fast = false"},
		"best.toml":  {`echo $#0$1`, "command = 'sh s.sh {k} [--tenure {tenure}]'"},
		"exponent":   {`echo cost 1.0${1}e+02`, runsScript + "pattern = 'cost ([0-9.]+)'"},
		"json":       {`echo '{"c": 5}'; echo '{"c": '10$1', "gap": Infinity}'`, runsScript + "json = 'c'"},
	} {
		t.Run(name, func(t *testing.T) { newUsersProgram(t, c.script).gives(c.solver, 101, 102) })
	}
}

func TestAFailedTrialNamesItsKey(t *testing.T) {
	for want, script := range map[string]string{
		`set exit_codes = \[0, 30\]`:              "echo 5; exit 30",
		`exit status 1\n`:                         "echo crashed >&2; exit 1",
		`stderr gives 5; .*output = "stderr"`:     "echo 5 >&2",
		`pattern = 'cost:\\s\*\(-\?\[\\d.\]\+\)'`: "echo cost: 5; echo bye",
		`response = "cpu_seconds"`:                "echo done",
	} {
		t.Run("", func(t *testing.T) {
			_, err := newUsersProgram(t, script).try(runsScript)
			expect.Error(t, err, want)
		})
	}
}

func TestKeysOfAProgramAreChecked(t *testing.T) {
	p := newUsersProgram(t, "echo 1")
	for solver, want := range map[string]string{
		runsScript + "exit_codes = [0, 300]":                   "e.toml:6: no program exits with 300",
		runsScript + "exit_codes = []":                         "e.toml:6: no run could succeed",
		runsScript + "numbers = 'comma'":                       `e.toml:6: .*"decimal-comma"`,
		runsScript + "at_timeout = 'best'":                     `e.toml:6: .*"keep"`,
		runsScript + "at_timeout = 'keep'":                     "e.toml:6: there is no timeout",
		runsScript + "env.A = '{wroker}'":                      `e.toml:6: .*did you mean "worker"`,
		runsScript + "env.'A=B' = '1'":                         "e.toml:6: .*cannot be set",
		runsScript + "output = '{instance}'":                   "e.toml:6: that file is removed",
		"command = 'sh s.sh {k?--fast}'":                       `e.toml:3: .*"2" is neither on nor off`,
		"command = 'sh s.sh {k} [{depht}]'\nfixed = {depth=1}": `e.toml:5: .*did you mean "depth"`,
	} {
		_, err := p.try(solver)
		expect.Error(t, err, want)
	}
	_, err := experiments.Parse("e.toml", "instances = {generate='flowshop', n=[5], m=[2]}\nfactors.d = [2, 3]\n"+
		"solver = {algorithm='ig', budget='1 iteration', env={A='1'}}", experiments.LoadOptions{})
	expect.Error(t, err, "e.toml:3: env is for a command; remove it")
}

func TestADoubtIsReportedAndSettled(t *testing.T) {
	p := newUsersProgram(t, `case $1 in 1) echo steps 2,500; echo cost 1,053;; 2) echo steps 7; echo cost 994;; esac`)
	const solver = runsScript + "responses.steps.pattern = 'steps (\\S+)'\n"
	var shards []string
	for shard := 1; shard <= 2; shard++ {
		part := p
		part.options = experiments.RunOptions{Dir: t.TempDir(), Shard: shard, Shards: 2}
		_, err := part.try(solver)
		expect.OK(t, err)
		shards = append(shards, part.options.Dir)
	}
	merged, err := experiments.Merge(p.dir, shards...)
	expect.OK(t, err)
	r := p.analyze(merged)
	expect.Match(t, warningsOf(r), `objective is in doubt in 2 runs: "cost 1,053" .*"grouped" for 1053 .* for 1.053 .* for 53`)
	expect.Match(t, warningsOf(r), `steps is in doubt in 2 runs: "steps 2,500"`)
	page, err := os.ReadFile(filepath.Join(p.dir, "report.html"))
	expect.OK(t, err)
	expect.Match(t, string(page), "This holds only if")

	settled := p.gives(solver+"numbers = 'decimal-comma'", 1.053, 994)
	if r := p.analyze(settled); p.recordCount() != 4 || p.column(settled, "steps")[0] != 2.5 || r.Caveat != "" {
		t.Errorf("settling left %d records, the steps %v and the caveat %q", p.recordCount(), p.column(settled, "steps"), r.Caveat)
	}
	_, err = p.try(solver + "numbers = 'grouped'")
	expect.Error(t, err, `solver.numbers: was "decimal-comma", is now "grouped"`)
}

func TestAnEchoIsPointedOut(t *testing.T) {
	for want, script := range map[string]string{"the seed": "echo SUCCESS, 0.5, 111, $2", "the level of k": "echo cost 7 with $1"} {
		t.Run(want, func(t *testing.T) {
			p := newUsersProgram(t, script)
			d, err := p.try(runsScript)
			expect.OK(t, err)
			r := p.analyze(d)
			expect.Match(t, warningsOf(r), "the objective equals "+want+" in every run")
			expect.Match(t, r.Caveat, want)
		})
	}
}

func TestAProgramThatIsOnlyTimed(t *testing.T) {
	p := newUsersProgram(t, `printf '\375\3777 1e999\0'`)
	d, err := p.try(runsScript + "[analysis]\nresponse = 'wall_seconds'")
	expect.OK(t, err)
	if r := p.analyze(d); d.Summary().OK != 4 || r.Caveat != "" {
		t.Errorf("%+v, with the caveat %q", d.Summary(), r.Caveat)
	}
	d, err = p.try(runsScript)
	expect.OK(t, err)
	expect.Match(t, warningsOf(p.analyze(d)), "4 runs printed no objective")
}

func TestAStaleFileNeverCounts(t *testing.T) {
	p := newUsersProgram(t, `[ $1 = 2 ] || echo 101 >> r`)
	p.write("r", "1\n")
	const solver = runsScript + "output = 'r'"
	d, err := p.try(solver)
	expect.OK(t, err)
	if s := d.Summary(); s.OK != 2 || s.Failed != 2 || !strings.Contains(s.Failures[0], "did not write") {
		t.Errorf("%+v", s)
	}
	if old, _ := os.ReadFile(filepath.Join(p.dir, "r.old")); string(old) != "1\n" {
		t.Errorf("the file that was there has become %q", old)
	}
	p.options = experiments.RunOptions{Dir: t.TempDir(), Workers: 2}
	_, err = p.try(solver)
	expect.Error(t, err, "e.toml:6: runs at the same time would share this file")
}

func TestALevelIsNoPath(t *testing.T) {
	p := newUsersProgram(t, `[ "$2 $3" = "tabu --de=best/1" ] && echo $(cat "$4" "$5" | wc -l)$1`)
	for _, name := range []string{"tabu", "best"} {
		expect.OK(t, os.Mkdir(filepath.Join(p.dir, name), 0o777))
	}
	p.write("tabu.ini", "a line\n")
	p.gives("command = 'sh s.sh {k} {method} --de={de} {method}.ini {file}'\nscratch = true\n"+
		"fixed = { method = 'tabu', de = 'best/1', file = 'tabu.ini' }", 21, 22)
}

// testdata/format3-command has each key that the format is for.
func TestAStoredProgramWithItsKeys(t *testing.T) {
	f := copyStored(t, "format3-command")
	stored := f.open(4, 0)
	if got := f.column(stored, "objective"); !slices.Equal(got, []float64{1001.5, 1002.5, 1001.5, 1002.5}) {
		t.Errorf("the objectives are %v", got)
	}
	expect.OK(t, os.Chmod(filepath.Join(f.dir, "solver.sh"), 0o777))
	f.resumeWithoutARun()
	path := filepath.Join(f.dir, "experiment.toml")
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	for _, c := range []struct {
		old, new  string
		conflicts bool
	}{
		{"[10]", "[20]", true}, {`"{k}"`, `"1{k}"`, true}, {"stderr", "stdout", true}, {"decimal-comma", "plain", true},
		{"keep", "fail", true}, {"60s", "30s", true}, {"[10]", "[20, 10]", false},
	} {
		e, err := experiments.Parse(path, strings.Replace(string(text), c.old, c.new, 1), experiments.LoadOptions{})
		expect.OK(t, err)
		if _, err = e.Run(t.Context(), experiments.RunOptions{Dir: f.dir}); errors.Is(err, experiments.ErrConflict) != c.conflicts {
			t.Errorf("%s in place of %s: %v", c.new, c.old, err)
		}
	}
	manifest, err := os.ReadFile(filepath.Join(f.dir, "manifest.json"))
	expect.OK(t, err)
	expect.Match(t, string(manifest), `"format": 3`)
}
