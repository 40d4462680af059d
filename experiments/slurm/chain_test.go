//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

// newChain returns the submission of a race or a tuning.
func newChain(t *testing.T, load experiments.LoadOptions) Submission {
	t.Setenv("LIMIT", "9999")
	dir := t.TempDir()
	file := filepath.Join(dir, "e.toml")
	text := "instances.names = ['ta011', 'ta012', 'ta013', 'ta014']\nracing.first = 2\n" +
		"factors = { d = [2, 3, 4, 5], T = [0, 0.4, 1] }\n" +
		"solver = { algorithm = 'ig', budget = '5 iterations' }\nplots.formats = 'none'\n"
	expect.OK(t, os.WriteFile(file, []byte(text), 0o644))
	e, err := experiments.Load(file, load)
	expect.OK(t, err)
	return Submission{
		Experiment: e,
		Run:        experiments.RunOptions{Dir: filepath.Join(dir, "out")},
		Options:    Options{Tasks: 2, Extra: []string{"--dependency=afterok:7", "-H", "--begin=noon", "--mem=1G"}},
	}
}

func lastBatch(t *testing.T, s Submission) *Batch {
	folders := batchFolders(s.Run.Dir)
	b, err := Load(filepath.Join(folders[len(folders)-1], batchFile))
	expect.OK(t, err)
	return b
}

// runRound does what Slurm would with the last round's jobs, and takes them out of the mock's queue.
func runRound(t *testing.T, s Submission, queue string) (next []string, outcome experiments.Outcome) {
	b := lastBatch(t, s)
	runTasks(t, b)
	next, outcome = b.Continue(t.Context(), nil)
	text := read(t, queue)
	for _, id := range recordedJobs(b.folder) {
		text = strings.Replace(text, id+" local", id+" ended", 1)
	}
	expect.OK(t, os.WriteFile(queue, []byte(text), 0o644))
	return next, outcome
}

func objectives(t *testing.T, d *experiments.Directory) []float64 {
	table, err := d.Table("none")
	expect.OK(t, err)
	c, err := table.Column("objective")
	expect.OK(t, err)
	return c.Floats()
}

func TestAChainMakesTheRunsOfOneMachine(t *testing.T) {
	for name, load := range map[string]experiments.LoadOptions{"race": {}, "tuning": {Tune: true, MaxRuns: 40}} {
		t.Run(name, func(t *testing.T) {
			queue := newCluster(t)
			s := newChain(t, load)
			expect.OK(t, s.Submit(t.Context()).Err)
			expect.Match(t, options(t, s, arrayScript), "--dependency=afterok:7 -H --begin=noon --mem=1G$")

			next, outcome := runRound(t, s, queue)
			if next == nil {
				t.Fatalf("there is no second round: %v", outcome.Err)
			}
			for next != nil {
				expect.Match(t, lastBatch(t, s).Script(), "task-%a.out\n#SBATCH --mem=1G\nexec")
				expect.Error(t, s.Submit(t.Context()).Err, "jobs "+strings.Join(next, " ")+" are still at work")
				next, outcome = runRound(t, s, queue)
			}
			expect.OK(t, outcome.Err)
			local, err := s.Experiment.Run(t.Context(), experiments.RunOptions{Dir: t.TempDir()})
			expect.OK(t, err)
			if got, want := objectives(t, outcome.Directory), objectives(t, local); !outcome.Saved || !slices.Equal(got, want) {
				t.Errorf("the chain made\n%v\nand one machine\n%v", got, want)
			}
		})
	}
}

func TestAChainStopsWithoutProgress(t *testing.T) {
	b := &Batch{Tasks: [][]int{{4, 5}}, Round: Round{Number: 3, Finished: 4, Succeeded: 2, Barren: maxBarren - 1}}
	_, err := b.nextRound(experiments.Summary{Planned: 9, OK: 2, Failed: 2})
	expect.Error(t, err, "round 3 recorded none of its 2 runs")
	_, err = b.nextRound(experiments.Summary{Planned: 9, OK: 2, Failed: 4})
	expect.Error(t, err, "no run has succeeded in the last 10 rounds")
	next, err := b.nextRound(experiments.Summary{Planned: 9, OK: 3, Failed: 2})
	if want := (Round{Number: 4, Finished: 5, Succeeded: 3}); err != nil || next != want {
		t.Errorf("after one success of two runs: %+v, %v", next, err)
	}
}
