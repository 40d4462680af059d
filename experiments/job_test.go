package experiments

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

func TestCalibrateDoesConfirmationAndParts(t *testing.T) {
	text := smallFile + "[confirmation]\nbaseline = { d = 9 }\n[parts.wider]\nfactors.d = [2, 5]\n"
	dir := t.TempDir()
	outcomes, err := parse(t, text).Calibrate(t.Context(), RunOptions{Dir: dir})
	expect.OK(t, err)
	if len(outcomes) != 2 {
		t.Fatalf("%d outcomes, want the experiment's and its part's", len(outcomes))
	}
	for i, folder := range []string{dir, filepath.Join(dir, "wider")} {
		if o := outcomes[i]; o.Part.Dir != folder || !o.Saved || o.Report.Confirmation == nil {
			t.Errorf("outcome %d is %+v", i, o)
		}
		_, err := os.Stat(filepath.Join(folder, "confirmation.csv"))
		expect.OK(t, err)
	}
}

func TestNoResidualIsHeardOfBeforeAnyRun(t *testing.T) {
	saturated := "instances.n = [12]\nanalysis.order = 2\n"
	dir := filepath.Join(t.TempDir(), "out")
	_, err := parse(t, smallFile+"[parts.saturated]\n"+saturated).Calibrate(t.Context(), RunOptions{Dir: dir})
	if !errors.Is(err, anova.ErrNoResidual) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("the main experiment was run")
	}

	var heard []string
	_, err = parse(t, edited("[12, 15]", "[12]", "order = 1", "order = 2")).Run(t.Context(), RunOptions{
		Dir:      dir,
		Notify:   func(_ Severity, message string) { heard = append(heard, message) },
		Progress: func(Progress) { heard = append(heard, "progress") },
	})
	expect.OK(t, err)
	expect.Match(t, heard[0], "residual")
}

func TestFaultsHaveAnExportedTypeAndNameNoFlag(t *testing.T) {
	_, err := Parse("e.toml", edited(`"ig"`, `"gi"`), LoadOptions{})
	if fault, ok := errors.AsType[*FileError](err); !ok || fault.File != "e.toml" || fault.Line != 7 {
		t.Errorf("got %#v", err)
	}
	dir := t.TempDir()
	runInto(t, parse(t, smallFile), dir)
	_, err = parse(t, "seed = 2\n"+smallFile).Run(t.Context(), RunOptions{Dir: dir})
	if !errors.Is(err, ErrConflict) || strings.Contains(err.Error(), " --") {
		t.Errorf("got %v", err)
	}
}

func TestOneTreatmentGetsItsTable(t *testing.T) {
	const text = `instances = { set = "taillard", n = [20], per_size = 1 }
solver.algorithm = "neh"
analysis.reference = "best-known"
plots.formats = "none"`
	outcomes, err := parse(t, text).Calibrate(t.Context(), RunOptions{Dir: t.TempDir()})
	expect.OK(t, err)
	r := outcomes[0].Report
	if r.Fit != nil || len(r.Summaries) != 1 || len(r.Summaries[0].Rows) != 4 {
		t.Fatalf("want three sizes, an average and no ANOVA; got %+v", r.Summaries)
	}
	// NEH gives 1286 on ta001, whose optimum is 1278 (Taillard 1993).
	expect.Near(t, "the RPD on 20×5", r.Summaries[0].Rows[0].Values[0], 100*8.0/1278, 1e-12, 0)
}

func TestAFunctionLoadsItsInstances(t *testing.T) {
	in, _ := generators.Benchmark("ta031")
	path, err := generators.Write(t.TempDir(), in)
	expect.OK(t, err)
	countJobs := func(_ context.Context, c *Call) (float64, error) {
		data, err := c.Instance.Load()
		if err != nil {
			return 0, err
		}
		jobs, _ := data.Size()
		return float64(jobs), nil
	}
	for _, instances := range []string{
		`names = ["ta031"]`, "files = ['" + path + "']", `generate = "flowshop", n = [50], m = [5]`,
	} {
		d, _ := runInto(t, withFunc(t, "instances = {"+instances+"}", countJobs), t.TempDir())
		if got := column(t, d, "objective"); len(got) != 1 || got[0] != 50 {
			t.Errorf("%s: the function counted %v jobs", instances, got)
		}
	}
}

func TestAFunctionMayReadInactiveButNotUnknownNames(t *testing.T) {
	const text = `instances.names = ["a"]
factors = { search = ["on", "off"], depth = { levels = [2], when = "search == 'on'" } }`
	reading := func(name string) Summary {
		read := func(_ context.Context, c *Call) (float64, error) { return 1 + c.Params.Float(name), nil }
		d, _ := runInto(t, withFunc(t, text, read), t.TempDir())
		return d.Summary()
	}
	if s := reading("depth"); s.OK != 2 {
		t.Errorf("reading a conditional factor gave %+v", s)
	}
	if s := reading("dpeth"); s.Failed != 2 || !strings.Contains(s.Failures[0], "dpeth") {
		t.Errorf("reading a misspelt factor gave %+v", s)
	}
}

