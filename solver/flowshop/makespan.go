package flowshop

// evaluate returns the makespan of any order of jobs, and charges for it.
func (s *sequence) evaluate(jobs []int) int {
	s.meter.Charge(len(jobs) * s.m)
	if makespan, ok := s.kernel.evaluate(jobs); ok {
		return makespan
	}
	clear(s.heads)
	s.appendJobs(s.heads, jobs)
	return s.heads[s.m-1]
}

// appendJobs advances heads, the machines' completion times, over some jobs.
func (in *Instance) appendJobs(heads, jobs []int) {
	for ; len(jobs) >= 4; jobs = jobs[4:] {
		appendFour(heads, in.row(jobs[0]), in.row(jobs[1]), in.row(jobs[2]), in.row(jobs[3]))
	}
	for _, job := range jobs {
		appendJob(heads, heads, in.row(job))
	}
}

// appendFour is appendJob four times in one loop, in which the jobs' chains of
// dependent steps overlap.
//
//go:noinline
func appendFour(heads, first, second, third, fourth []int) {
	first, second, third, fourth = first[:len(heads)], second[:len(heads)], third[:len(heads)], fourth[:len(heads)]
	var a, b, c, d int
	for i := range heads {
		a = max(a, heads[i]) + first[i]
		b = max(b, a) + second[i]
		c = max(c, b) + third[i]
		d = max(d, c) + fourth[i]
		heads[i] = d
	}
}
