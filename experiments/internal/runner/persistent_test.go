package runner_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/setup"
	"github.com/doelab/doelab/experiments/internal/store"
	"github.com/doelab/doelab/experiments/internal/sweep"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/results"
)

// standInText returns an experiment with the stand-in as its solver.
func standInText(t testing.TB, manner, rest string) string {
	t.Helper()
	self, err := os.Executable()
	expect.OK(t, err)
	return fmt.Sprintf("solver.persistent = true\nsolver.command = [%s, 'stand-in', '%s']\n%s", tomltree.Quote(self), manner, rest)
}

func loadStandIn(t *testing.T, manner, rest string) *setup.Experiment {
	t.Helper()
	return load(t, standInText(t, manner, rest), nil, nil)
}

// openActing returns a function that makes run 0 with an act and a value of x, as a sweep would.
func openActing(t *testing.T, e *setup.Experiment, w runner.Worker) func(context.Context, string, int) (results.Record, error) {
	t.Helper()
	session, err := e.Runner.Open(t.Context(), w)
	expect.OK(t, err)
	t.Cleanup(func() { expect.OK(t, session.Close()) })
	return func(ctx context.Context, act string, x int) (r results.Record, err error) {
		job := runner.Job{Run: e.Plan.Run(0)}
		job.Values = map[string]string{"act": act, "x": strconv.Itoa(x)}
		for err = runner.ErrNotBegun; errors.Is(err, runner.ErrNotBegun); {
			expect.OK(t, session.(runner.Restarter).Restart(t.Context()))
			err = session.Run(ctx, job, &r)
		}
		return r, err
	}
}

func TestNoReplyIsCreditedToAnotherRun(t *testing.T) {
	e := loadStandIn(t, "plain", named+`solver.responses = { pid = {}, nodes = { json = "tree.nodes.0" } }`)
	run, seed := openActing(t, e, runner.Worker{}), e.Plan.Run(0).Seed
	pid := 0.0
	for i, c := range []struct {
		act, failure string
		restarts     bool
	}{
		{"plain", "", true},
		{"repeated", "", false},
		{"chatty", "", false},
		{"long-log", "", false},
		{"NaN-beside", "", false},
		{"error", "infeasible", false},
		{"NaN", `"NaN".*not a finite number`, false},
		{"Infinity", "^it rejected", false},
		{"missing", "deadline", true},
		{"late", "deadline", true},
		{"garbled", "no line of JSON", true},
		{"progress", "has no field", true},
		{"long", "longer than 1 MB", true},
		{"crash", `(?s)exit status 7.*last words`, true},
		{"leaves", "", true},
	} {
		limit := time.Hour
		if c.failure == "deadline" {
			limit = 20 * time.Millisecond
		}
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, err := run(ctx, c.act, 2*i)
		runtime.ReadMemStats(&after)
		cancel()
		if c.failure != "" {
			expect.Error(t, err, c.failure)
		} else if err != nil || r.Objective != truth(2*i, seed) {
			t.Errorf("%s gave %v, %v", c.act, r.Objective, err)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 20<<20 {
			t.Errorf("%s took %d bytes", c.act, allocated)
		}

		r, err = run(t.Context(), "plain", 2*i+1)
		if err != nil || r.Objective != truth(2*i+1, seed) || r.Responses["nodes"] != 5 {
			t.Fatalf("the run after %s gave %+v, %v", c.act, r, err)
		}
		if restarted := r.Responses["pid"] != pid; restarted != c.restarts {
			t.Errorf("after %s, the process was started again: %v", c.act, restarted)
		}
		pid = r.Responses["pid"]
	}
}

func TestARequestHasTheTypesOfTheFile(t *testing.T) {
	e := loadStandIn(t, "echoes", `
instances.names = ["a"]
solver.budget = "2 s"
solver.env.WHO = "worker-{worker}-{on}"
solver.fixed = { on = true, word = "true", digits = "7", whole = 7, real = 7.0 }
configurations = [{ name = "only", size = 1e3 }]
[factors]
mixed = [1, "auto"]
rate = { min = 1, max = 2 }
count = { min = 1, max = 2, integer = true }
step = { from = 0.0, to = 1.0, step = 0.5 }
unused = { levels = [1, 2], when = "count == 2" }`)
	_, err := open(t, e, runner.Worker{Number: 3})(t.Context(), 0)
	want := fmt.Sprintf(`{"id":1,"instance":"a","seed":%d,"budget_ms":2000,"params":{"count":1,"digits":"7","mixed":1,`+
		`"on":true,"rate":1.0,"real":7.0,"size":1000.0,"step":0.0,"whole":7,"word":"true"}} worker-3-true`, e.Plan.Run(0).Seed)
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestStartUpIsChargedToNoRun(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs exact CPU times, and a limit on memory")
	}
	run := openActing(t, loadStandIn(t, "costly", named+`solver.memory = "60 MB"`), runner.Worker{})
	for range 2 {
		r, err := run(t.Context(), "plain", 1)
		expect.OK(t, err)
		if r.CPUSeconds > startUpCPU.Seconds()/2 || r.Responses["peak_memory_mb"] == 0 || r.Responses["wall_seconds"] == 0 {
			t.Errorf("the first run of a process gave %+v", r)
		}
		_, err = run(t.Context(), "greedy", 1)
		expect.Error(t, err, "^it ran out of memory, needing more than 60 MB")
	}
}

func TestAStartThatFailsOrHangsIsReported(t *testing.T) {
	_, err := loadStandIn(t, "broken", named).Runner.Open(t.Context(), runner.Worker{})
	expect.Error(t, err, `(?s)did not start: it ended with exit status 3.*no licence`)

	hung := loadStandIn(t, "hung", named).Runner
	runner.SetPatience(hung, 5*time.Millisecond, 20*time.Millisecond)
	warnings := make(chan string, 10)
	_, err = hung.Open(t.Context(), runner.Worker{Warn: func(m advice.Message) { warnings <- m.String() }})
	expect.Error(t, err, "not ready for a run after 20ms")
	if len(warnings) != 1 {
		t.Errorf("it gave %d warnings", len(warnings))
	}
}

func TestAReplyThatSeemsStuckIsPointedOut(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs the CPU time of a running process")
	}
	e := load(t, named+"solver = { persistent = true, command = 'sh solve.sh' }", nil,
		map[string]string{"solve.sh": "read request; read more"})
	runner.SetPatience(e.Runner, 100*time.Millisecond, time.Hour)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	stopAtAdvice := func(m advice.Message) {
		if strings.Contains(m.String(), "flush its output") {
			cancel()
		}
	}
	_, err := open(t, e, runner.Worker{Warn: stopAtAdvice})(ctx, 0)
	expect.Error(t, err, "canceled")
}

