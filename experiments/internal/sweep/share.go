package sweep

import (
	"slices"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/experiments/internal/runner"
	"github.com/doelab/doelab/experiments/internal/strategy"
)

// runOrder is the random order of a plan's runs, which keeps a drifting machine
// from favouring any treatment.
func runOrder(p *plan.Plan) doe.Shuffle {
	return doe.Shuffle{N: p.Runs.Len(), Seed: uint64(p.Spec.Seed)}
}

// share returns the runs that a sweep answers for, in the order to make them.
func share(p *plan.Plan, o Options) []int32 {
	if o.Runs != nil {
		return convert[int32](o.Runs)
	}
	order := runOrder(p)
	runs := make([]int32, order.N)
	for k := range runs {
		runs[k] = int32(order.At(k))
	}
	if o.Shards == 0 {
		return runs
	}
	return divide(p, runs, o.Shards)[o.Shard-1]
}

func convert[To, From int | int32](runs []From) []To {
	converted := make([]To, len(runs))
	for k, i := range runs {
		converted[k] = To(i)
	}
	return converted
}

// divide cuts runs, in their order, into shares of about equal weight. A run goes
// to the share that its middle falls in.
func divide(p *plan.Plan, runs []int32, shares int) [][]int32 {
	total := 0.0
	for _, i := range runs {
		total += p.Weight(int(i))
	}
	parts := make([][]int32, shares)
	before := 0.0
	for _, i := range runs {
		weight := p.Weight(int(i))
		middle := (before + weight/2) / total
		share := min(shares-1, int(middle*float64(shares)))
		parts[share] = append(parts[share], i)
		before += weight
	}
	return parts
}

// missing returns the runs of the share that may yet be made.
func (s *sweep) missing() []int32 {
	var runs []int32
	for _, i := range s.share {
		if s.need(int(i)) != strategy.Never {
			runs = append(runs, i)
		}
	}
	return runs
}

// needed returns the runs of the share that can be made now.
func (s *sweep) needed() []int32 {
	return slices.DeleteFunc(s.missing(), func(i int32) bool { return s.need(int(i)) != strategy.Now })
}

// Pack divides the runs that can be made now into at most so many lists that
// take about the same time, for [Options.Runs].
func Pack(p *plan.Plan, r runner.Runner, o Options, lists int) ([][]int, error) {
	s, err := foresee(p, r, o)
	if err != nil {
		return nil, err
	}
	var packed [][]int
	for _, part := range divide(s.plan, s.needed(), min(max(lists, 1), maxShards)) {
		if part != nil {
			packed = append(packed, convert[int](part))
		}
	}
	return packed, nil
}
