//go:build unix

package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/internal/expect"
)

var tuning = experiments.LoadOptions{Tune: true, MaxRuns: 40}

func runTasks(t *testing.T, b *Batch) {
	for i := range b.Tasks {
		e, run, err := b.Task(i)
		expect.OK(t, err)
		_, err = e.Run(t.Context(), run)
		expect.OK(t, err)
	}
}

// No job ever leaves the mock's queue here, as if each stayed COMPLETING.
func TestAChainIgnoresItsEarlierJobsAndNoOthers(t *testing.T) {
	newCluster(t)
	s := newChain(t, tuning)
	expect.OK(t, s.Submit(t.Context()).Err)
	// The first machine's clock is ahead.
	expect.OK(t, os.Rename(lastBatch(t, s).folder, filepath.Join(s.Run.Dir, batchesDir, "29990101T000000.000Z")))
	var b *Batch
	for round := 1; round <= 2; round++ {
		b = lastBatch(t, s)
		runTasks(t, b)
		if next, outcome := b.Continue(t.Context(), nil); next == nil || b.Round.Number != round {
			t.Fatalf("round %d, of %d, queued %v: %v", b.Round.Number, round, next, outcome.Err)
		}
	}
	_, requeued := b.Continue(t.Context(), nil)
	expect.Error(t, requeued.Err, "jobs 104 105 are still at work")
}

// hasten shortens the waits for the disk.
func hasten(t *testing.T, delay time.Duration) {
	oldDelay, oldSettle, oldPoll := diskDelay, settleTime, diskPoll
	t.Cleanup(func() { diskDelay, settleTime, diskPoll = oldDelay, oldSettle, oldPoll })
	diskDelay, settleTime, diskPoll = delay, 0, 5*time.Millisecond
}

// hide takes a file away, and returns the function that brings it back.
func hide(t *testing.T, path string) (show func()) {
	hidden := filepath.Join(t.TempDir(), "hidden")
	expect.OK(t, os.Rename(path, hidden))
	return func() {
		if err := os.Rename(hidden, path); err != nil {
			t.Error(err)
		}
	}
}

// delay hides a file for a moment.
func delay(t *testing.T, path string) { time.AfterFunc(30*time.Millisecond, hide(t, path)) }

func TestJobsWaitForASlowDisk(t *testing.T) {
	newCluster(t)
	hasten(t, time.Minute)
	s := newChain(t, tuning)
	expect.OK(t, s.Submit(t.Context()).Err)
	delay(t, batchPath(t, s, batchFile))
	b := lastBatch(t, s)
	for _, name := range []string{"manifest.json", "batches/00001.json"} {
		delay(t, filepath.Join(s.Run.Dir, name))
		runTasks(t, b)
	}
	expect.OK(t, b.save("task-0.out", ""))
	logs := filepath.Join(s.Run.Dir, "logs")
	delay(t, logs)
	if next, outcome := b.Continue(t.Context(), nil); next == nil {
		t.Fatalf("the chain did not wait for its records: %v", outcome.Err)
	}

	second := lastBatch(t, s)
	hasten(t, 10*time.Millisecond)
	for _, path := range []string{logs, filepath.Join(s.Run.Dir, "batches", "00002.json")} {
		show := hide(t, path)
		_, _, err := second.Task(0)
		expect.Error(t, err, "does not see all that round 2 was planned from")
		show()
	}
}

func TestWaitingFollowsARoundThatShowsLate(t *testing.T) {
	queue := newCluster(t)
	hasten(t, time.Minute)
	s := newChain(t, tuning)
	expect.OK(t, s.Submit(t.Context()).Err)
	runRound(t, s, queue)
	second := lastBatch(t, s)
	expect.OK(t, second.save(stoppedFile, "the end"))
	expect.OK(t, os.WriteFile(queue, nil, 0o644))
	delay(t, second.folder)
	expect.OK(t, s.follow(t.Context(), s.Run.Dir, []string{"100", "101"}))
	expect.Error(t, whyStopped(s.Run.Dir), "the end")
}

