package trace

// An Area is the area under a trace, over a budget that counts as 1.
type Area struct {
	// Wait is the share of the budget before the first solution.
	Wait float64
	// Found is the mean of the best so far, with the first solution standing in during the wait.
	Found float64
	first float64
}

// Area integrates the steps of a trace that [Parse] returned. What is found after the
// budget does not count. Without a budget, the area is that of the run's result.
func (t Trace) Area() Area {
	if t.Budget <= 0 {
		return Area{Found: t.Best[len(t.Best)-1]}
	}
	used := func(k int) float64 { return min(t.Spent[k]/t.Budget, 1) }
	a := Area{Wait: used(0), Found: t.Best[0], first: t.Best[0]}
	for k := 1; k < len(t.Best); k++ {
		a.Found += (t.Best[k] - t.Best[k-1]) * (1 - used(k)) // an improvement holds for the rest of the budget
	}
	return a
}

// Mean returns the mean of the best so far, if the wait is charged as a given objective.
func (a Area) Mean(charge float64) float64 { return a.Found + a.Wait*(charge-a.first) }
