package parallel

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/internal/process"
	"github.com/doelab/doelab/internal/scratch"
	"github.com/doelab/doelab/solver"
)

// cbc looks at its clock only between steps, some of which take minutes on a large model.
// Once it is cbcOverrun past its budget it gets SIGINT, on which it writes its best
// schedule if it can, and cbcGrace later it is killed.
const (
	cbcOverrun = 250 * time.Millisecond
	cbcGrace   = 500 * time.Millisecond
)

func solveMIP(task solver.Task) solver.Solution {
	dir, remove, err := scratch.New()
	if err != nil {
		return solver.Solution{Err: err}
	}
	defer remove()
	err = atomicfile.Write(filepath.Join(dir, "model.lp"), func(w io.Writer) error {
		return task.Instance.(*Instance).WriteLP(w, task.Params.Bool("load_bounds"))
	})
	if err != nil {
		return solver.Solution{Err: err}
	}
	exit, err := runCBC(task, dir)
	if err != nil {
		return solver.Solution{Err: fmt.Errorf("cbc: %w", err)}
	}
	text, err := os.ReadFile(filepath.Join(dir, "solution.txt"))
	if err != nil && !exit.Stopped {
		return solver.Solution{Err: fmt.Errorf("cbc wrote no solution: %w", err)}
	}
	s := newSchedule(task)
	kernel, optimal := "cbc", strings.HasPrefix(string(text), "Optimal")
	if !s.readCBC(string(text)) {
		kernel, optimal = "greedy", false
		sequences, _ := s.earliestEnds()
		for i, jobs := range sequences {
			s.assign(i, jobs)
		}
	}
	solution := s.solution()
	solution.Optimal = optimal
	solution.OtherCPU = exit.CPU
	solution.Kernel = kernel
	return solution
}

// runCBC solves the model in dir, within the task's budget.
func runCBC(task solver.Task, dir string) (process.Exit, error) {
	path, err := exec.LookPath("cbc")
	if err != nil {
		return process.Exit{}, err
	}
	var stdout, stderr bytes.Buffer
	cbc := process.Command{Path: path, Dir: dir, Stdout: &stdout, Stderr: &stderr, Stop: syscall.SIGINT, Grace: cbcGrace}
	budget := task.Meter.Budget()
	if budget.Iterations > 0 {
		cbc.Args = []string{"model.lp", "maxNodes", fmt.Sprint(budget.Iterations)}
	} else {
		const year = 365 * 24 * 3600 * 1000 // in milliseconds; more might overflow
		cbc.Args = []string{"model.lp", "seconds", fmt.Sprint(budget.Milliseconds / 1000)}
		cbc.CPULimit = time.Duration(min(budget.Milliseconds, year)*float64(time.Millisecond)) + cbcOverrun
	}
	cbc.Args = append(cbc.Args, "solve", "solution", "solution.txt")

	ctx := task.Meter.Context()
	exit, err := process.Run(ctx, cbc)
	if err != nil {
		return exit, err
	}
	exit.AwaitStop(ctx)
	if ctx.Err() != nil {
		return exit, ctx.Err()
	}
	if exit.Err != nil && !exit.Stopped {
		output := stdout.String() + stderr.String()
		return exit, fmt.Errorf("%w: %s", exit.Err, output[max(0, len(output)-300):])
	}
	return exit, nil
}

// readCBC follows the chosen arcs of a solution file, and reports whether they
// make a schedule.
func (s *schedule) readCBC(text string) bool {
	next := map[[2]int]int{}
	for line := range strings.Lines(text) {
		var index, i, j, k int
		var value float64
		if _, err := fmt.Sscanf(strings.TrimLeft(line, "* "), "%d x_%d_%d_%d %g", &index, &i, &j, &k, &value); err == nil && value > 0.99 {
			next[[2]int{i, j}] = k
		}
	}
	for i := range s.machines {
		var jobs []int
		for k := next[[2]int{i + 1, 0}]; k != 0 && len(jobs) < s.n; k = next[[2]int{i + 1, k}] {
			jobs = append(jobs, k-1)
		}
		s.assign(i, jobs)
	}
	return solver.CheckJobs(s.n, s.solution().Sequences) == nil
}
