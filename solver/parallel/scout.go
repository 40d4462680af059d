package parallel

// A scout finds the moves of the local search without trying each job on each machine. It is
// for processors with vector instructions; localsearch.go has the plain search, its twin.
type scout interface {
	// survey must follow a change of the schedule, before nextMove. After one move, moved does that.
	survey(makespan int)
	moved(from, to, makespan int)
	// earliest returns the first of the machines that would end earliest with a job that none has.
	earliest(job int) (machine int)
	// nextMove goes through the targets from to on, and for each through the jobs of the machine
	// from, beginning at a position. It returns the first pair with which the target grows by less
	// than the source saves, and stays within the makespan. Without one, the target is past the last.
	nextMove(from, to, position int) (target, found int)
	// bestPosition is the schedule's, from tables that the caches hold better.
	bestPosition(i, job int) (position, growth int)
}

// scoutedSearch makes the moves of plainSearch, and charges the same.
func (s *schedule) scoutedSearch() {
	makespan := s.makespan()
	s.scout.survey(makespan)
	for improved := true; improved; {
		improved = false
		for from := range s.machines {
			if s.meter.Expired() {
				return
			}
			var moved bool
			moved, makespan = s.moveAway(from, makespan)
			improved = improved || moved
		}
	}
}

// moveAway is movePair from one machine to each other in turn. It returns the makespan after that.
func (s *schedule) moveAway(from, makespan int) (moved bool, after int) {
	source := &s.machines[from]
	to, position := 0, 0 // the plain search has come so far
	for {
		target, p := s.scout.nextMove(from, to, position)
		if to == 0 && position == 0 && target == s.m { // by far the most usual
			s.meter.Charge(s.stepsToTry(len(source.jobs)))
			return moved, makespan
		}
		tried := 0
		for ; to < target; to++ {
			if to != from {
				tried += (len(source.jobs) - position) * (len(s.machines[to].jobs) + 2)
			}
			position = 0
		}
		if target == s.m {
			s.meter.Charge(insertionSteps * tried)
			return moved, makespan
		}
		s.meter.Charge(insertionSteps * (tried + (p+1-position)*(len(s.machines[to].jobs)+2)))
		position = p
		if source.end-s.saving(from, p) > makespan { // a long setup would take the job's place
			position++
			continue
		}
		at, _ := s.scout.bestPosition(to, source.jobs[p])
		last := max(source.end, s.machines[to].end) == makespan
		s.insert(to, at, s.remove(from, p))
		moved = true
		if last {
			makespan = s.makespan()
		}
		s.scout.moved(from, to, makespan)
	}
}

// stepsToTry is the cost of trying each of a machine's jobs on every other machine.
func (s *schedule) stepsToTry(jobs int) int {
	return insertionSteps * jobs * (s.n - jobs + 2*(s.m-1))
}
