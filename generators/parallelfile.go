package generators

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/solver/parallel"
)

// parseParallel reads "n m 1", "m", a row of machine and time pairs for each job,
// "SSD", and for each machine a line such as "M0" and a matrix of setups whose
// rows are the job before. It also returns the longest setup.
func parseParallel(s *scanner) (in *parallel.Instance, longest int, err error) {
	for s.atText() {
		s.next()
	}
	header, err := s.numbers(parallel.MaxSetups)
	if err != nil {
		return nil, 0, err
	}
	if len(header) < 2 || len(header) > 3 {
		return nil, 0, s.errorf(`expected a header "n m 1" with the numbers of jobs and machines`)
	}
	n, m := header[0], header[1]
	if err := parallel.CheckSize(n, m); err != nil {
		return nil, 0, s.errorf("%w", err)
	}
	headerLine := s.line
	s.next()
	repeatsMachines := len(s.fields) == 1
	// Ruiz's benchmarks of flowshops with setups differ from this format in the header alone.
	if len(header) == 2 && !repeatsMachines {
		return nil, 0, foreignError(s.file, headerLine, "a flowshop with setups",
			fmt.Sprintf(`If it is of parallel machines, make its header "%d %d 1"`, n, m))
	}
	if len(header) == 3 && header[2] > 1 && len(s.fields) == header[2] {
		return nil, 0, foreignError(s.file, headerLine, "a hybrid flowshop, with several stages", "")
	}
	if repeatsMachines {
		s.next()
	}
	times, err := s.rows(n, 2*m, parallel.MaxTime, "job", func(row []int) error {
		if checkPairs(row) != nil {
			return fmt.Errorf("a job's row must give machines 0 to %d in order, each with its time", m-1)
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	if !slices.Equal(s.fields, []string{"SSD"}) {
		return nil, 0, s.errorf(`expected "SSD" after the %d jobs that the header announces`, n)
	}
	s.next()
	setups := make([][][]int, m)
	for i := range setups {
		if len(s.fields) != 1 || !strings.EqualFold(s.fields[0], "M"+strconv.Itoa(i)) {
			return nil, 0, s.errorf(`expected "M%d", which starts the setups of that machine`, i)
		}
		s.next()
		if setups[i], err = s.rows(n, n, parallel.MaxTime, "setup", nil); err != nil {
			return nil, 0, err
		}
	}
	if s.fields != nil && !s.atText() {
		return nil, 0, s.errorf("there are more rows than the header announces; correct one or the other")
	}
	in, err = parallel.New(n, m, func(job, i int) int { return times[job][2*i+1] }, func(i, before, after int) int {
		longest = max(longest, setups[i][before][after])
		return setups[i][before][after]
	})
	return in, longest, err
}
