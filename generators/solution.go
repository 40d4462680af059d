package generators

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
)

// ReadSolution reads a schedule of so many sequences, with the objective that
// the file states for it or 0. The file is one of:
//
//   - what "doelab solve --json" prints;
//   - for one sequence, the jobs in order;
//   - for several, a line of jobs for each machine, with "-" for none; or the
//     benchmark's format, which starts with the number of machines and starts each
//     line with its number of jobs.
//
// Jobs count from 0 if there is a job 0, and otherwise from 1.
func ReadSolution(path string, sequences int) (solver.Solution, error) {
	if sequences < 1 {
		return solver.Solution{}, fmt.Errorf("a solution has at least one sequence, not %d", sequences)
	}
	text, err := textfile.Read(path, maxFileBytes)
	if err != nil {
		return solver.Solution{}, err
	}
	var s solver.Solution
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		var printed struct {
			Objective int     `json:"objective"`
			Sequence  []int   `json:"sequence"`
			Machines  [][]int `json:"machines"`
		}
		if err := json.Unmarshal([]byte(text), &printed); err != nil {
			return s, textfile.Errorf(path, 0, `%w; it needs "sequence" or "machines"`, err)
		}
		if s.Objective, s.Sequences = printed.Objective, printed.Machines; s.Sequences == nil {
			s.Sequences = [][]int{printed.Sequence}
		}
	} else if s, err = parseSolution(newScanner(path, strings.NewReplacer("[", " ", "]", " ").Replace(text)), sequences); err != nil {
		return s, err
	}
	if !slices.Contains(slices.Concat(s.Sequences...), 0) {
		for _, jobs := range s.Sequences {
			for k := range jobs {
				jobs[k]--
			}
		}
	}
	return s, nil
}

func parseSolution(in *scanner, sequences int) (s solver.Solution, err error) {
	for ; in.fields != nil && s.Objective == 0; in.next() {
		// "Total makespan: 74" ends a schedule, and "machine 2:" labels a line.
		if label := slices.IndexFunc(in.fields, func(f string) bool { return strings.HasSuffix(f, ":") }); label >= 0 {
			name := strings.ToLower(in.fields[label])
			if in.fields = in.fields[label+1:]; len(in.fields) == 1 && slices.Contains([]string{"makespan:", "flowtime:", "objective:"}, name) {
				if s.Objective, err = strconv.Atoi(in.fields[0]); err != nil {
					return s, in.errorf("the stated %s %q is not a whole number", name, in.fields[0])
				}
				continue
			}
		}
		if slices.Equal(in.fields, []string{"-"}) {
			in.fields = in.fields[:0]
		}
		if len(in.fields) == 0 || !in.atText() {
			jobs, err := in.numbers(math.MaxInt32)
			if err != nil {
				return s, err
			}
			s.Sequences = append(s.Sequences, jobs)
		}
	}
	switch rows := s.Sequences; {
	case rows == nil:
		return s, textfile.Errorf(in.file, 0, "no schedule here; list the jobs in order, on a line for each parallel machine")
	case len(rows) == sequences+1 && slices.Equal(rows[0], []int{sequences}) && !slices.ContainsFunc(rows[1:], func(row []int) bool { return len(row) == 0 || row[0] != len(row)-1 }):
		s.Sequences = nil
		for _, row := range rows[1:] {
			s.Sequences = append(s.Sequences, row[1:])
		}
	case sequences == 1:
		s.Sequences = [][]int{slices.Concat(rows...)}
	}
	return s, nil
}
