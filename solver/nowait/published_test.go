package nowait_test

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/shareddata"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/nowait"
)

func makespan(t *testing.T, in solver.Instance, jobs []int) int {
	s, err := nowait.Problem.Evaluate(in, nil, [][]int{jobs})
	expect.OK(t, err)
	return s.Objective
}

func load(t *testing.T, reference string) (generators.Instance, solver.Instance) {
	set, err := generators.Open(reference, generators.Detect)
	expect.OK(t, err)
	data, err := set[0].Load()
	expect.OK(t, err)
	return set[0], data
}

func TestOptimalSequences(t *testing.T) {
	for _, row := range shareddata.Rows(t, "nowait/optima.csv") {
		reference := row["name"]
		if !strings.HasPrefix(reference, "ta") {
			reference = shareddata.Path(t, "orlib/flowshop1.txt") + ":" + reference
		}
		in, data := load(t, reference)
		want, err := strconv.Atoi(row["makespan"])
		expect.OK(t, err)
		var jobs []int
		for field := range strings.FieldsSeq(row["sequence_0based"]) {
			job, err := strconv.Atoi(field)
			expect.OK(t, err)
			jobs = append(jobs, job)
		}
		if in.BestKnown["no-wait makespan"] != float64(want) || jobs != nil && makespan(t, data, jobs) != want {
			t.Errorf("%s: the reference is %v, and the optimum %d", in.Name, in.BestKnown, want)
		}
	}
}

// Jarboui, Eddaly and Siarry (2011), Tables 5 and 8.
func TestGAVNSOnTa001(t *testing.T) {
	in, data := load(t, "ta001")
	budget := solver.Budget{Clock: solver.Work, Milliseconds: 1000}
	for goal, want := range map[string]int{"makespan": 1486, "flowtime": 15674} {
		r, err := solver.Run(context.Background(), nowait.GAVNS, data, solver.Values{"objective": goal}, budget, 1)
		expect.OK(t, err)
		if r.Objective != want || in.BestKnown["no-wait "+goal] != float64(want) {
			t.Errorf("%s %d, want %d", goal, r.Objective, want)
		}
	}
}
