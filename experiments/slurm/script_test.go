//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// options returns those of a script in the only batch of a submission.
func options(t *testing.T, s Submission, script string) string {
	t.Helper()
	var found []string
	for line := range strings.Lines(read(t, batchPath(t, s, script))) {
		if option, ok := strings.CutPrefix(line, "#SBATCH "); ok {
			found = append(found, strings.TrimSpace(option))
		}
	}
	return strings.Join(found, " ")
}

const plainAnalysis = "--job-name=doelab --dependency=afterany:100 --output=analysis.out"

// The spellings are those of sbatch(1) and getopt_long(3).
func TestTheArraysOptionsAreKeptFromTheAnalysis(t *testing.T) {
	arrays := []string{
		"--dependency=afterok:55", "--dependency afterok:55", "--dep=afterok:55", "-d afterok:55", "-dafterok:55",
		"-Hd singleton", "--output=x.out", "-o x.out", "-e x.err", "-c4", "--cpus-per-task=4", "--gres=gpu:1", "-G 1",
		"--mem-per-gpu=1G", "--mail-type=END", "--exclusive", "--begin=now+1hour", "-N 2",
	}
	shared := []string{"--mem=2G", "-A lab -c 2 --qos=long", "--comment=not -d this", "--quiet"}
	newCluster(t)
	s := newSubmission(t, Options{Extra: slices.Concat(arrays, shared)})
	expect.OK(t, s.Submit(t.Context()).Err)
	want := plainAnalysis + ` --mem=2G -A lab --qos=long --comment="not -d this"`
	if got := options(t, s, "analysis.sh"); got != want {
		t.Errorf("the analysis has %s", got)
	}
	want = "--job-name=doelab --array=0-5 --cpus-per-task=1 --output=task-%a.out " +
		strings.Replace(strings.Join(arrays, " "), "-Hd", "-H -d", 1) +
		` --mem=2G -A lab -c 2 --qos=long --comment="not -d this"`
	if got := options(t, s, "array.sh"); got != want {
		t.Errorf("the array has %s", got)
	}
}

func TestThrottle(t *testing.T) {
	newCluster(t)
	for _, c := range []struct {
		options  Options
		warnings int
	}{
		{Options{Throttle: 2}, 0},
		{Options{Extra: []string{"--array=%2"}}, 0},
		{Options{Extra: []string{"--array=1-100%2"}}, 1},
		{Options{Extra: []string{"-a 0-3:2%2"}}, 1},
		{Options{Extra: []string{"--arr=7%9"}, Throttle: 2}, 1},
	} {
		b, err := newSubmission(t, c.options).Plan(t.Context())
		expect.OK(t, err)
		expect.Match(t, b.Script(), `doelab\n#SBATCH --array=0-5%2\n.*task-%a.out\nexec `)
		if len(b.Warnings) != c.warnings {
			t.Errorf("%+v: warnings %q", c.options, b.Warnings)
		}
	}
}

func TestBadOptions(t *testing.T) {
	newCluster(t)
	for pattern, o := range map[string]Options{
		"Throttle must be positive": {Throttle: -1},
		"no number of tasks":        {Extra: []string{"--array=0-5%x"}},
		"would replace":             {Extra: []string{"--wrap=ls"}},
		"line break":                {Extra: []string{"--comment=a\nb"}},
	} {
		_, err := newSubmission(t, o).Plan(t.Context())
		expect.Error(t, err, pattern)
	}
}

func TestVariablesBecomeOptionsThatAreStored(t *testing.T) {
	newCluster(t)
	t.Setenv("SBATCH_ARRAY_INX", "1-3%2")
	t.Setenv("SBATCH_GRES", "gpu:1")
	t.Setenv("SBATCH_PARTITION", "long")
	t.Setenv("SBATCH_MEM_PER_CPU", "1G")
	t.Chdir(t.TempDir())
	s := newSubmission(t, Options{Partition: "short", Extra: []string{"--mem=2G"}, Program: "bin/doelab", CPUs: 2})
	s.Run.AcceptChanges = true
	expect.OK(t, s.Submit(t.Context()).Err)
	expect.Match(t, options(t, s, "array.sh"), `--array=0-5%2 .*out --partition=short --gres=gpu:1 --mem=2G$`)
	expect.Match(t, options(t, s, "analysis.sh"), "^"+plainAnalysis+" --partition=short --mem=2G$")

	b, err := Load(batchPath(t, s, "batch.json"))
	expect.OK(t, err)
	here, err := os.Getwd()
	expect.OK(t, err)
	want := Options{
		Partition: "short",
		Extra:     []string{"--array=1-3%2", "--gres=gpu:1", "--mem=2G"},
		Program:   filepath.Join(here, "bin", "doelab"),
		CPUs:      2,
	}
	if !reflect.DeepEqual(b.Options, want) {
		t.Errorf("stored %+v", b.Options)
	}
	e, run, err := b.Task(0)
	expect.OK(t, err)
	if run.AcceptChanges {
		t.Error("a task accepts changes")
	}
	// A job inherits other variables, and plans the same batch.
	t.Setenv("SBATCH_GRES", "")
	run.Runs = nil
	next, err := Plan(t.Context(), e, run, b.Options)
	expect.OK(t, err)
	if !reflect.DeepEqual(next.Options, want) {
		t.Errorf("planned again with %+v", next.Options)
	}
}
