package spec

// The notes that a successful run of a program may have in its record.
const (
	// DoubtNote comes before the name of a number with several readings. The note has them, as JSON.
	DoubtNote = "doubt of "
	// KeptNote is on a run that was stopped at its timeout, and counts all the same.
	KeptNote = "kept"
	// UnprintedNote is on a run that printed no objective, and has its measure for one.
	UnprintedNote = "unprinted"
)
