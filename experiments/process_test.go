//go:build unix

package experiments_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

// loadScript loads 12 runs of a script, with these lines under [solver].
func loadScript(t *testing.T, script, solver string) (*experiments.Experiment, error) {
	dir := t.TempDir()
	file := "replicates = 2\ninstances.names = ['ta001', 'ta002']\nfactors.x = [1, 2, 3]\n[solver]\n" + solver
	for name, text := range map[string]string{"s.sh": script, "e.toml": file, "base.txt": "100\n"} {
		expect.OK(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	return experiments.Load(filepath.Join(dir, "e.toml"), experiments.LoadOptions{})
}

func TestARunThatAStopCutShortIsNotKept(t *testing.T) {
	t.Parallel()
	// The solver hears of the stop first, and doelab once that run is on record.
	const anytime = "trap 'echo 5000; exit 0' TERM; sleep 0.3; kill $$; echo 1000"
	for name, runs := range map[string][]int{"among others": {0, 1, 2}, "the last": {0}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, err := loadScript(t, anytime, "command = 'sh s.sh {x}'")
			expect.OK(t, err)
			ctx, stop := context.WithCancel(t.Context())
			defer stop()
			options := experiments.RunOptions{Dir: t.TempDir(), Workers: 1, Runs: runs}
			options.Progress = func(p experiments.Progress) {
				if p.Done == 1 {
					go stop()
				}
			}
			d, err := e.Run(ctx, options)
			expect.Error(t, err, "canceled")
			if logged := (storedCopy{t, options.Dir}).recordCount(); logged != 0 || d.Summary().OK != 0 {
				t.Errorf("%d runs are in the log, and %d in memory", logged, d.Summary().OK)
			}
		})
	}
}

func TestFilesThatRunsWrite(t *testing.T) {
	t.Parallel()
	const overwrite = "echo $1$$ > result.txt; sleep 0.02; echo 1"
	for name, c := range map[string]struct {
		script  string
		workers int
		warns   bool
	}{
		"one file":      {overwrite, 2, true},
		"one at a time": {overwrite, 1, false},
		"a log":         {"echo $1$$ >> log; sleep 0.02; echo 1", 2, false},
		"a file each":   {"echo a > f$$; sleep 0.04; echo b > f$$; echo 1", 2, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, err := loadScript(t, c.script, "command = 'sh s.sh {x}'")
			expect.OK(t, err)
			var said strings.Builder
			options := experiments.RunOptions{Dir: t.TempDir(), Workers: c.workers}
			options.Notify = func(_ experiments.Severity, message string) { said.WriteString(message) }
			_, err = e.Run(t.Context(), options)
			expect.OK(t, err)
			if strings.Contains(said.String(), "add scratch = true") != c.warns {
				t.Errorf("it said %q", said.String())
			}
		})
	}
}

func TestScratch(t *testing.T) {
	t.Parallel()
	const script = `set -e; [ -z "$(ls -A)" ]; [ . -ef "$3" ]
echo $(( $(cat "${2#--base=}") + $1 )) > result.txt; cat result.txt`
	e, err := loadScript(t, script, "command = 'sh s.sh {x} --base=base.txt {scratch}'\nscratch = true")
	expect.OK(t, err)
	d, err := e.Run(t.Context(), experiments.RunOptions{Dir: t.TempDir(), Workers: 4})
	expect.OK(t, err)
	for i, objective := range (storedCopy{t: t}).column(d, "objective") {
		expect.Near(t, "the objective", objective, float64(101+i/2%3), 0, 0)
	}
	if d.Summary().OK != 12 {
		t.Errorf("%+v", d.Summary())
	}
}

func TestRefusedCommands(t *testing.T) {
	for solver, want := range map[string]string{
		"algorithm = 'ig'\nscratch = true":                              `e.toml:6.*scratch is for a command`,
		"command = 'sh s.sh {x} {budget_ms}'\nbudget = '3 iterations'":  `e.toml:5.*write \{budget_iterations\}`,
		"command = 'sh s.sh {x} {budget_iterations}'\nbudget = '3 min'": `e.toml:5.*is a time; write \{budget_ms\}`,
	} {
		_, err := loadScript(t, "", solver)
		expect.Error(t, err, want)
	}
}
