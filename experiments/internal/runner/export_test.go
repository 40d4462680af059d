package runner

import "time"

// SetPatience shortens the waits of a solver that stays alive.
func SetPatience(r Runner, warn, start time.Duration) {
	r.(*persistentProgram).patience = patience{warn: warn, start: start}
}
