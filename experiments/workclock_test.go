package experiments_test

import (
	"fmt"
	"hash/crc32"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
)

// A pinnedResult is a row of testdata/workclock.txt.
type pinnedResult struct {
	algorithm string
	// settings are KEY=VALUE pairs joined by commas, or "-" for the defaults.
	settings     string
	instance     string
	milliseconds float64
	outcome      pinnedOutcome
}

type pinnedOutcome struct {
	objective, iterations int
	// sequences is the CRC-32 of the solution's sequences, as fmt prints them.
	sequences uint32
}

// Results on the work clock never change, or a resumed sweep would mix unlike runs.
// So nothing rewrites the table: a search that is to differ needs a new name or parameter.
func TestWorkClockResultsNeverChange(t *testing.T) {
	for _, row := range pinnedResults(t) {
		if got := row.solve(t); got != row.outcome {
			t.Errorf("%s %s on %s: got %d %d %08x, want %d %d %08x", row.algorithm, row.settings, row.instance,
				got.objective, got.iterations, got.sequences,
				row.outcome.objective, row.outcome.iterations, row.outcome.sequences)
		}
	}
}

func TestEveryAlgorithmHasAPinnedResult(t *testing.T) {
	instances := map[string]int{}
	for _, row := range pinnedResults(t) {
		instances[row.algorithm+" "+row.settings]++
	}
	for _, a := range experiments.Algorithms() {
		if a.Requires != nil {
			continue // it calls another program, which the work clock cannot count
		}
		variants := []string{"-"}
		for _, preset := range slices.Sorted(maps.Keys(a.Presets)) {
			variants = append(variants, solver.Preset+"="+preset)
		}
		for _, settings := range variants {
			if instances[a.Name+" "+settings] < 2 {
				t.Errorf("testdata/workclock.txt needs rows for %s %s, on a small and a mid-size instance", a.Name, settings)
			}
		}
	}
}

func pinnedResults(t *testing.T) []pinnedResult {
	text, err := os.ReadFile(filepath.Join("testdata", "workclock.txt"))
	expect.OK(t, err)
	var rows []pinnedResult
	for line := range strings.Lines(string(text)) {
		if strings.HasPrefix(line, "#") {
			continue
		}
		var row pinnedResult
		_, err := fmt.Sscanf(line, "%s %s %s %g %d %d %x", &row.algorithm, &row.settings, &row.instance,
			&row.milliseconds, &row.outcome.objective, &row.outcome.iterations, &row.outcome.sequences)
		if err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		rows = append(rows, row)
	}
	return rows
}

// solve makes the row's run again.
func (row pinnedResult) solve(t *testing.T) pinnedOutcome {
	algorithm, err := experiments.Algorithm(row.algorithm)
	expect.OK(t, err)
	params := solver.Values{}
	for setting := range strings.SplitSeq(row.settings, ",") {
		if name, value, ok := strings.Cut(setting, "="); ok {
			params[name] = value
		}
	}
	const seed = 7
	budget := solver.Budget{Clock: solver.Work, Milliseconds: row.milliseconds}
	result, err := solver.Run(t.Context(), algorithm, pinnedInstance(t, row.instance), params, budget, seed)
	expect.OK(t, err)
	return pinnedOutcome{
		objective:  result.Objective,
		iterations: result.Iterations,
		sequences:  crc32.ChecksumIEEE(fmt.Append(nil, result.Sequences)),
	}
}

// pinnedInstance loads a benchmark instance or, for a size such as "12x3", generates parallel machines.
func pinnedInstance(t *testing.T, name string) solver.Instance {
	var jobs, machines int
	var set []generators.Instance
	_, err := fmt.Sscanf(name, "%dx%d", &jobs, &machines)
	if err == nil {
		sizes := [][]int{{jobs, machines}}
		recipe := generators.Recipe{Kind: "parallel", Sizes: sizes, Setups: []int{99}, PerSize: 1, Seed: 1}
		set, err = generators.Generate(recipe)
	} else {
		set, err = generators.Open(name, generators.Detect)
	}
	expect.OK(t, err)
	instance, err := set[0].Load()
	expect.OK(t, err)
	return instance
}
