package solve_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"testing"

	"github.com/doelab/doelab/experiments"
	"github.com/doelab/doelab/experiments/solve"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/solver"
)

func Example() {
	job, err := solve.Prepare("ta001", solve.Options{Budget: "n*(m/2)*20 ms", Clock: solver.Work})
	if err != nil {
		log.Fatal(err)
	}
	answer, err := job.Run(context.Background(), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(job.Algorithm.Name, answer.Goal, answer.Objective, answer.BestKnown)
	// Output: ig makespan 1278 1278
}

func TestProblemsAndAlgorithmsKnowEachOther(t *testing.T) {
	listed := map[*solver.Problem]bool{}
	for _, p := range generators.Problems() {
		listed[p.Problem] = true
		_, err := experiments.Algorithm(p.Default.Name)
		expect.OK(t, err)
	}
	for _, a := range experiments.Algorithms() {
		expect.OK(t, a.Check())
		if !listed[a.Problem] {
			t.Errorf("the problem of %s is not in generators' table", a.Name)
		}
	}
}

func TestPrepareRefuses(t *testing.T) {
	for want, options := range map[string]solve.Options{
		"needs an amount":                  {},
		`did you mean "nowait"`:            {Problem: "no-wait"},
		"for the problem flowshop, not no": {Problem: "nowait", Algorithm: "ig"},
		"takes parallel instances":         {Model: true},
		"unknown clock":                    {Budget: "1 s", Clock: "sundial"},
		`no parameter "t"`:                 {Budget: "1 s", Settings: []solve.Setting{{Name: "t", Value: "1"}}},
	} {
		_, err := solve.Prepare("ta001", options)
		expect.Error(t, err, want)
	}
	_, err := solve.Job{}.Run(context.Background(), 1)
	expect.Error(t, err, "solve.Prepare")
}

func TestVerify(t *testing.T) {
	file := func(text string) string {
		path := filepath.Join(t.TempDir(), "file.txt")
		expect.OK(t, os.WriteFile(path, []byte(text), 0o600))
		return path
	}
	// By hand: in the order 1 2 3 the jobs end at 6, 9 and 11.
	job, err := solve.Prepare(file("3 2\n1 5\n1 3\n4 2\n"), solve.Options{Budget: "1 s"})
	expect.OK(t, err)
	answer, err := job.Verify(file("1 2 3\nmakespan: 10\n"))
	expect.OK(t, err)
	expect.Error(t, answer.Misstated, "states 10, but its makespan is 11")
	if _, err := job.Verify(file("1 2 2\n")); !errors.Is(err, solve.ErrInvalid) {
		t.Errorf("a repeated job gives %v", err)
	}
	if err := job.WriteModel(file("")); !errors.Is(err, solve.ErrNoModel) {
		t.Errorf("a flowshop's model gives %v", err)
	}
}
