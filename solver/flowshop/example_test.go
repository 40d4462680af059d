package flowshop_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

// blockGreedy is an iterated greedy algorithm that removes neighbouring jobs.
var blockGreedy = &solver.Algorithm{
	Name:    "block-greedy",
	Summary: "Iterated greedy that removes a block of jobs",
	Problem: flowshop.Problem,
	Params: []solver.Param{
		solver.Int("block", 4, 1, 100, "jobs removed in each iteration"),
		solver.Int("threshold", 5, 0, 1000, "the rise of the makespan that is still accepted"),
	},
	Search: func(task solver.Task) solver.Solution {
		random := rand.New(rand.NewPCG(task.Seed, 0))
		threshold := task.Params.Int("threshold")

		s := flowshop.NewSequence(task)
		s.NEH()
		s.KeepIfBest()
		incumbent, makespan := s.Jobs(), s.Makespan()
		block := make([]int, min(task.Params.Int("block"), s.Len()))
		for task.Meter.Next() {
			start := random.IntN(s.Len() - len(block) + 1)
			for i := range block {
				block[i] = s.Remove(start)
			}
			s.InsertBest(block...)
			s.LocalSearch()
			s.KeepIfBest()
			if s.Makespan() <= makespan+threshold {
				incumbent, makespan = s.Jobs(), s.Makespan()
			} else {
				s.Restore(incumbent, makespan)
			}
		}
		return s.Best()
	},
}

// A new algorithm on the fast kernel. On the work clock its result is the same
// on every machine.
func ExampleSequence() {
	if err := blockGreedy.Check(); err != nil {
		log.Fatal(err)
	}
	in, err := generators.Named("ta001").Load()
	if err != nil {
		log.Fatal(err)
	}
	budget := solver.Budget{Clock: solver.Work, Milliseconds: 500}
	result, err := solver.Run(context.Background(), blockGreedy, in, solver.Values{"block": "5"}, budget, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("NEH:", result.Trace[0].Objective)
	fmt.Println("best:", result.Objective)
	// Output:
	// NEH: 1286
	// best: 1278
}
