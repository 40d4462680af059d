// Probe makes one run on the work clock, and prints its CPU time and its outcome. It uses
// only what the first release exports, so that it builds with that release and with today's code.
//
//	probe ALGORITHM JOBS MACHINES MILLISECONDS SEED [NAME=VALUE...]
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"runtime/pprof"
	"strconv"
	"strings"

	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/nowait"
	"github.com/doelab/doelab/solver/parallel"
)

var algorithms = map[string]*solver.Algorithm{
	"ga":                flowshop.GA,
	"hga":               flowshop.HGA,
	"nowait-ga-vns":     nowait.GAVNS,
	"parallel-ga":       parallel.GA,
	"parallel-metaraps": parallel.MetaRaPS,
}

func main() {
	algorithm := algorithms[os.Args[1]]
	seed := number(5)
	in, err := instance(algorithm, number(2), number(3), seed)
	check(err)
	params := solver.Values{}
	for _, setting := range os.Args[6:] {
		name, value, _ := strings.Cut(setting, "=")
		params[name] = value
	}
	if path := os.Getenv("PROBE_PROFILE"); path != "" {
		file, err := os.Create(path)
		check(err)
		check(pprof.StartCPUProfile(file))
		defer pprof.StopCPUProfile()
	}
	budget := solver.Budget{Clock: solver.Work, Milliseconds: float64(number(4))}
	r, err := solver.Run(context.Background(), algorithm, in, params, budget, uint64(seed))
	check(err)
	fmt.Println(r.CPU.Seconds(), r.Objective, r.Iterations, r.Used, r.Sequences, r.Trace)
}

// instance draws times as the papers do. Seeds take the four ranges of setups in turn.
func instance(algorithm *solver.Algorithm, jobs, machines, seed int) (solver.Instance, error) {
	if algorithm.Problem != parallel.Problem {
		return generators.Taillard(jobs, machines, 1000*seed+jobs)
	}
	random := rng.New(uint64(seed))
	longest := []int{9, 49, 99, 124}[seed%4]
	return parallel.New(jobs, machines,
		func(int, int) int { return 1 + random.IntN(99) },
		func(int, int, int) int { return 1 + random.IntN(longest) })
}

func number(argument int) int {
	n, err := strconv.Atoi(os.Args[argument])
	check(err)
	return n
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
