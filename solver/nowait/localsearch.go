package nowait

import "github.com/doelab/doelab/solver/internal/operators"

// A neighbourhood is a kind of move.
type neighbourhood int

const (
	swaps neighbourhood = iota
	insertions
	neighbourhoods
)

// The steps of evaluating one move.
const (
	insertionSteps = 6
	swapSteps      = 8
)

// descend alternates the two neighbourhoods until insertion adds nothing.
func (t *tour) descend() {
	for again := true; again; {
		t.localSearch(swaps)
		again = t.localSearch(insertions)
	}
}

// localSearch goes round the positions, and stays at one while it can be
// improved, until a whole round brings nothing (Figs. 8 and 9).
func (t *tour) localSearch(kind neighbourhood) (improved bool) {
	i := 1
	for idle := 0; idle < t.n; {
		if t.meter.Expired() {
			return improved
		}
		if t.settled[kind] && idle == 0 && t.skipRound(kind) {
			return improved
		}
		if t.improveAt(kind, i) {
			idle = 0
			improved = true
			continue
		}
		idle++
		if i++; i > t.n {
			i = 1
		}
	}
	t.settled[kind] = true
	return improved
}

// skipRound charges for a round that is known to bring nothing, unless the
// budget might end within it.
func (t *tour) skipRound(kind neighbourhood) bool {
	steps := insertionSteps * t.n * t.n
	if kind == swaps {
		steps = swapSteps * t.n * (t.n - 1) / 2
	}
	return t.meter.Afford(steps)
}

// improveAt makes the first move of the job at i that helps, if any.
func (t *tour) improveAt(kind neighbourhood, i int) bool {
	if kind == swaps {
		return t.improveBySwap(i)
	}
	return t.improveByInsertion(i)
}

func (t *tour) improveByInsertion(i int) bool {
	j := 0
	if !t.settled[insertions] {
		j = t.scanner.firstInsertion(i)
	}
	if j == 0 {
		t.meter.Charge(insertionSteps * t.n)
		return false
	}
	t.meter.Charge(insertionSteps * j)
	operators.Move(t.jobs, i, j)
	t.refresh()
	return true
}

func (t *tour) improveBySwap(i int) bool {
	j := 0
	if !t.settled[swaps] {
		j = t.scanner.firstSwap(i)
	}
	if j == 0 {
		t.meter.Charge(swapSteps * (t.n - i))
		return false
	}
	t.meter.Charge(swapSteps * (j - i))
	t.jobs[i], t.jobs[j] = t.jobs[j], t.jobs[i]
	t.refresh()
	return true
}
