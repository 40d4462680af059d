package parallel

// localSearch is the inter-machine insertion search of Vallada and Ruiz (2011),
// section 4.3. It ends at a local optimum, or when the budget does.
func (s *schedule) localSearch() {
	if s.scout != nil {
		s.scoutedSearch()
	} else {
		s.plainSearch()
	}
}

func (s *schedule) plainSearch() {
	for improved := true; improved; {
		improved = false
		makespan := s.makespan()
		for from := range s.machines {
			if s.meter.Expired() {
				return
			}
			for to := range s.machines {
				if from != to && s.movePair(from, to, makespan) {
					improved, makespan = true, s.makespan()
				}
			}
		}
	}
}

// movePair tries each job of one machine at its best position on another. A move
// is made if it lowers the sum of their ends and does not raise the makespan.
func (s *schedule) movePair(from, to, makespan int) (moved bool) {
	source, target, scanned := &s.machines[from], &s.machines[to], &s.scanned[from*s.m+to]
	// The makespan only falls during a search, so a pair that had no move has none
	// until one of its machines changes. Loading a schedule changes them all.
	if *scanned >= max(source.changed, target.changed) {
		s.meter.Charge(len(source.jobs) * insertionSteps * (len(target.jobs) + 2))
		return false
	}
	times, savings := s.times[to*s.n:][:s.n], s.savings(from)
	for p := 0; p < len(source.jobs); p++ {
		s.meter.Charge(insertionSteps * (len(target.jobs) + 2))
		job, saved := source.jobs[p], savings[p]
		// The target grows by the job's time at least, less the setup that it may replace.
		if int(times[job])-target.longest >= min(saved, makespan-target.end+1) {
			continue
		}
		if position, growth := s.bestPosition(to, job); growth < saved && max(target.end+growth, source.end-saved) <= makespan {
			s.insert(to, position, s.remove(from, p))
			p, moved, makespan, savings = p-1, true, s.makespan(), s.savings(from)
		}
	}
	if !moved {
		*scanned = s.clock
	}
	return moved
}
