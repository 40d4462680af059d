package flowshop

// The portable kernel's inner loops are not inlined, because there they would lose
// their registers to the loops around them.

// appendJob sets next to the heads after one more job.
//
//go:noinline
func appendJob(next, heads, times []int) {
	next, heads = next[:len(times)], heads[:len(times)]
	end := 0
	for i, p := range times {
		end = max(end, heads[i]) + p
		next[i] = end
	}
}

// prependJob sets next to the tails with one more job in front.
//
//go:noinline
func prependJob(next, tails, times []int) {
	next, tails = next[:len(times)], tails[:len(times)]
	start := 0
	for i := len(times) - 1; i >= 0; i-- {
		start = max(start, tails[i]) + times[i]
		next[i] = start
	}
}

// appendTwo is appendJob twice in one loop, in which the jobs' chains of dependent steps overlap.
// It fills the second and third of some rows from the first.
//
//go:noinline
func appendTwo(rows, first, second []int) {
	m := len(first)
	heads, next, last, second := rows[:m], rows[m:][:m], rows[2*m:][:m], second[:m]
	var a, b int
	for i, p := range first {
		a = max(a, heads[i]) + p
		b = max(b, a) + second[i]
		next[i] = a
		last[i] = b
	}
}

// prependTwo is the mirror image of appendTwo.
//
//go:noinline
func prependTwo(rows, first, second []int) {
	m := len(first)
	tails, next, last, second := rows[:m], rows[m:][:m], rows[2*m:][:m], second[:m]
	var a, b int
	for i := m - 1; i >= 0; i-- {
		a = max(a, tails[i]) + first[i]
		b = max(b, a) + second[i]
		next[i] = a
		last[i] = b
	}
}

// between returns the makespan with a job placed between heads and tails.
//
//go:noinline
func between(heads, times, tails []int) int {
	heads, tails = heads[:len(times)], tails[:len(times)]
	end, makespan := 0, 0
	for i, p := range times {
		end = max(end, heads[i]) + p
		makespan = max(makespan, end+tails[i])
	}
	return makespan
}

// stepRight is appendJob of the passed job, in place, and then between for the
// moved one. In one loop their two chains of dependent steps overlap.
//
//go:noinline
func stepRight(heads, passed, moved, tails []int) (makespan int) {
	passed, moved, tails = passed[:len(heads)], moved[:len(heads)], tails[:len(heads)]
	head, end := 0, 0
	for i := range heads {
		head = max(head, heads[i]) + passed[i]
		heads[i] = head
		end = max(end, head) + moved[i]
		makespan = max(makespan, end+tails[i])
	}
	return makespan
}

// stepLeft is the mirror image of stepRight.
//
//go:noinline
func stepLeft(tails, passed, moved, heads []int) (makespan int) {
	passed, moved, heads = passed[:len(tails)], moved[:len(tails)], heads[:len(tails)]
	tail, start := 0, 0
	for i := len(tails) - 1; i >= 0; i-- {
		tail = max(tail, tails[i]) + passed[i]
		tails[i] = tail
		start = max(start, tail) + moved[i]
		makespan = max(makespan, start+heads[i])
	}
	return makespan
}

// A detour is the part of a path that goes through an inserted job: its first
// and last machines, and the job's time on those and all between.
type detour struct{ enter, leave, time int }

// longestDetour is between, and says too how a longest path goes through the job.
func longestDetour(heads, times, tails []int) (makespan int, d detour) {
	end := 0
	enter := 0
	for i, p := range times {
		if heads[i] >= end {
			end = heads[i]
			enter = i
		}
		end += p
		if end+tails[i] >= makespan {
			makespan = end + tails[i]
			d = detour{enter: enter, leave: i}
		}
	}
	d.time = makespan - heads[d.enter] - tails[d.leave]
	return makespan, d
}
