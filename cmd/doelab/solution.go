package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/doelab/doelab/experiments/solve"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/plots"
	"github.com/doelab/doelab/solver"
)

// A solution is what solve prints. Jobs count from 1.
type solution struct {
	Instance   string  `json:"instance"`
	Algorithm  string  `json:"algorithm,omitempty"`
	Goal       string  `json:"goal"`
	Objective  int     `json:"objective"`
	Optimal    bool    `json:"optimal,omitempty"`
	BestKnown  float64 `json:"best_known,omitempty"`
	Sequence   []int   `json:"sequence,omitempty"`
	Machines   [][]int `json:"machines,omitempty"`
	Iterations int     `json:"iterations"`
	CPUSeconds float64 `json:"cpu_seconds"`
	Kernel     string  `json:"kernel"`
}

func (f solveFlags) describe(job solve.Job, answer solve.Answer) solution {
	s := solution{
		Instance:   job.Instance.Name,
		Goal:       answer.Goal,
		Objective:  answer.Objective,
		Optimal:    answer.Optimal,
		BestKnown:  answer.BestKnown,
		Iterations: answer.Iterations,
		CPUSeconds: answer.CPU.Seconds(),
		Kernel:     cmp.Or(answer.Kernel, "portable"),
	}
	if f.check == "" {
		s.Algorithm = job.Algorithm.Name
	}
	for _, jobs := range answer.Sequences {
		fromOne := make([]int, len(jobs))
		for i, job := range jobs {
			fromOne[i] = job + 1
		}
		s.Machines = append(s.Machines, fromOne)
	}
	if !job.Algorithm.Problem.EveryMachine {
		s.Sequence, s.Machines = s.Machines[0], nil
	}
	return s
}

func (s solution) print(w io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(w).Encode(s)
	}
	fmt.Fprintf(w, "%s: %s %d", s.Instance, s.Goal, s.Objective)
	if s.Optimal {
		fmt.Fprint(w, " (optimal)")
	} else if s.BestKnown != 0 {
		rpd := 100 * (float64(s.Objective) - s.BestKnown) / s.BestKnown
		fmt.Fprintf(w, " (best known %s, RPD %.2f)", number.Format(s.BestKnown), rpd)
	}
	list := func(jobs []int) string { return cmp.Or(strings.Trim(fmt.Sprint(jobs), "[]"), "-") }
	fmt.Fprintln(w)
	if s.Machines == nil {
		fmt.Fprintln(w, "sequence:", list(s.Sequence))
	}
	for i, jobs := range s.Machines {
		fmt.Fprintf(w, "machine %d: %s\n", i+1, list(jobs))
	}
	if s.Algorithm == "" {
		fmt.Fprintln(w, "The schedule is valid.")
	} else {
		fmt.Fprintf(w, "%s: %s in %.3f s of CPU time, on the %s kernel\n",
			s.Algorithm, number.Count(s.Iterations, "iteration"), s.CPUSeconds, s.Kernel)
	}
	return nil
}

// draw saves the figures that were asked for.
func (f solveFlags) draw(job solve.Job, answer solve.Answer, s solution) error {
	if f.gantt != "" {
		operations := make([]plots.Operation, len(answer.Operations))
		for i, op := range answer.Operations {
			operations[i] = plots.Operation(op)
		}
		_, machines := job.Data.Size()
		figure := plots.Gantt(machines, operations)
		figure.Title = fmt.Sprintf("%s: %s %d", s.Instance, s.Goal, s.Objective)
		if err := figure.Save(f.gantt); err != nil {
			return err
		}
	}
	trace := answer.Trace
	if f.trace == "" || trace == nil {
		return nil
	}
	// The curve runs on to the end of the budget.
	end := solver.Point{Spent: max(job.Budget.Amount(), trace[len(trace)-1].Spent), Objective: s.Objective}
	var c plots.Curve
	for _, p := range append(trace, end) {
		c.X = append(c.X, p.Spent)
		c.Y = append(c.Y, float64(p.Objective))
	}
	unit := fmt.Sprintf("Time on the %s clock (ms)", job.Budget.Clock)
	if job.Budget.Iterations > 0 {
		unit = "Iterations"
	}
	figure := plots.Convergence([]plots.Curve{c}, "", unit, "Best "+s.Goal)
	figure.Title = s.Algorithm + " on " + s.Instance
	return figure.Save(f.trace)
}
