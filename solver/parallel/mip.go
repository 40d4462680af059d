package parallel

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/atomicfile"
	"github.com/doelab/doelab/solver"
)

// maxModelVariables bounds jobs × jobs × machines in the MIP model.
const maxModelVariables = 100_000

// MIP solves the model of [Instance.WriteLP] with the program cbc. Its budget
// is CPU time on any clock, and it stops early with a proof of optimality.
var MIP = &solver.Algorithm{
	Name:    "parallel-mip",
	Summary: "Mixed-integer model for parallel machines (Vallada and Ruiz 2011), solved by CBC",
	Problem: Problem,
	Params: []solver.Param{
		solver.Bool("load_bounds", true, "add that no machine's load exceeds the makespan; the paper's model lacks this, and is much slower"),
	},
	Requires: func() error {
		if _, err := exec.LookPath("cbc"); err != nil {
			return errors.New("parallel-mip needs the program cbc on the PATH; install coinor-cbc (Debian, Ubuntu) or cbc (Homebrew)")
		}
		return nil
	},
	Search: func(task solver.Task) solver.Solution {
		solution, err := solveMIP(task)
		solution.Kernel, solution.Err = "cbc", err
		return solution
	},
}

// WriteModel is [Instance.WriteLP] under the parameters of [MIP]. It ignores any
// others, and takes the default of one that is not given.
func WriteModel(w io.Writer, instance solver.Instance, params solver.Values) error {
	if err := accepts(instance); err != nil {
		return err
	}
	return instance.(*Instance).WriteLP(w, params["load_bounds"] != "false")
}

// WriteLP writes the model of section 3 in LP format. x_i_j_k says that job j
// directly precedes job k on machine i, and c_i_j is j's completion time there.
// Jobs and machines count from 1, and job 0 starts every machine. loadBounds adds
// inequalities that cut off no schedule and make the model far easier.
func (in *Instance) WriteLP(w io.Writer, loadBounds bool) error {
	if err := in.checkWrite(w); err != nil {
		return err
	}
	if in.n*in.n*in.m > maxModelVariables {
		return fmt.Errorf("the model would have %d binary variables, and the limit is %d", in.n*in.n*in.m, maxModelVariables)
	}
	out := lpWriter{bufio.NewWriter(w), in}
	fmt.Fprint(out, "Minimize\n makespan: cmax\nSubject To\n")
	for k := 1; k <= in.n; k++ {
		out.sum(fmt.Sprint("one_before_", k), "= 1", func(_, _, to int) int { return indicator(to == k) })
		out.sum(fmt.Sprint("one_after_", k), "<= 1", func(_, from, _ int) int { return indicator(from == k) })
	}

	horizon := in.horizon()
	for i := 1; i <= in.m; i++ {
		out.sum(fmt.Sprint("one_first_", i), "<= 1", func(machine, from, _ int) int { return indicator(machine == i && from == 0) })
		if loadBounds {
			out.sum(fmt.Sprint("load_", i), "- cmax <= 0", func(machine, from, to int) int { return indicator(machine == i) * in.arc(machine, from, to) })
		}
		out.machineConstraints(i, horizon)
	}
	fmt.Fprintln(out, "Binaries")
	in.eachArc(func(i, j, k int) { fmt.Fprintf(out, " x_%d_%d_%d\n", i, j, k) })
	fmt.Fprintln(out, "End")
	return out.Flush()
}

func indicator(b bool) int {
	if b {
		return 1
	}
	return 0
}

// arc returns the time that job k takes after job j, in the model's numbering.
func (in *Instance) arc(i, j, k int) int {
	return in.Setup(i-1, (j+in.n)%(in.n+1), k-1) + in.Time(k-1, i-1)
}

func (in *Instance) eachArc(visit func(i, j, k int)) {
	for i := 1; i <= in.m; i++ {
		for j := 0; j <= in.n; j++ {
			for k := 1; k <= in.n; k++ {
				if j != k {
					visit(i, j, k)
				}
			}
		}
	}
}

