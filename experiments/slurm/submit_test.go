//go:build unix

package slurm

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

// The mocks follow sbatch(1), squeue(1) and scontrol(1) of Slurm 22.05. No job ever runs.
// Each line of $QUEUE has a job's id, where it is, and its number of tasks.
const (
	mockSbatch = `id=$((100 + $(wc -l < "$QUEUE"))); where=local
[ -n "$SBATCH_ARRAY_INX$SBATCH_GRES$SBATCH_PARTITION" ] && echo 'a variable overrides the script' >&2 && exit 1
grep -q -e '--partition=hidden' "$2" && where=hidden
grep -Eq -e '(--clusters=|-M ).*remote' "$2" && where=remote
[ -n "$SLURM_CLUSTERS$SBATCH_CLUSTERS" ] && where=remote
last=$(sed -n 's/.*--array=0-\([0-9]*\).*/\1/p' "$2"); tasks=$((${last:-0} + 1)); total=$tasks
while read -r _ _ n; do total=$((total + n)); done < "$QUEUE"
[ $total -gt "${LIMIT:-99}" ] && echo "sbatch: error: $REFUSAL" >&2 && exit 1
echo "$id $where $tasks" >> "$QUEUE"
[ $where = remote ] && echo "$id;remote" || echo $id
`
	mockSqueue = `[ -n "$SQUEUE_STATES" ] && exit 0
show=local; [ -n "$SLURM_CLUSTERS" ] && show=remote
case "$*" in *--clusters=*remote*) show=remote; echo 'CLUSTER: remote' ;; *--all*) show="$show|hidden" ;; esac
grep -E " ($show) " "$QUEUE" | cut -d' ' -f1
`
	mockScontrol = `case "$1" in --clusters=remote) echo 'MaxArraySize = 5' ;; *) echo "$CONFIG" ;; esac`
)

// newCluster puts the mocks in place, and returns the path of their queue.
func newCluster(t *testing.T) string {
	mock(t, map[string]string{"sbatch": mockSbatch, "squeue": mockSqueue, "scontrol": mockScontrol})
	for _, v := range variables {
		t.Setenv(v.name, "") // to have it restored
		expect.OK(t, os.Unsetenv(v.name))
	}
	queue := filepath.Join(t.TempDir(), "queue")
	expect.OK(t, os.WriteFile(queue, nil, 0o644))
	t.Setenv("QUEUE", queue)
	t.Setenv("REFUSAL", "QOSMaxSubmitJobPerUserLimit")
	return queue
}

// newSubmission returns one of six runs.
func newSubmission(t *testing.T, o Options) Submission {
	dir := t.TempDir()
	file := filepath.Join(dir, "e.toml")
	text := "instances.names = ['ta001', 'ta002']\nfactors.d = [2, 3, 4]\n" +
		"solver = { algorithm = 'ig', budget = '1 ms' }\nplots.formats = 'none'\n"
	expect.OK(t, os.WriteFile(file, []byte(text), 0o644))
	e, err := experiments.Load(file, experiments.LoadOptions{})
	expect.OK(t, err)
	return Submission{Experiment: e, Run: experiments.RunOptions{Dir: filepath.Join(dir, "out")}, Options: o}
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	expect.OK(t, err)
	return string(text)
}

// batchPath returns that of a file in a submission's only batch.
func batchPath(t *testing.T, s Submission, name string) string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(s.Run.Dir, "slurm", "*", name))
	if err != nil || len(paths) != 1 {
		t.Fatal(name, paths, err)
	}
	return paths[0]
}

