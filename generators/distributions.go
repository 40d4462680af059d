package generators

import (
	"math"

	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/solver/flowshop"
)

// A distribution is a way to draw the processing times of a flowshop.
type distribution func(jobs, machines, seed int) (*flowshop.Instance, error)

const defaultDistribution = "taillard"

// Distributions returns the names that a flowshop's [Recipe] may list, the default first.
func Distributions() []string { return []string{defaultDistribution, "uniform", "normal"} }

// distributions are Taillard's (1993), and Iyer and Saxena's (2004) two.
//
// In the latter, each job first draws the parameters of its own
// distribution. The paper does not give their ranges, so these are our choice.
var distributions = map[string]distribution{
	defaultDistribution: Taillard,
	// Times are uniform on 1 to A, for an A from 10 to 1,000.
	"uniform": perJob(func(r *rng.Rand, times []int) {
		longest := 10 + r.IntN(991)
		for i := range times {
			times[i] = 1 + r.IntN(longest)
		}
	}),
	// Times are the sizes of normal deviates, rounded up, with a mean from 0 to
	// 1,000 and a variance from 0 to 250,000.
	"normal": perJob(func(r *rng.Rand, times []int) {
		mean, deviation := float64(1000*r.Float64()), math.Sqrt(250_000*r.Float64())
		for i := range times {
			times[i] = 1 + int(math.Abs(mean+float64(deviation*r.Normal())))
		}
	}),
}

func perJob(fill func(r *rng.Rand, times []int)) distribution {
	return func(jobs, machines, seed int) (*flowshop.Instance, error) {
		r, times := rng.New(uint64(seed)), matrix(jobs, machines)
		for _, row := range times {
			fill(r, row)
		}
		return flowshop.New(times)
	}
}
