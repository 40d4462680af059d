package solver_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
)

// release is the commit whose searches today's are measured against.
const release = "cab41be"

type size struct{ jobs, machines int }

// A contest is an algorithm at its paper's sizes, with its paper's budget.
type contest struct {
	name, algorithm string
	params          []string
	sizes           []size
	milliseconds    func(size) int
}

func perOperation(milliseconds int) func(size) int {
	return func(s size) int { return s.jobs * s.machines * milliseconds / 2 }
}

var (
	// These two are spread over their papers' grids, which would take too long.
	parallelSizes = []size{
		{50, 10}, {50, 25}, {100, 15}, {100, 30}, {150, 20}, {150, 10}, {200, 25}, {200, 15}, {250, 30}, {250, 20},
	}
	flowshopSizes = []size{{20, 5}, {80, 20}, {140, 10}, {200, 15}, {260, 15}, {320, 10}, {410, 20}, {500, 5}}
	// Taillard's sizes, as far as the no-wait paper goes.
	nowaitSizes = []size{
		{20, 5}, {20, 10}, {20, 20}, {50, 5}, {50, 10}, {50, 20}, {100, 5}, {100, 10}, {100, 20}, {200, 10}, {200, 20},
	}
)

// allFlowshopSizes returns the 68 sizes of the calibrations.
func allFlowshopSizes() (sizes []size) {
	for jobs := 20; jobs <= 500; jobs += 30 {
		for machines := 5; machines <= 20; machines += 5 {
			sizes = append(sizes, size{jobs, machines})
		}
	}
	return sizes
}

var contests = []contest{
	{"parallel-ga", "parallel-ga", nil, parallelSizes, perOperation(30)},
	// The paper's budget would take minutes, and every iteration is like the first.
	{"parallel-metaraps", "parallel-metaraps", nil, parallelSizes, func(s size) int { return s.jobs * s.machines / 8 }},
	{"nowait-makespan", "nowait-ga-vns", nil, nowaitSizes, func(s size) int { return s.jobs * s.jobs / 2 }},
	{
		"nowait-flowtime", "nowait-ga-vns", []string{"objective=flowtime"}, nowaitSizes,
		func(s size) int { return s.jobs * s.jobs * 2 / 3 },
	},
	{"ga", "ga", nil, flowshopSizes, perOperation(20)},
	{"hga", "hga", nil, allFlowshopSizes(), perOperation(20)},
}

// buildProbes builds testdata/probe with the release's code, which it takes from git, and with today's.
func buildProbes(b *testing.B) (released, current string) {
	const probe = "solver/testdata/probe"
	dir := b.TempDir()
	run := func(in string, words ...string) {
		cmd := exec.Command(words[0], words[1:]...)
		cmd.Dir = in
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%s: %v\n%s", strings.Join(words, " "), err, out)
		}
	}
	released, current = filepath.Join(dir, "released"), filepath.Join(dir, "current")
	run("..", "git", "archive", "-o", filepath.Join(dir, "release.tar"), release)
	run(dir, "tar", "-xf", "release.tar")
	expect.OK(b, os.CopyFS(filepath.Join(dir, probe), os.DirFS(filepath.Join("..", probe))))
	run(dir, "go", "build", "-trimpath", "-o", released, "./"+probe)
	run("..", "go", "build", "-trimpath", "-o", current, "./"+probe)
	return released, current
}

// measure returns the CPU time of a run, and all else that the probe says of it.
func measure(b *testing.B, program string, args []string) (seconds float64, outcome string) {
	out, err := exec.Command(program, args...).Output()
	expect.OK(b, err)
	first, outcome, _ := strings.Cut(string(out), " ")
	seconds, err = strconv.ParseFloat(first, 64)
	expect.OK(b, err)
	return seconds, outcome
}

// BenchmarkAgainstRelease reports the release's CPU time over today's, for one run of each size.
// The two go turn about, and each counts with its fastest turn. Their solutions, iterations
// and traces must be the same. -v shows each size.
func BenchmarkAgainstRelease(b *testing.B) {
	const turns = 3
	released, current := buildProbes(b)
	for _, c := range contests {
		b.Run(c.name, func(b *testing.B) {
			var totalBefore, totalNow, milliseconds float64
			for seed, s := range c.sizes {
				args := strings.Fields(fmt.Sprintln(c.algorithm, s.jobs, s.machines, c.milliseconds(s), seed+1))
				args = append(args, c.params...)
				before, now := math.Inf(1), math.Inf(1)
				for range turns * b.N {
					theirs, want := measure(b, released, args)
					ours, got := measure(b, current, args)
					if got != want {
						b.Fatalf("%v: the outcome is\n%s\nand the release's is\n%s", args, got, want)
					}
					before = min(before, theirs)
					now = min(now, ours)
				}
				if testing.Verbose() {
					b.Logf("%d×%d: %.2f", s.jobs, s.machines, before/now)
				}
				totalBefore += before
				totalNow += now
				milliseconds += float64(c.milliseconds(s))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(totalBefore/totalNow, "x-release")
			b.ReportMetric(milliseconds/1000/totalNow, "x-paper")
		})
	}
}