func TestNothingIsQueuedTwice(t *testing.T) {
	const remote = "100 remote 5\n101 remote 1\n"
	for name, c := range map[string]struct {
		options         Options
		variable, queue string
	}{
		"hidden partition":     {options: Options{Partition: "hidden"}, queue: "100 hidden 6\n101 hidden 1\n"},
		"long option":          {options: Options{Extra: []string{"--clusters=remote"}}, queue: remote},
		"short option":         {options: Options{Extra: []string{"-M other,remote"}}, queue: remote},
		"sbatch's variable":    {variable: "SBATCH_CLUSTERS", queue: remote},
		"all Slurm's variable": {variable: "SLURM_CLUSTERS", queue: remote},
		"local":                {queue: "100 local 6\n101 local 1\n"},
	} {
		t.Run(name, func(t *testing.T) {
			queue := newCluster(t)
			if c.variable != "" {
				t.Setenv(c.variable, "remote")
			}
			s := newSubmission(t, c.options)
			expect.OK(t, s.Submit(t.Context()).Err)
			if c.queue == remote {
				expect.Match(t, options(t, s, "analysis.sh"), "^"+plainAnalysis+" --clusters=remote$")
			}

			// The second submission comes from another shell, and has no options.
			s.Options = Options{}
			t.Setenv("SQUEUE_STATES", "running")
			t.Setenv("SBATCH_CLUSTERS", "")
			t.Setenv("SLURM_CLUSTERS", "remote")
			if c.queue == remote {
				t.Setenv("SLURM_CLUSTERS", "")
			}
			expect.Error(t, s.Submit(t.Context()).Err, "jobs 100 101 .*still at work")
			expect.Match(t, read(t, queue), "^"+c.queue+"$")
		})
	}
}

func TestOneSubmissionAtATime(t *testing.T) {
	queue := newCluster(t)
	first := newSubmission(t, Options{})
	second := first
	first.Packed = func(*Batch) { expect.Error(t, second.Submit(t.Context()).Err, "another doelab may be submitting") }
	expect.OK(t, first.Submit(t.Context()).Err)
	expect.Match(t, read(t, queue), "^100 local 6\n101 local 1\n$")
}

func TestWaitingOutlastsJobsOnAnotherCluster(t *testing.T) {
	newCluster(t)
	s := newSubmission(t, Options{Extra: []string{"--clusters=remote"}})
	expect.OK(t, s.Submit(t.Context()).Err)
	jobs, err := Queued(t.Context(), s.Run.Dir)
	if err != nil || !slices.Equal(jobs, []string{"100;remote", "101;remote"}) {
		t.Fatal(jobs, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if err := Wait(ctx, jobs, func(err error) { t.Error(err) }); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the wait ended with %v", err)
	}
}

// An older batch has neither options nor the name of its cluster.
func TestOlderBatch(t *testing.T) {
	queue := newCluster(t)
	expect.OK(t, os.WriteFile(queue, []byte("7 local 1\n8 remote 1\n"), 0o644))
	dir := t.TempDir()
	folder := filepath.Join(dir, "slurm", "20260101T000000.000Z")
	expect.OK(t, os.MkdirAll(folder, 0o755))
	for name, text := range map[string]string{
		"jobs":       "7\n8",
		"array.sh":   "#!/bin/sh\n#SBATCH --array=0-1\n#SBATCH --clusters=remote\nexec doelab task\n",
		"batch.json": `{"experiment":{},"dir":"/out","cpus":3,"tasks":[[1,2],[0]]}`,
	} {
		expect.OK(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644))
	}
	jobs, err := Queued(t.Context(), dir)
	if err != nil || !slices.Equal(jobs, []string{"8;remote"}) {
		t.Error(jobs, err)
	}
	b, err := Load(filepath.Join(folder, "batch.json"))
	if err != nil || b.Runs() != 3 || b.Options.CPUs != 3 {
		t.Error(b, err)
	}
}

func TestConfiguredLimits(t *testing.T) {
	newCluster(t)
	for config, want := range map[string]string{
		"MaxArraySize = 4": "--array=0-3\n",
		"MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=3,bf_continue": "--array=0-2\n",
		"MaxArraySize = 1001\nMaxJobCount = 4":                                           "--array=0-1\n",
		"MaxArraySize = 0":                                                               `doelab\n#SBATCH --cpus.*json 0\n`,
	} {
		t.Setenv("CONFIG", config)
		b, err := newSubmission(t, Options{}).Plan(t.Context())
		expect.OK(t, err)
		expect.Match(t, b.Script(), want)
		if b.Runs() != 6 {
			t.Errorf("%s: %d runs", config, b.Runs())
		}
	}
}

