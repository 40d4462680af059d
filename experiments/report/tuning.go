package report

// A Tuning is the outcome of a sequential calibration. A [Report] that has one has no ANOVA,
// since its runs were placed by their predecessors' results.
type Tuning struct {
	// Levels is the best configuration.
	Levels map[string]string
	// Around has levels near the best for each parameter that matters, the most important first.
	Around []Neighbourhood
	// Warnings are what to be wary of, each with its remedy.
	Warnings []string
}

// A Neighbourhood is some values of a parameter, in rising order, among which is the best.
type Neighbourhood struct {
	Parameter string
	Levels    []string
}
