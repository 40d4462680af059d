//go:build system && linux

package main

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// These tests follow the guide's examples of real solvers. Each then calls the solver
// itself, and wants from it what doelab recorded.

// followSolver follows one section of the page on three solvers, and returns the runs that it made.
func followSolver(t *testing.T, heading string, count int) (workspace, []map[string]string) {
	_, section, _ := strings.Cut(guide(t, "three-solvers.md"), "\n## "+heading+"\n")
	section, _, _ = strings.Cut(section, "\n## ")
	name := strings.ToLower(heading)
	w := follow(t, section, name+"/report.html")
	return w, w.successfulRuns(name, count)
}

// successfulRuns wants a number of runs, of which none failed.
func (w workspace) successfulRuns(name string, count int) []map[string]string {
	w.Helper()
	runs := w.runsOf(name)
	if len(runs) != count || slices.ContainsFunc(runs, func(run map[string]string) bool { return run["status"] != "ok" }) {
		w.Fatalf("want %d runs that are ok, got %v", count, runs)
	}
	return runs
}

// numberAfter returns the number that follows a regular expression in a text.
func (w workspace) numberAfter(label, text string) float64 {
	w.Helper()
	match := regexp.MustCompile(label + `\s*(\S+)`).FindStringSubmatch(text)
	if match == nil {
		w.Fatalf("no number after %q in:\n%s", label, text)
	}
	return w.number(match[1])
}

func TestSystemGuideCalibratesMinisat(t *testing.T) {
	w, runs := followSolver(t, "minisat", 72)
	statuses := map[int]bool{}
	for _, run := range runs {
		minisat := w.command("minisat", "-var-decay="+run["decay"], "-ccmin-mode="+run["minimise"],
			"-rnd-init", "-rnd-seed="+run["seed"], "cnf/"+run["instance"]+".cnf")
		output, _ := minisat.Output() // it never exits with 0
		statuses[minisat.ProcessState.ExitCode()] = true
		expect.Near(t, "conflicts", w.number(run["objective"]), w.numberAfter(`conflicts +:`, string(output)), 0, 0)
	}
	if got := slices.Sorted(maps.Keys(statuses)); !slices.Equal(got, []int{10, 20}) {
		t.Errorf("minisat exited with %v, want both 10 and 20", got)
	}
}

func TestSystemGuideCalibratesCBC(t *testing.T) {
	w, runs := followSolver(t, "CBC", 48)
	for _, run := range runs[:12] { // every treatment on two instances
		log := w.run("cbc", "lp/"+run["instance"]+".lp", "-cuts", run["cuts"], "-heuristics", "off",
			"-"+run["heuristic"], "on", "-maxNodes", "0", "-solve")
		expect.Near(t, "the solution's value", w.number(run["objective"]), w.numberAfter("Objective value:", log), 0, 0)
	}

	// Rounding finds no solution, and the page says that such a run fails.
	w.shell(`sed 's/"rens"/"rounding"/' cbc.toml > rounding.toml
		doelab run rounding.toml --instances 'lp/[01].lp' --no-trial || test $? = 1`)
	for _, run := range w.runsOf("rounding") {
		if (run["status"] == "ok") == (run["heuristic"] == "rounding") {
			t.Errorf("only rounding should fail: %v", run)
		}
	}
}

func TestSystemGuideCalibratesXZ(t *testing.T) {
	w, runs := followSolver(t, "xz", 36)
	megabytes := map[string][]float64{}
	for _, run := range runs {
		file := w.path("texts", run["instance"]+".py")
		settings := "-" + run["preset"]
		if run["extreme"] == "true" {
			settings += "e"
		}
		ratio := float64(len(w.run("xz", settings, "--stdout", file))) / float64(len(readText(t, file)))
		expect.Near(t, "the ratio, which xz rounds to three places", w.number(run["objective"]), ratio, 0.00051, 1)
		if w.number(run["wall_seconds"]) <= 0 {
			t.Errorf("no time passed: %v", run)
		}
		megabytes[settings] = append(megabytes[settings], w.number(run["peak_memory_mb"]))
	}
	// xz's manual gives 3 MiB for -0 and 94 MiB for -6, of which a small file touches a part.
	if least, most := megabytes["-0"], megabytes["-6"]; slices.Max(least) >= slices.Min(most) || slices.Max(most) > 100 {
		t.Errorf("-0 took %v MB, and -6 %v", least, most)
	}
}

func TestSystemGuideCalibratesSciPy(t *testing.T) {
	useSciPy(t)
	w := follow(t, guide(t, "python.md"), "de/report.html")
	runs := w.successfulRuns("de", 90)
	for _, run := range []map[string]string{runs[0], runs[45], runs[89]} { // each in a new Python
		printed := w.run("python3", "-c", callSolve, run["instance"], run["seed"], run["strategy"], run["recombination"])
		expect.Near(t, "the least value found", w.number(run["objective"]), w.number(printed), 0, 0)
	}
}
