package nowait

// nearby is a scanner for the makespan of a tour that is close to a known local optimum. A move's
// change depends only on the arcs that it cuts, so one that cuts none but the optimum's cannot
// help. A job between two such arcs is therefore tried only at the fresh ones.
type nearby struct {
	t *tour
	// whole scans all positions.
	whole scanner
	// next has each job's successor in the optimum, or -1 before there is one.
	next []int
	// fresh has the arcs that are not the optimum's and partners the jobs at their ends, for the
	// tour at a version. many says that there are too many to list.
	fresh    []freshArc
	partners []partner
	many     bool
	version  int
	// most is the number of fresh arcs beyond which whole is the faster.
	most int
}

// A freshArc has the delays from its first job and to its second.
type freshArc struct {
	position, delay int
	from, to        []int
}

// A partner is a job to swap with. It has the delays to and from it, those from the job before and to
// the job after, and the sum of its two arcs.
type partner struct {
	position, delay               int
	to, from, fromBefore, toAfter []int
}

func newNearby(t *tour, whole scanner) *nearby {
	s := &nearby{t: t, whole: whole, next: make([]int, t.n+1), most: 6 + t.n/12}
	s.fresh = make([]freshArc, s.most)
	s.partners = make([]partner, 2*s.most)
	for job := range s.next {
		s.next[job] = -1
	}
	return s
}

// remember takes a new local optimum.
func (s *nearby) remember(jobs []int) {
	before := s.t.n
	for _, job := range jobs {
		s.next[before] = job
		before = job
	}
	s.next[before] = s.t.n
}

// follow catches up with the tour.
func (s *nearby) follow() {
	t, next := s.t, s.next
	s.version = t.version
	s.fresh = s.fresh[:0]
	s.partners = s.partners[:0]
	s.many = false
	before, listed := t.n, 0
	for p, job := range t.jobs[1:] {
		if next[before] != job {
			if len(s.fresh) == s.most {
				s.many = true
				return
			}
			s.addArc(p)
			for listed < min(p+1, t.n) {
				listed = max(listed+1, p)
				s.addPartner(listed)
			}
		}
		before = job
	}
}

func (s *nearby) addArc(p int) {
	t := s.t
	s.fresh = s.fresh[:len(s.fresh)+1]
	arc := &s.fresh[len(s.fresh)-1]
	arc.position = p
	arc.delay = t.arcs[p]
	arc.from = t.from[t.jobs[p]]
	arc.to = t.to[t.jobs[p+1]]
}

func (s *nearby) addPartner(j int) {
	t := s.t
	s.partners = s.partners[:len(s.partners)+1]
	other := &s.partners[len(s.partners)-1]
	other.position = j
	other.delay = t.arcs[j-1] + t.arcs[j]
	other.to = t.to[t.jobs[j]]
	other.from = t.from[t.jobs[j]]
	other.fromBefore = t.from[t.jobs[j-1]]
	other.toAfter = t.to[t.jobs[j+1]]
}

// applies reports whether the fresh arcs are few, and a job's two are not among them.
func (s *nearby) applies(before, job, after int) bool {
	return !s.many && s.next[before] == job && s.next[job] == after
}

func (s *nearby) firstInsertion(i int) int {
	t := s.t
	if s.version != t.version {
		s.follow()
	}
	before, job, after := t.jobs[i-1], t.jobs[i], t.jobs[i+1]
	if !s.applies(before, job, after) {
		return s.whole.firstInsertion(i)
	}
	saved := t.arcs[i-1] + t.arcs[i] - t.from[before][after]
	for k := range s.fresh {
		arc := &s.fresh[k]
		if arc.from[job]+arc.to[job]-arc.delay >= saved {
			continue
		}
		if arc.position < i {
			return arc.position + 1
		}
		return arc.position
	}
	return 0
}

func (s *nearby) firstSwap(i int) (first int) {
	t := s.t
	if s.version != t.version {
		s.follow()
	}
	before, job, after := t.jobs[i-1], t.jobs[i], t.jobs[i+1]
	if !s.applies(before, job, after) {
		return s.whole.firstSwap(i)
	}
	cut := t.arcs[i-1] + t.arcs[i]
	for k := len(s.partners) - 1; k >= 0 && s.partners[k].position > i; k-- {
		other := &s.partners[k]
		change := other.to[before] + other.from[after] + other.fromBefore[job] + other.toAfter[job] - other.delay - cut
		if other.position == i+1 {
			change = t.neighbourSwap(i)
		}
		if change < 0 {
			first = other.position
		}
	}
	return first
}
