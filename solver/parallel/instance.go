// Package parallel schedules jobs on unrelated parallel machines with setup times
// that depend on the machine and on the job before, for the least makespan. No
// setup comes before a machine's first job. The algorithms are those of Vallada
// and Ruiz (2011).
//
// On the work clock a step is one look-up of a job, a processing time or a setup:
// four for inserting a job at one position, two a job for timing a machine, and
// one a job for copying it.
package parallel

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/doelab/doelab/solver"
)

// The limits of an instance.
const (
	MaxMachines = 200
	// MaxSetups bounds jobs × jobs × machines.
	MaxSetups = 20_000_000
	MaxTime   = 100_000_000
)

// An Instance holds the times. Jobs and machines count from 0.
type Instance struct {
	n, m int
	// times is by machine and job. setups is by machine, job before and job after,
	// with job n standing for no job, to and from which setups are 0.
	times, setups []int32
}

// CheckSize refuses a size beyond the limits.
func CheckSize(jobs, machines int) error {
	if jobs < 1 || machines < 1 || machines > MaxMachines || jobs > MaxSetups || jobs*jobs*machines > MaxSetups {
		return fmt.Errorf("%d jobs on %d machines is outside the limits: 1 to %d machines, and %d setup times", jobs, machines, MaxMachines, MaxSetups)
	}
	return nil
}

// New returns an instance. It asks first for every processing time, job by job,
// and then for every setup time, by machine, job before and job after.
func New(jobs, machines int, time func(job, machine int) int, setup func(machine, before, after int) int) (*Instance, error) {
	if err := CheckSize(jobs, machines); err != nil {
		return nil, err
	}
	if time == nil || setup == nil {
		return nil, errors.New("an instance needs a function for its times and one for its setups")
	}
	in := &Instance{jobs, machines, make([]int32, machines*jobs), make([]int32, machines*(jobs+1)*(jobs+1))}
	valid := true
	checked := func(t int) int32 {
		valid = valid && t >= 0 && t <= MaxTime
		return int32(t)
	}
	for job := range jobs {
		for machine := range machines {
			in.times[machine*jobs+job] = checked(time(job, machine))
		}
	}
	for machine := range machines {
		for before := range jobs {
			for after, row := 0, in.setupsFrom(machine, before); after < jobs; after++ {
				row[after] = checked(setup(machine, before, after))
			}
		}
	}
	if !valid {
		return nil, fmt.Errorf("times must be from 0 to %d", MaxTime)
	}
	return in, nil
}

// Size returns the numbers of jobs and machines, which are 0 for a nil instance.
func (in *Instance) Size() (jobs, machines int) {
	if in == nil {
		return 0, 0
	}
	return in.n, in.m
}

// accepts refuses whatever is not an instance that [New] made.
func accepts(instance solver.Instance) error {
	in, ok := instance.(*Instance)
	switch {
	case !ok:
		return fmt.Errorf("the instance is a %T, not a *parallel.Instance", instance)
	case in == nil || in.n == 0:
		return errors.New("the instance is empty; make it with parallel.New")
	}
	return nil
}

// checkWrite refuses to write an empty instance, or to nowhere.
func (in *Instance) checkWrite(w io.Writer) error {
	if w == nil {
		return errors.New("the writer is nil")
	}
	return accepts(in)
}

// Time returns the processing time of a job on a machine, or -1 if there is no
// such job or machine.
func (in *Instance) Time(job, machine int) int {
	n, m := in.Size()
	if job < 0 || job >= n || machine < 0 || machine >= m {
		return -1
	}
	return in.time(job, machine)
}

// Setup returns the time that a machine needs between two jobs, or -1 if there
// is no such job or machine. The number of jobs stands for no job, and gives 0.
func (in *Instance) Setup(machine, before, after int) int {
	n, m := in.Size()
	if min(before, after) < 0 || max(before, after) > n || machine < 0 || machine >= m {
		return -1
	}
	return in.setup(machine, before, after)
}

// time and setup are Time and Setup for the searches, whose arguments are sound.
func (in *Instance) time(job, machine int) int { return int(in.times[machine*in.n+job]) }

func (in *Instance) setup(machine, before, after int) int {
	return int(in.setups[(machine*(in.n+1)+before)*(in.n+1)+after])
}

func (in *Instance) setupsFrom(machine, before int) []int32 {
	return in.setups[(machine*(in.n+1)+before)*(in.n+1):][:in.n+1]
}

// WriteTo writes the format of Vallada and Ruiz's benchmark.
func (in *Instance) WriteTo(w io.Writer) (int64, error) {
	if err := in.checkWrite(w); err != nil {
		return 0, err
	}
	counter := &countingWriter{Writer: w}
	out := bufio.NewWriter(counter)
	fmt.Fprintf(out, "%d\t%d\t1\n%[2]d\n", in.n, in.m)
	for job := range in.n {
		for machine := range in.m {
			fmt.Fprintf(out, "\t%d\t%d", machine, in.Time(job, machine))
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintln(out, "SSD")
	var line []byte
	for machine := range in.m {
		fmt.Fprintf(out, "M%d\n", machine)
		for before := range in.n {
			line = line[:0]
			for _, setup := range in.setupsFrom(machine, before)[:in.n] {
				line = append(strconv.AppendInt(line, int64(setup), 10), '\t')
			}
			fmt.Fprintf(out, "%s\n", line[:len(line)-1])
		}
	}
	err := out.Flush()
	return counter.n, err
}

type countingWriter struct {
	io.Writer
	n int64
}

func (c *countingWriter) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.n += int64(n)
	return n, err
}

// Problem is unrelated parallel machines with setups, for the makespan.
//
// Its paper times no fixed piece of work, so the clock's rate is borrowed. The
// same group's Delphi code did 89,000 flowshop steps a millisecond on a 2.8 GHz
// Pentium IV, and this paper's 2.4 GHz Core 2 is taken to do about as many.
var Problem = &solver.Problem{
	Name:         "parallel",
	Input:        "parallel",
	StepsPerMs:   100_000,
	EveryMachine: true,
	Goal:         func(solver.Values) string { return "makespan" },
	Evaluate:     evaluate,
	Accepts:      accepts,
}

func evaluate(instance solver.Instance, _ solver.Values, sequences [][]int) (solver.Schedule, error) {
	in, ok := instance.(*Instance)
	if !ok {
		return solver.Schedule{}, errors.New("this is no instance of parallel machines")
	}
	if err := accepts(in); err != nil {
		return solver.Schedule{}, err
	}
	if len(sequences) != in.m {
		return solver.Schedule{}, fmt.Errorf("there are %d machines, and the schedule has %d", in.m, len(sequences))
	}
	if err := solver.CheckJobs(in.n, sequences); err != nil {
		return solver.Schedule{}, err
	}
	var s solver.Schedule
	for machine, jobs := range sequences {
		end := 0
		for k, job := range jobs {
			op := solver.Operation{Job: job, Machine: machine}
			if k > 0 {
				op.Setup = in.Setup(machine, jobs[k-1], job)
			}
			op.Start = end + op.Setup
			op.End = op.Start + in.Time(job, machine)
			end, s.Operations = op.End, append(s.Operations, op)
		}
		s.Objective = max(s.Objective, end)
	}
	return s, nil
}