// ownIG returns the built-in IG as a caller's algorithm, with a default of its own.
func ownIG(name, d string) LoadOptions {
	own := *flowshop.IG
	own.Name = name
	own.Params = append([]solver.Param(nil), own.Params...)
	for i, p := range own.Params {
		if p.Name == "d" {
			own.Params[i].Default = d
		}
	}
	return LoadOptions{Algorithms: []*solver.Algorithm{&own}}
}

func TestOwnAlgorithmsAreFirstClass(t *testing.T) {
	const text = `instances.names = ["ta001", "ta011"]
solver = { algorithm = "mine", budget = "5 ms", clock = "work", trace = true }
factors.T = [0, 0.4]
analysis.reference = "best-known"
plots.formats = "none"`
	e, err := Parse("e.toml", text, ownIG("mine", "4"))
	expect.OK(t, err)
	dir := t.TempDir()
	d, _ := runInto(t, e, dir)
	builtIn, _ := runInto(t, parse(t, strings.Replace(text, "mine", "ig", 1)), t.TempDir())
	for i, want := range column(t, builtIn, "objective") {
		expect.Near(t, "the objective", column(t, d, "objective")[i], want, 0, 0)
	}
	reopened, err := Open(dir) // without the algorithm
	expect.OK(t, err)
	if r := analyze(t, reopened); r.Traces == nil {
		t.Error("there are no traces")
	}

	_, err = Parse("e.toml", strings.Replace(text, "0.4", "-1", 1), ownIG("mine", "4"))
	expect.Error(t, err, `e.toml:3: T = -1 is out of range`)
	_, err = Parse("e.toml", text, ownIG("ig", "4"))
	expect.Error(t, err, "there is an algorithm ig already")
	_, err = Parse("e.toml", text, LoadOptions{Algorithms: []*solver.Algorithm{nil}})
	expect.Error(t, err, `Algorithms\[0\]`)
	changed, err := Parse("e.toml", text, ownIG("mine", "6"))
	expect.OK(t, err)
	_, err = changed.Run(t.Context(), RunOptions{Dir: dir})
	expect.Error(t, err, `solver.fixed.d: was "4", is now "6"`)
}

func TestCheckingLeavesTheSpecAlone(t *testing.T) {
	file, err := spec.Decode("e.toml", strings.Replace(gaFile, "SBOX", "sbox", 1), spec.Choices{})
	expect.OK(t, err)
	before, err := json.Marshal(file.Spec)
	expect.OK(t, err)
	e := parse(t, gaFile)
	budget, err := solver.ParseBudget("1 ms", solver.Work, nil)
	expect.OK(t, err)
	_, respelled, err := runner.New(runner.Request{File: file, Instances: e.checked.Plan.Sources(), Budget: budget})
	expect.OK(t, err)
	after, err := json.Marshal(file.Spec)
	expect.OK(t, err)
	if string(before) != string(after) || respelled.Factors[0].Levels[2] != "SBOX" {
		t.Errorf("the spec became %s, and its copy has %v", after, respelled.Factors[0].Levels)
	}
}

func TestAnalyzeHonoursTheReference(t *testing.T) {
	instance, method := &results.Column{Name: "instance"}, &results.Column{Name: "method"}
	for _, row := range []string{"a x", "a y", "b x", "b y"} {
		instance.Add(row[:1])
		method.Add(row[2:])
	}
	cost := &results.Column{Name: "cost", Numbers: []float64{100, 110, 200, 260}}
	table := &results.Table{Columns: []*results.Column{instance, method, cost}}
	r, err := analysis.Analyze(table, analysis.Options{
		Response: "cost", Reference: "best-found", Factors: []string{"method"}, Block: "instance",
	})
	expect.OK(t, err)
	expect.Near(t, "the mean RPD of y", r.Means[0].Cells[1].Mean, (10+30)/2, 1e-12, 0)
	if r.Label != analysis.RPDLabel || len(table.Columns) != 3 {
		t.Errorf("the response is %s, and the caller's table has %d columns", r.Label, len(table.Columns))
	}
}

func TestZeroValuesGiveErrors(t *testing.T) {
	var e Experiment
	var d Directory
	_, run := e.Run(t.Context(), RunOptions{})
	_, calibrate := e.Calibrate(t.Context(), RunOptions{})
	_, _, confirmation := parse(t, smallFile).Confirmation(nil)
	_, table := d.Table("")
	_, analyze := d.Analyze(t.Context(), d.Options())
	_, pack := parse(t, smallFile).Pack(RunOptions{Shard: 3, Shards: 2}, 1)
	for i, err := range []error{run, calibrate, confirmation, table, analyze, pack, e.Ready()} {
		if err == nil {
			t.Errorf("call %d gave no error", i)
		}
	}
}
