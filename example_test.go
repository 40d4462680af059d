package doelab_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// rebuild is a new flowshop algorithm. It takes some jobs out of the sequence, puts
// each back where it fits best, and keeps the result unless that is much worse.
var rebuild = &solver.Algorithm{
	Name:    "rebuild",
	Problem: flowshop.Problem,
	Params: []solver.Param{
		solver.Int("jobs", 4, 1, 50, "the number of jobs to take out"),
		solver.Int("slack", 0, 0, 1000, "how much longer an accepted makespan may be"),
	},
	Search: func(task solver.Task) solver.Solution {
		random := rand.New(rand.NewPCG(task.Seed, 0))
		s := flowshop.NewSequence(task)
		s.NEH()
		s.KeepIfBest()
		for task.Meter.Next() {
			before, makespan := s.Jobs(), s.Makespan()
			var removed []int
			for range min(task.Params.Int("jobs"), s.Len()-1) {
				removed = append(removed, s.Remove(random.IntN(s.Len())))
			}
			s.InsertBest(removed...)
			s.KeepIfBest()
			if s.Makespan() > makespan+task.Params.Int("slack") {
				s.Restore(before, makespan)
			}
		}
		return s.Best()
	},
}

// This calibrates a new algorithm on six of Taillard's instances. On the work clock,
// the result is the same on every machine.
func Example() {
	e, err := experiments.Parse("rebuild.toml", `
		instances = { set = "taillard", n = [50], m = [10, 20], per_size = 3 }
		solver = { algorithm = "rebuild", budget = "n*m/2 ms", clock = "work" }
		factors = { jobs = [1, 4, 30], slack = [2, 500] }
		analysis.reference = "best-known"
		plots.formats = "none"`,
		experiments.LoadOptions{Algorithms: []*solver.Algorithm{rebuild}})
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "rebuild")
	if err != nil {
		log.Fatal(err)
	}
	outcomes, err := e.Calibrate(context.Background(), experiments.RunOptions{Dir: dir})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(outcomes[0].Report.Best)
	if err := os.RemoveAll(dir); err != nil {
		log.Fatal(err)
	}
	// Output: map[jobs:4 slack:2]
}
