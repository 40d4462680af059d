package operators

import (
	"sort"

	"github.com/doelab/doelab/internal/rng"
)

// A Selection picks a parent from a population of a size, sorted best first.
type Selection func(r *rng.Rand, size int) int

// Tournament picks the better of two different members.
func Tournament(r *rng.Rand, size int) int {
	a, b := TwoPositions(r, size)
	return min(a, b)
}

// TournamentOf returns the selection that picks the best of so many different members.
func TournamentOf(contestants int) Selection {
	if contestants == 2 {
		return Tournament
	}
	return func(r *rng.Rand, size int) int { return BestOf(r, size, contestants) }
}

// Ranking picks the k-th worst with probability 2k/(size·(size+1)), as in Reeves (1995).
func Ranking(r *rng.Rand, size int) int { return Tournament(r, size+1) }

// Truncation picks any of the best 30%.
func Truncation(r *rng.Rand, size int) int { return r.IntN(max(1, size*3/10)) }

// BestOf picks the best of so many different members.
func BestOf(r *rng.Rand, size, contestants int) int {
	for i := range size {
		if r.IntN(size-i) < contestants {
			return i
		}
	}
	return 0
}

// A Roulette picks in proportion to weights. It holds their running totals.
type Roulette []float64

// Weigh sets the weight of each of its places.
func (w Roulette) Weigh(weight func(i int) float64) {
	total := 0.0
	for i := range w {
		total += weight(i)
		w[i] = total
	}
}

// Spin picks a place. If no place has any weight, all are equal.
func (w Roulette) Spin(r *rng.Rand) int {
	if w[len(w)-1] <= 0 {
		return r.IntN(len(w))
	}
	x := r.Float64() * w[len(w)-1]
	return sort.Search(len(w)-1, func(i int) bool { return w[i] > x })
}
