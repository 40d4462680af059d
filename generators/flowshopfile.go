package generators

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/textfile"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
)

var layoutRemedy = advice.New(`say what a row is with %v or %v (in an experiment file: layout = "job-rows" under [instances])`,
	advice.Layout.To(string(JobRows)), advice.Layout.To(string(MachineRows)))

// parseFlowshops reads every flowshop in a file. Each has a header, "n m" or
// Taillard's "n m seed UB LB", and then a row for each job, a row for each
// machine, or a row of machine and time pairs for each job. Prose may stand
// between instances, and the line "instance NAME" names the next.
func parseFlowshops(s *scanner, layout Layout) ([]Instance, error) {
	var found []Instance
	name := ""
	for s.fields != nil {
		if s.atText() {
			if len(s.fields) == 2 && strings.EqualFold(s.fields[0], "instance") {
				name = s.fields[1]
			}
			s.next()
			continue
		}
		in, err := parseFlowshop(s, layout)
		if err != nil {
			return nil, err
		}
		in.Name, name = name, ""
		found = append(found, in)
	}
	if found == nil {
		return nil, textfile.Errorf(s.file, 0, `no instance here; a flowshop file has a line "n m" and then the processing times`)
	}
	return found, nil
}

func parseFlowshop(s *scanner, layout Layout) (Instance, error) {
	headerLine := s.line
	header, err := parseHeader(s)
	if err != nil {
		return Instance{}, err
	}
	for s.atText() {
		s.next()
	}
	if s.fields == nil {
		return Instance{}, s.errorf("no processing times follow the header on line %d", headerLine)
	}
	first, err := s.numbers(flowshop.MaxTime)
	if err != nil {
		return Instance{}, err
	}
	if len(first) == 1 && len(header) == 2 && min(header[0], header[1]) > 1 { // no layout has such a row
		line := s.line
		s.next()
		if len(s.fields) > 1 {
			return Instance{}, foreignError(s.file, line, "a distributed flowshop, with its number of factories",
				"If it is a plain flowshop, remove this line")
		}
	}
	shape, err := detectShape(header, first, layout)
	if err == nil {
		err = flowshop.CheckSize(shape.n, shape.m)
	}
	if err != nil {
		return Instance{}, &textfile.Error{File: s.file, Line: headerLine, Err: err}
	}
	times, err := shape.read(s)
	if err != nil {
		return Instance{}, err
	}
	if len(s.fields) == len(first) && len(first) != len(header) && !s.atText() {
		return Instance{}, s.errorf("there are more rows than the header on line %d announces; correct one or the other", headerLine)
	}
	data, err := flowshop.New(times)
	if err != nil {
		return Instance{}, err
	}
	in := cell{kind: flowshopKind{}, n: shape.n, m: shape.m}.describe("", checksum(data))
	in.load = func() (solver.Instance, error) { return data, nil }
	in.BestKnown = publishedValues(data, in.Checksum)
	if in.BestKnown == nil && len(header) == 5 && header[3] > 0 { // the upper bound that the file states
		in.BestKnown = map[string]float64{"makespan": float64(header[3])}
	}
	return in, nil
}

func parseHeader(s *scanner) ([]int, error) {
	header, err := s.numbers(math.MaxInt32)
	if err != nil {
		return nil, err
	}
	if len(header) == 1 {
		if s.next(); len(s.fields) != 1 {
			return nil, s.errorf("expected the number of machines, after the number of jobs")
		}
		second, err := s.numbers(math.MaxInt32)
		if err != nil {
			return nil, err
		}
		header = append(header, second...)
	}
	if len(header) > 5 || header[0] == 0 || header[1] == 0 {
		return nil, s.errorf(`expected a header "n m" with the numbers of jobs and machines; add one above the times`)
	}
	s.next()
	return header, nil
}

// A shape is the way in which one file lays out its times.
type shape struct {
	n, m   int
	layout Layout
	pairs  bool
}

// detectShape tells the layout from the header and the first row.
func detectShape(header, first []int, layout Layout) (shape, error) {
	a, b, width := header[0], header[1], len(first)
	taillard := len(header) == 5
	other := a + b - width // of the header's two numbers, when one is the width
	switch {
	case width == 2*b && (width != a || checkPairs(first) == nil && layout != MachineRows):
		return shape{a, b, JobRows, true}, nil
	case width == 2*a && width != b && checkPairs(first) == nil:
		if layout != JobRows {
			return shape{}, advice.Errorf("the header says %d jobs on %d machines, but the rows have %d machines, so n and m look swapped; %v", a, b, a, layoutRemedy)
		}
		return shape{b, a, JobRows, true}, nil
	case width != a && width != b:
		return shape{}, fmt.Errorf("the header says %d jobs on %d machines, but the first row has %d numbers; a row needs %d (a machine), %d (a job) or %d (a job's machine and time pairs)", a, b, width, a, b, 2*b)
	case layout == JobRows:
		return shape{other, width, JobRows, false}, nil
	case layout == MachineRows, width == a && (taillard || a > b):
		return shape{width, other, MachineRows, false}, nil
	case a == b:
		return shape{}, advice.Errorf("the %d×%d matrix is square, so it is ambiguous whether its rows are jobs or machines; %v", a, b, layoutRemedy)
	case a < b:
		return shape{}, advice.Errorf("the header %q is ambiguous: it may be %d jobs on %d machines, or n and m may be swapped; %v", fmt.Sprint(a, b), a, b, layoutRemedy)
	}
	return shape{a, b, JobRows, false}, nil
}

// checkPairs wants the machines of a row of pairs in order, from 0 or from 1.
func checkPairs(row []int) error {
	for i := 0; i < len(row); i += 2 {
		if row[0] > 1 || row[i] != row[0]+i/2 {
			return errors.New("in a flowshop every job visits the machines in order (0, 1, 2, …), and this row does not; is it a job shop?")
		}
	}
	return nil
}

// read returns the times, job by job.
func (sh shape) read(s *scanner) ([][]int, error) {
	count, width, what := sh.n, sh.m, "job"
	var check func([]int) error
	time := func(rows [][]int, j, i int) int { return rows[j][i] }
	if sh.pairs {
		width, check = 2*sh.m, checkPairs
		time = func(rows [][]int, j, i int) int { return rows[j][2*i+1] }
	} else if sh.layout == MachineRows {
		count, width, what = sh.m, sh.n, "machine"
		time = func(rows [][]int, j, i int) int { return rows[i][j] }
	}
	rows, err := s.rows(count, width, flowshop.MaxTime, what, check)
	if err != nil {
		return nil, err
	}
	times := matrix(sh.n, sh.m)
	for j := range times {
		for i := range times[j] {
			times[j][i] = time(rows, j, i)
		}
	}
	return times, nil
}
