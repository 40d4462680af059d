package doe

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"

	"github.com/doelab/doelab/internal/rng"
)

// A Run is one treatment on one instance. All three numbers count from 0.
type Run struct{ Instance, Treatment, Replicate int }

// A Plan is the numbered runs of an experiment, by instance, then treatment,
// then replicate, unless it is a [Sequence]. A nil or zero Plan has no runs.
type Plan struct {
	Design                *Design
	Instances, Replicates int
	// pairs has instance·Design.Len()+treatment for those that are run, or is nil for all.
	pairs []int
	// sequence lists the runs of a plan that has an order of its own, and places numbers them.
	sequence []Run
	places   map[Run]int
}

// Cross returns the plan that runs every treatment on every instance.
func Cross(d *Design, instances, replicates int) (*Plan, error) {
	if d.Len() == 0 {
		return nil, errNoDesign
	}
	if instances < 1 || replicates < 1 {
		return nil, errors.New("a plan needs at least one instance and one replicate")
	}
	if runs := float64(d.Len()) * float64(instances) * float64(replicates); runs > MaxRuns {
		return nil, fmt.Errorf("the plan has %.0f runs, and the limit is %d; use fewer levels, instances or replicates, or a fraction", runs, MaxRuns)
	}
	return &Plan{Design: d, Instances: instances, Replicates: replicates}, nil
}

// Partial returns the plan that runs on each instance the treatments listed for it.
func Partial(d *Design, treatments [][]int, replicates int) (*Plan, error) {
	if d.Len() == 0 {
		return nil, errNoDesign
	}
	p := &Plan{Design: d, Instances: len(treatments), Replicates: replicates}
	for instance, listed := range treatments {
		for _, t := range listed {
			if t < 0 || t >= d.Len() {
				return nil, fmt.Errorf("the design has no treatment number %d", t)
			}
			p.pairs = append(p.pairs, instance*d.Len()+t)
		}
	}
	slices.Sort(p.pairs)
	if p.pairs = slices.Compact(p.pairs); len(p.pairs) == 0 || replicates < 1 || replicates > MaxRuns/len(p.pairs) {
		return nil, fmt.Errorf("a plan must have 1 to %d runs", MaxRuns)
	}
	return p, nil
}

// Sequence returns the plan of some runs in the order given, so that adding runs leaves
// the numbers of the others as they were. Each run names its treatment by its place in
// treatments. The plan's design sorts those, and so numbers them anew.
func Sequence(factors []Factor, treatments []Treatment, instances int, runs []Run) (*Plan, error) {
	if len(runs) == 0 || len(runs) > MaxRuns {
		return nil, fmt.Errorf("a plan must have 1 to %d runs", MaxRuns)
	}
	d, err := Listed(factors, treatments)
	if err != nil {
		return nil, err
	}
	p := &Plan{Design: d, Instances: instances, places: make(map[Run]int, len(runs))}
	for i, r := range runs {
		isNegative := min(r.Instance, r.Treatment, r.Replicate) < 0
		if isNegative || r.Instance >= instances || r.Treatment >= len(treatments) || r.Replicate >= MaxRuns {
			return nil, fmt.Errorf("run %d has an instance, a treatment or a replicate that is out of range", i)
		}
		r.Treatment, _ = d.index(treatments[r.Treatment]) // the design lists them all
		if earlier, seen := p.places[r]; seen {
			return nil, fmt.Errorf("runs %d and %d are the same", earlier, i)
		}
		p.places[r] = i
		p.sequence = append(p.sequence, r)
		p.Replicates = max(p.Replicates, r.Replicate+1)
	}
	return p, nil
}

// IsCrossed reports whether every treatment runs on every instance.
func (p *Plan) IsCrossed() bool { return p.Len() > 0 && p.pairs == nil && p.sequence == nil }

// Len returns the number of runs.
func (p *Plan) Len() int {
	if p == nil || p.Design.Len() == 0 || p.Instances < 1 || p.Replicates < 1 {
		return 0
	}
	if p.sequence != nil {
		return len(p.sequence)
	}
	if p.pairs != nil {
		return len(p.pairs) * p.Replicates
	}
	return p.Instances * p.Design.Len() * p.Replicates
}

// Run returns run i, counted from 0. If there is none, all three numbers are -1.
func (p *Plan) Run(i int) Run {
	if i < 0 || i >= p.Len() {
		return Run{-1, -1, -1}
	}
	if p.sequence != nil {
		return p.sequence[i]
	}
	pair := i / p.Replicates
	if p.pairs != nil {
		pair = p.pairs[pair]
	}
	return Run{pair / p.Design.Len(), pair % p.Design.Len(), i % p.Replicates}
}

// Index returns the number of a run, if the plan has it.
func (p *Plan) Index(r Run) (int, bool) {
	if !p.spans(r) {
		return 0, false
	}
	if p.sequence != nil {
		i, found := p.places[r]
		return i, found
	}
	pair, found := r.Instance*p.Design.Len()+r.Treatment, true
	if p.pairs != nil {
		pair, found = slices.BinarySearch(p.pairs, pair)
	}
	return pair*p.Replicates + r.Replicate, found
}

// spans reports whether each of a run's numbers is within the plan's range.
func (p *Plan) spans(r Run) bool {
	return p != nil && min(r.Instance, r.Treatment, r.Replicate) >= 0 &&
		r.Instance < p.Instances && r.Treatment < p.Design.Len() && r.Replicate < p.Replicates
}

// Seed returns a run's seed, from 1 to 2³¹-1 so that any program takes it. It
// follows from the run's content, never from its place in a plan. With an empty
// treatment key all treatments share it: common random numbers.
func Seed(experiment uint64, instance string, replicate int, treatment string) int {
	return 1 + int(rng.Derive(experiment, instance, strconv.Itoa(replicate), treatment)%math.MaxInt32)
}

// A Shuffle is a random order of the numbers below N that takes no memory.
type Shuffle struct {
	N    int
	Seed uint64
}

// At returns the number in place k, or -1 unless 0 ≤ k < N.
func (s Shuffle) At(k int) int {
	if k < 0 || k >= s.N {
		return -1
	}
	// A Feistel network on the next even number of bits is applied until the result
	// falls below N. It must in the end, since a permutation comes back round to k.
	half := (bits.Len(uint(s.N)) + 1) / 2
	mask := uint64(1)<<half - 1
	for x := uint64(k); ; {
		for round := range uint64(6) {
			high, low := x>>half, x&mask
			x = low<<half | (high ^ rng.Mix(rng.Mix(s.Seed+round)+low)&mask)
		}
		if x < uint64(s.N) {
			return int(x)
		}
	}
}
