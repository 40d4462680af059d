package nowait

// A scanner returns the first position to which inserting, or with which swapping, the job at
// position i lowers the cost; or 0. The tour is its own portable scanner, for any times.
type scanner interface {
	firstInsertion(i int) int
	firstSwap(i int) int
}

func (t *tour) firstInsertion(i int) int {
	j, _ := t.nextInsertion(i, 1, 0)
	return j
}

func (t *tour) firstSwap(i int) int {
	j, _ := t.nextSwap(i, 1, 0)
	return j
}

// removalForward is the part of an insertion's change that does not depend on where the job at i
// goes, if it goes forward. shortcut is the delay between its neighbours. Jobs between the two
// positions move by one, and their arcs' weights by slope.
func (t *tour) removalForward(i, shortcut int) int {
	return t.weight(i)*(shortcut-t.arcs[i]) - t.weight(i-1)*t.arcs[i-1] - t.slope*t.starts[i-1]
}

// removalBack is removalForward for a job that goes back.
func (t *tour) removalBack(i, shortcut int) int {
	return t.weight(i-1)*(shortcut-t.arcs[i-1]) - t.weight(i)*t.arcs[i] - t.slope*t.starts[i+1]
}

// neighbourSwap returns the change of exchanging the job at i with the next, which shares an arc with it.
func (t *tour) neighbourSwap(i int) int {
	jobs, arcs := t.jobs[i-1:][:4], t.arcs[i-1:][:3]
	return t.weight(i-1)*(t.from[jobs[0]][jobs[2]]-arcs[0]) +
		t.weight(i)*(t.from[jobs[2]][jobs[1]]-arcs[1]) +
		t.weight(i+1)*(t.from[jobs[1]][jobs[3]]-arcs[2])
}

// nextInsertion returns the first position from j on to which moving the job at
// position i changes the cost by less than limit, and that change; or 0.
func (t *tour) nextInsertion(i, j, limit int) (position, change int) {
	if t.slope == 0 {
		return t.nextUnweightedInsertion(i, j, limit)
	}
	jobs, arcs, starts, slope := t.jobs, t.arcs, t.starts, t.slope
	out, into, shortcut := t.from[jobs[i]], t.to[jobs[i]], t.from[jobs[i-1]][jobs[i+1]]
	removal := t.removalForward(i, shortcut)
	for w := t.weight(j); j < i; j, w = j+1, w-slope {
		if change := removal + (w+slope)*(into[jobs[j-1]]-arcs[j-1]) + w*out[jobs[j]] + slope*starts[j]; change < limit {
			return j, change
		}
	}
	removal = t.removalBack(i, shortcut)
	j = max(j, i+1)
	for w := t.weight(j); j < len(arcs); j, w = j+1, w-slope {
		if change := removal + (w+slope)*into[jobs[j]] + w*(out[jobs[j+1]]-arcs[j]) + slope*starts[j]; change < limit {
			return j, change
		}
	}
	return 0, 0
}

// nextSwap is nextInsertion for exchanging the job at i with a later one.
func (t *tour) nextSwap(i, j, limit int) (position, change int) {
	jobs, arcs, slope := t.jobs, t.arcs, t.slope
	out, into, before, after := t.from[jobs[i]], t.to[jobs[i]], t.from[jobs[i-1]], t.to[jobs[i+1]]
	first, second := t.weight(i-1), t.weight(i)
	removal := -first*arcs[i-1] - second*arcs[i]
	if j = max(j, i+1); j == i+1 && j <= t.n {
		if change := t.neighbourSwap(i); change < limit {
			return j, change
		}
		j++
	}
	if slope == 0 {
		return t.nextUnweightedSwap(i, j, limit)
	}
	for w := t.weight(j); j < len(arcs); j, w = j+1, w-slope {
		other := jobs[j]
		if change := removal + first*before[other] + second*after[other] + (w+slope)*(into[jobs[j-1]]-arcs[j-1]) + w*(out[jobs[j+1]]-arcs[j]); change < limit {
			return j, change
		}
	}
	return 0, 0
}

// The makespan's arcs all weigh 1. Without the multiplications, its scans keep
// their values in registers.

func (t *tour) nextUnweightedInsertion(i, j, limit int) (position, change int) {
	jobs, arcs := t.jobs, t.arcs
	out, into := t.from[jobs[i]], t.to[jobs[i]]
	removal := t.from[jobs[i-1]][jobs[i+1]] - arcs[i-1] - arcs[i]
	if j < i {
		if k, detour := firstDetour(into, out, jobs[j-1:], arcs[j-1:i-1], limit-removal); k >= 0 {
			return j + k, removal + detour
		}
	}
	if j = max(j, i+1); j < len(arcs) {
		if k, detour := firstDetour(into, out, jobs[j:], arcs[j:], limit-removal); k >= 0 {
			return j + k, removal + detour
		}
	}
	return 0, 0
}

// firstDetour returns the first of some arcs that grows by less than limit when it
// goes by way of one job, and by how much; or -1.
//
//go:noinline
func firstDetour(into, out, jobs, arcs []int, limit int) (arc, detour int) {
	into, before, jobs := into[:len(out)], into[jobs[0]], jobs[1:][:len(arcs)]
	for k, next := range jobs {
		if detour := before + out[next] - arcs[k]; detour < limit {
			return k, detour
		}
		before = into[next]
	}
	return -1, 0
}

// nextUnweightedSwap starts beyond the neighbour of i.
func (t *tour) nextUnweightedSwap(i, j, limit int) (position, change int) {
	if j >= len(t.arcs) {
		return 0, 0
	}
	jobs, arcs := t.jobs[:len(t.arcs)+1], t.arcs
	out := t.from[jobs[i]]
	into, before, after := t.to[jobs[i]][:len(out)], t.from[jobs[i-1]][:len(out)], t.to[jobs[i+1]][:len(out)]
	removal, entry := arcs[i-1]+arcs[i], into[jobs[j-1]]-arcs[j-1]
	for limit += removal; j < len(arcs); j++ {
		other := jobs[j]
		if change := before[other] + after[other] + entry + out[jobs[j+1]] - arcs[j]; change < limit {
			return j, change - removal
		}
		entry = into[other] - arcs[j]
	}
	return 0, 0
}