func TestKeysThatCannotWorkAreRefused(t *testing.T) {
	const alive = "solver.persistent = true\nsolver.command = 'solve'\n"
	for keys, reason := range map[string]string{
		alive + "solver.exit_codes = [0, 10]":                   "e.toml:6: exit_codes .* does not exit",
		alive + "solver.pattern = 'cost'":                       "fields of its reply",
		alive + "solver.responses.n.pattern = 'n'":              "fields of its reply",
		alive + "solver.scratch = true":                         "temporary directory",
		alive + "solver.output = 'stderr'":                      "standard output",
		alive + "solver.numbers = 'grouped'":                    "replies in JSON",
		alive + "solver.timeout='1s'\nsolver.at_timeout='keep'": "one reply",
		alive + "solver.env.X = '{x}'":                          "e.toml:6: {x} changes from run to run",
		alive + "solver.fixed.bound = inf":                      "JSON cannot hold",
		alive + "solver.interpreter = 'python3'":                "interpreter is for python",
		alive + "solver.python = 's.py:f'":                      "give one solver",
		"solver.persistent = true\nsolver.command = 'a {seed}'": "{seed} changes from run to run",
		"solver.python = 'absent.py:f'":                         "no file absent.py",
		"solver.python = 'solver.py'":                           "name a file and a function",
	} {
		_, err := setup.Parse(filepath.Join(t.TempDir(), "e.toml"), named+keys, setup.Options{})
		expect.Error(t, err, reason)
	}
}

// sweepAll runs an experiment, and returns its records and all that it said.
func sweepAll(t testing.TB, e *setup.Experiment, o sweep.Options) (*store.Store, string) {
	t.Helper()
	var said strings.Builder
	var mu sync.Mutex
	o.Note = func(m advice.Message) {
		mu.Lock()
		defer mu.Unlock()
		fmt.Fprintln(&said, m)
	}
	o.Warn = func(m advice.Message) { o.Note(advice.New("warning: %v", m)) }
	swept, err := sweep.Run(context.Background(), e.Plan, e.Runner, o)
	expect.OK(t, err)
	return swept.Records, said.String()
}

func TestTheTrialTellsALeakFromChance(t *testing.T) {
	for _, c := range []struct{ manner, finding string }{
		{"plain", "No leak of state found"},
		{"caches", "warning: state leaks"},
		{"counts", "warning: state leaks"},
		{"noisy", "\nThe same run with the same seed gives different results"},
	} {
		e := loadStandIn(t, c.manner, named)
		_, said := sweepAll(t, e, sweep.Options{Dir: t.TempDir(), TrialOnly: true})
		expect.Match(t, said, c.finding)
	}
}

func TestASweepFailsOnlyTheRunsAtFault(t *testing.T) {
	e := loadStandIn(t, "plain", named+`factors.act = ["plain", "crash", "leaves"]`)
	records, _ := sweepAll(t, e, sweep.Options{Dir: t.TempDir(), Workers: 2})
	for i := range e.Plan.Runs.Len() {
		if e.Plan.Run(i).Values["act"] != "crash" {
			checkTruth(t, e, records, i)
		} else if records.Outcome(i).Status == store.Succeeded {
			t.Errorf("%s succeeded", e.Plan.Describe(i))
		}
	}
}

func checkTruth(t *testing.T, e *setup.Experiment, records *store.Store, i int) {
	t.Helper()
	run := e.Plan.Run(i)
	x, err := strconv.Atoi(run.Values["x"])
	expect.OK(t, err)
	if got := records.Outcome(i); got.Status != store.Succeeded || got.Objective != truth(x, run.Seed) {
		t.Errorf("%s gave %+v", e.Plan.Describe(i), got)
	}
}