func TestRefusedArrayIsPackedTighter(t *testing.T) {
	for _, refusal := range []string{
		"QOSMaxSubmitJobPerUserLimit", "AssocMaxSubmitJobLimit", "AssocGrpSubmitJobsLimit",
		"Batch job submission failed: Invalid job array specification",
	} {
		queue := newCluster(t)
		t.Setenv("LIMIT", "3")
		t.Setenv("REFUSAL", refusal)
		s := newSubmission(t, Options{})
		var warnings []string
		s.Run.Notify = func(_ experiments.Severity, text string) { warnings = append(warnings, text) }
		expect.OK(t, s.Submit(t.Context()).Err)
		expect.Match(t, read(t, queue), "^100 local 2\n101 local 1\n$")
		expect.Match(t, strings.Join(warnings, "\n"), refusal+"; trying fewer tasks")
		b, err := Load(batchPath(t, s, "batch.json"))
		expect.OK(t, err)
		runs := slices.Sorted(slices.Values(slices.Concat(b.Tasks...)))
		if len(b.Tasks) != 2 || !slices.Equal(runs, []int{0, 1, 2, 3, 4, 5}) {
			t.Errorf("stored the tasks %v", b.Tasks)
		}
	}
}

func TestRefusalsThatPackingCannotEscape(t *testing.T) {
	for refusal, want := range map[string]string{
		"QOSMaxSubmitJobPerUserLimit":             "Nothing is queued.*submit again when",
		"QOSMaxWallDurationPerJobLimit":           "PerJobLimit$",
		"Socket timed out on send/recv operation": "may be queued all the same",
	} {
		newCluster(t)
		t.Setenv("LIMIT", "0")
		t.Setenv("REFUSAL", refusal)
		s := newSubmission(t, Options{})
		expect.Error(t, s.Submit(t.Context()).Err, want)
	}
}

func TestPartialSubmission(t *testing.T) {
	queue := newCluster(t)
	t.Setenv("LIMIT", "6")
	s := newSubmission(t, Options{})
	s.Queued = func(jobs []string) { t.Errorf("told of %v", jobs) }
	expect.Error(t, s.Submit(t.Context()).Err, "array 100 is queued, but its analysis is not.*QOSMax.*Submission.Wait")
	expect.Error(t, s.Submit(t.Context()).Err, "jobs 100 are still at work")
	expect.Match(t, read(t, queue), "^100 local 6\n$")

	// The array does its work and leaves the queue.
	_, err := s.Experiment.Run(t.Context(), s.Run)
	expect.OK(t, err)
	expect.OK(t, os.WriteFile(queue, nil, 0o644))
	s.Wait = true
	outcome := s.Submit(t.Context())
	if outcome.Err != nil || outcome.Report == nil || read(t, queue) != "" {
		t.Errorf("%+v, with the queue %q", outcome, read(t, queue))
	}
}

func TestChangesAreAcceptedOnSubmittingAndNeverByATask(t *testing.T) {
	newCluster(t)
	t.Chdir(t.TempDir())
	writeSolver := func(objective string) {
		expect.OK(t, os.WriteFile("solver", []byte("#!/bin/sh\necho "+objective+"\n"), 0o755))
	}
	text := "instances.names = ['a', 'b']\nfactors.d = [2, 3, 4]\nsolver.command = './solver {d}'\n"
	expect.OK(t, os.WriteFile("e.toml", []byte(text), 0o644))
	load := func() *experiments.Experiment {
		e, err := experiments.Load("e.toml", experiments.LoadOptions{})
		expect.OK(t, err)
		return e
	}
	writeSolver("1")
	_, err := load().Run(t.Context(), experiments.RunOptions{Dir: "out", TrialOnly: true})
	expect.OK(t, err)

	writeSolver("22")
	s := Submission{Experiment: load(), Run: experiments.RunOptions{Dir: "out"}}
	expect.Error(t, s.Submit(t.Context()).Err, "solver.*AcceptChanges")
	s.Run.AcceptChanges = true
	expect.OK(t, s.Submit(t.Context()).Err)
	b, err := Load(batchPath(t, s, "batch.json"))
	expect.OK(t, err)
	runTask := func(i int) error {
		e, run, err := b.Task(i)
		expect.OK(t, err)
		_, err = e.Run(t.Context(), run)
		return err
	}
	expect.OK(t, runTask(0))
	writeSolver("333")
	expect.Error(t, runTask(1), "solver.*AcceptChanges")
}