func TestResourcesOfATaskAreKeptFromTheAnalysis(t *testing.T) {
	newCluster(t)
	t.Setenv("SBATCH_TRES_BIND", "gres/gpu:closest")
	extra := []string{"--tres-per-task=gres/gpu:1", "--tres-per gres/gpu:2", "--threads-per-core=1", "--tmp=1T", "-S 2", "-m block"}
	s := newSubmission(t, Options{Extra: extra})
	expect.OK(t, s.Submit(t.Context()).Err)
	expect.Match(t, options(t, s, arrayScript), "--tres-bind=gres/gpu:closest "+strings.Join(extra, " ")+"$")
	expect.Match(t, options(t, s, analysisScript), "^"+plainAnalysis+"$")
}

// mockModules installs a function "module" as Environment Modules does, and enters a
// directory that has a file to source.
func mockModules(t *testing.T) {
	if _, err := os.Stat(bash); err != nil {
		t.Skip(err)
	}
	t.Chdir(t.TempDir())
	home, err := filepath.Abs("modules")
	expect.OK(t, err)
	t.Setenv("MODULESHOME", home)
	t.Setenv("BASH_FUNC_module%%", "") // to have it restored
	expect.OK(t, os.Unsetenv("BASH_FUNC_module%%"))
	t.Setenv("LOADED", "")
	t.Setenv("ACTIVE", "")
	expect.OK(t, os.MkdirAll("modules/init", 0o755))
	expect.OK(t, os.WriteFile("modules/init/bash", []byte(`module() { [ "$2" = gcc ] && export LOADED=$2; }`), 0o644))
	expect.OK(t, os.WriteFile("activate", []byte("export ACTIVE=\"it's\non\"; echo activated"), 0o644))
}

// runScript runs a copy of a batch's script in its folder, as Slurm does.
func runScript(t *testing.T, b *Batch, name string) (string, error) {
	script := filepath.Join(t.TempDir(), "job")
	expect.OK(t, os.WriteFile(script, []byte(read(t, filepath.Join(b.folder, name))), 0o755))
	cmd := exec.Command(script)
	cmd.Dir = b.folder
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func TestSetupLinesPrecedeEveryJobOfAChain(t *testing.T) {
	queue := newCluster(t)
	mockModules(t)
	mock(t, map[string]string{"stand-in": `echo "$1 with $LOADED, $ACTIVE"`})
	s := newChain(t, tuning)
	s.Options.Program = "stand-in"
	s.Options.Setup = []string{"module load gcc # the compiler's libraries", "source ./activate"}
	expect.OK(t, s.Submit(t.Context()).Err)
	t.Chdir(t.TempDir()) // the next round is planned elsewhere
	for range 2 {
		for _, script := range []string{arrayScript, analysisScript} {
			output, err := runScript(t, lastBatch(t, s), script)
			if want := "activated\ntask with gcc, it's\non\n"; err != nil || output != want {
				t.Fatalf("%s printed %q: %v", script, output, err)
			}
		}
		runRound(t, s, queue)
	}
}

func TestAFailingSetupLineStopsItsJob(t *testing.T) {
	mockModules(t)
	hasten(t, 0)
	for _, line := range []string{"module load gc", `echo "100%s`} {
		newCluster(t)
		s := newSubmission(t, Options{Program: "echo", Setup: []string{line, "echo went on"}})
		expect.OK(t, s.Submit(t.Context()).Err)
		b := lastBatch(t, s)
		output, err := runScript(t, b, arrayScript)
		expect.Error(t, err, "exit status 1")
		failed := `the setup line "` + line + `" failed on \S+, with status \d+`
		expect.Match(t, output, failed+"\n$")
		outcome := b.Conclude(t.Context())
		expect.Error(t, outcome.Err, failed)
		if summary := outcome.Directory.Summary(); summary.Pending() != 6 {
			t.Errorf("%+v", summary)
		}
		expect.Error(t, s.Options.SetUpHere(t.Context()), failed+"$")
	}
}

func TestSetUpHere(t *testing.T) {
	mockModules(t)
	t.Setenv("UNWANTED", "1")
	expect.OK(t, Options{Setup: []string{"module load gcc", ". ./activate", "unset UNWANTED"}}.SetUpHere(t.Context()))
	if _, stays := os.LookupEnv("UNWANTED"); stays || os.Getenv("LOADED") != "gcc" || os.Getenv("ACTIVE") != "it's\non" {
		t.Errorf("LOADED is %q and ACTIVE %q; UNWANTED stays: %t", os.Getenv("LOADED"), os.Getenv("ACTIVE"), stays)
	}
	expect.Error(t, Options{Setup: []string{"exit"}}.SetUpHere(t.Context()), "ends the shell")
}
