package store

import "math"

// Forget undoes [Store.Keep] for a record that was taken out of the log. earlier is
// the outcome that run i had before, which was no success.
func (s *Store) Forget(i int, earlier Outcome) {
	s.outcomes[i] = earlier
	for _, response := range s.responses {
		response[i] = math.NaN()
	}
	delete(s.reasons, i)
}
