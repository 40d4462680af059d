package analysis

// Outcomes say which rows are runs that did not succeed.
type Outcomes struct{}

// Reliability says how the failures were counted, and who had them.
type Reliability struct{}

func (o Options) checkFailures() error { return nil }

// RowFailed reports whether one of [Result.Rows] is a run that did not succeed.
func (r *Result) RowFailed(int) bool { return false }
