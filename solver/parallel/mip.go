package parallel

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"

	"github.com/doelab/doelab/solver"
)

// maxModelVariables bounds jobs × jobs × machines in the MIP model.
const maxModelVariables = 100_000

// MIP solves the model of [Instance.WriteLP] with the program cbc. Its budget
// is CPU time on any clock, and it stops early with a proof of optimality. If cbc has
// no schedule by then, the result is a greedy one, whose Kernel is "greedy".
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
	Search: solveMIP,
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

	_, horizon := in.earliestEnds()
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

// earliestEnds puts each job in turn at the end of the machine where it ends first. An
// optimal schedule ends no later.
func (in *Instance) earliestEnds() (sequences [][]int, makespan int) {
	sequences = make([][]int, in.m)
	ends, last := make([]int, in.m), make([]int, in.m)
	for k := 1; k <= in.n; k++ {
		best := 0
		for i := range ends {
			if ends[i]+in.arc(i+1, last[i], k) < ends[best]+in.arc(best+1, last[best], k) {
				best = i
			}
		}
		ends[best], last[best] = ends[best]+in.arc(best+1, last[best], k), k
		sequences[best] = append(sequences[best], k-1)
	}
	return sequences, slices.Max(ends)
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