// horizon returns a time by which an optimal schedule ends: the makespan of
// putting each job in turn at the end of the machine where it ends first.
func (in *Instance) horizon() int {
	ends, last := make([]int, in.m), make([]int, in.m)
	for k := 1; k <= in.n; k++ {
		best := 0
		for i := range ends {
			if ends[i]+in.arc(i+1, last[i], k) < ends[best]+in.arc(best+1, last[best], k) {
				best = i
			}
		}
		ends[best], last[best] = ends[best]+in.arc(best+1, last[best], k), k
	}
	return slices.Max(ends)
}

type lpWriter struct {
	*bufio.Writer
	in *Instance
}

// sum writes a constraint on the x variables, unless all its coefficients are 0.
func (w lpWriter) sum(name, end string, coefficient func(i, j, k int) int) {
	var terms strings.Builder
	w.in.eachArc(func(i, j, k int) {
		if c := coefficient(i, j, k); c != 0 {
			fmt.Fprintf(&terms, "\n  %+d x_%d_%d_%d", c, i, j, k)
		}
	})
	if terms.Len() > 0 {
		fmt.Fprintf(w, " %s:%s %s\n", name, terms.String(), end)
	}
}

func (w lpWriter) machineConstraints(i, horizon int) {
	for k := 1; k <= w.in.n; k++ {
		fmt.Fprintf(w, " end_%d_%d: cmax - c_%[1]d_%[2]d >= 0\n", i, k)
		fmt.Fprintf(w, " time_%d_0_%d: c_%[1]d_%[2]d - %d x_%[1]d_0_%[2]d >= 0\n", i, k, w.in.arc(i, 0, k))
		for j := 1; j <= w.in.n; j++ {
			if j == k {
				continue
			}
			fmt.Fprintf(w, " time_%d_%d_%d: c_%[1]d_%[3]d - c_%[1]d_%[2]d - %[4]d x_%[1]d_%[2]d_%[3]d >= %[5]d\n", i, j, k, horizon+w.in.arc(i, j, k), -horizon)
			fmt.Fprintf(w, " link_%d_%d_%d: - x_%[1]d_%[2]d_%[3]d", i, j, k)
			for h := 0; h <= w.in.n; h++ {
				if h != j && h != k {
					fmt.Fprintf(w, "\n  + x_%d_%d_%d", i, h, j)
				}
			}
			fmt.Fprintln(w, " >= 0")
		}
	}
}

func solveMIP(task solver.Task) (solver.Solution, error) {
	in, budget := task.Instance.(*Instance), task.Meter.Budget()
	dir, err := os.MkdirTemp("", "doelab-mip-")
	if err != nil {
		return solver.Solution{}, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // a temporary directory
	if err := atomicfile.Write(filepath.Join(dir, "model.lp"), func(w io.Writer) error { return in.WriteLP(w, task.Params.Bool("load_bounds")) }); err != nil {
		return solver.Solution{}, err
	}
	limit := []string{"seconds", fmt.Sprint(budget.Milliseconds / 1000)}
	if budget.Iterations > 0 {
		limit = []string{"maxNodes", fmt.Sprint(budget.Iterations)}
	}
	cbc := exec.CommandContext(task.Meter.Context(), "cbc", "model.lp", limit[0], limit[1], "solve", "solution", "solution.txt")
	cbc.Dir = dir
	if output, err := cbc.CombinedOutput(); err != nil {
		return solver.Solution{}, fmt.Errorf("cbc: %w: %s", err, output[max(0, len(output)-300):])
	}
	text, err := os.ReadFile(filepath.Join(dir, "solution.txt"))
	if err != nil {
		return solver.Solution{}, fmt.Errorf("cbc wrote no solution: %w", err)
	}
	s := newSchedule(task)
	if !s.readCBC(string(text)) {
		return solver.Solution{}, errors.New("cbc found no schedule in time; raise the budget")
	}
	solution := s.solution()
	solution.Optimal, solution.OtherCPU = strings.HasPrefix(string(text), "Optimal"), cbc.ProcessState.UserTime()+cbc.ProcessState.SystemTime()
	return solution, nil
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
