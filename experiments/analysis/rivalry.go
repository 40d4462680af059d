package analysis

// Rivalry is how the levels fare against each other, instance by instance.
type Rivalry struct{}

func (r *Result) findRivalry() {}
