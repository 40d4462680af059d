package anova

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/groups"
)

// The limits of a model.
const (
	// MaxLevels is the most levels of a factor. A block may have any number.
	MaxLevels = 2_000
	// MaxTerms is the most terms.
	MaxTerms = 500
	// MaxCells is the most combinations of levels in one term.
	MaxCells = 1_000_000
	// MaxColumns is the most degrees of freedom, the block aside, when the data
	// are not balanced.
	MaxColumns = 4_000
)

// A design is a checked model: a centred response, factors whose relations are
// known, and the terms that can be fitted.
type design struct {
	y        []float64
	centre   float64
	factors  []*factor
	block    *Factor
	terms    []*term
	warnings []advice.Message
	// hierarchical is set when each term comes with all its margins.
	hierarchical bool
}

type factor struct {
	Factor
	// conditional is set when the factor is inactive in some observations. Its
	// governors are the factors that have a level at which it is never active.
	conditional bool
	governors   []int
	// ancestors are the factors that this one is nested in.
	ancestors []int
	// between is set when the factor is constant within each block.
	between bool
	first   []int32 // an observation at each level
}

func (d *design) warn(format string, args ...any) {
	d.warnings = append(d.warnings, advice.New(format, args...))
}

func (d *design) note(format string, args ...any) {
	d.warnings = append(d.warnings, advice.Notef(format, args...))
}

func newDesign(m Model) (*design, error) {
	d, err := newFactors(m)
	if err != nil {
		return nil, err
	}
	return d, d.chooseTerms(m)
}

// newFactors returns a design that has no terms yet.
func newFactors(m Model) (*design, error) {
	if len(m.Response) == 0 {
		return nil, errors.New("there are no observations")
	}
	if m.Type < 0 || m.Type > TypeIII {
		return nil, fmt.Errorf("there are no sums of squares of type %d; use 1, 2 or 3", int(m.Type))
	}
	d := &design{y: slices.Clone(m.Response), block: m.Block}
	if err := d.centreResponse(); err != nil {
		return nil, err
	}
	names := map[string]bool{}
	if m.Block != nil {
		if err := checkBlock(*m.Block, len(d.y)); err != nil {
			return nil, err
		}
		names[m.Block.Name] = true
	}
	for _, given := range m.Factors {
		if len(given.Levels) > MaxLevels {
			return nil, fmt.Errorf("factor %s has %d levels, and the limit is %d; make it the block, or leave it out if it is a measurement", given.Name, len(given.Levels), MaxLevels)
		}
		f, err := newFactor(given, len(d.y))
		if err != nil {
			return nil, err
		}
		if names[f.Name] {
			return nil, fmt.Errorf("%s is in the model twice; name it once", f.Name)
		}
		names[f.Name], d.factors = true, append(d.factors, f)
	}
	d.relateFactors()
	return d, nil
}

func checkBlock(given Factor, observations int) error {
	block, err := newFactor(given, observations)
	if err == nil && block.conditional {
		return fmt.Errorf("the block %s must apply to every observation", block.Name)
	}
	return err
}

// unusable reports whether x is NaN, or so large that a sum of squares may overflow.
func unusable(x float64) bool { return !(math.Abs(x) <= 1e150) }

// centreResponse subtracts the mean in two steps, the first of them exact when
// the values share leading digits.
func (d *design) centreResponse() error {
	origin, sum := d.y[0], 0.0
	for i, y := range d.y {
		if unusable(y) {
			return fmt.Errorf("observation %d is %v; leave it out", i+1, y)
		}
		d.y[i] -= origin
		sum += d.y[i]
	}
	mean := sum / float64(len(d.y))
	for i := range d.y {
		d.y[i] -= mean
	}
	d.centre = origin + mean
	return nil
}

func newFactor(given Factor, observations int) (*factor, error) {
	if err := given.Check(observations); err != nil {
		return nil, err
	}
	f := &factor{Factor: given, first: slices.Repeat([]int32{-1}, len(given.Levels))}
	for row, code := range f.Codes {
		switch {
		case code == Inactive:
			f.conditional = true
		case f.first[code] < 0:
			f.first[code] = int32(row)
		}
	}
	if unused := slices.Index(f.first, -1); unused >= 0 {
		return nil, fmt.Errorf("level %s of %s has no observations; leave it out", f.Levels[unused], f.Name)
	}
	return f, nil
}

// relateFactors finds which factors are nested in which, and which govern which.
func (d *design) relateFactors() {
	for i, f := range d.factors {
		f.between = d.block != nil && determines(*d.block, f.Factor)
		for j, other := range d.factors {
			switch {
			case i == j || len(other.Levels) < 2:
			case f.conditional:
				// One that is never active together with it is a rival, not a governor.
				if where := other.levelsWhere(f); slices.Contains(where, false) && slices.Contains(where, true) {
					f.governors = append(f.governors, j)
				}
			case other.conditional:
			// Of two factors that determine each other, the later is nested in the earlier.
			case len(f.Levels) > len(other.Levels) || len(f.Levels) == len(other.Levels) && j < i:
				if determines(f.Factor, other.Factor) {
					f.ancestors = append(f.ancestors, j)
				}
			}
		}
	}
}

// determines reports whether each level of a occurs with one level of b only.
func determines(a, b Factor) bool {
	const unseen = Inactive - 1
	partner := slices.Repeat([]int32{unseen}, len(a.Levels))
	for row, code := range a.Codes {
		if partner[code] != unseen && partner[code] != b.Codes[row] {
			return false
		}
		partner[code] = b.Codes[row]
	}
	return true
}

// levelsWhere marks the levels of f that occur while another factor is active.
func (f *factor) levelsWhere(active *factor) []bool {
	occurs := make([]bool, len(f.Levels))
	for row, code := range f.Codes {
		if code != Inactive && active.Codes[row] != Inactive {
			occurs[code] = true
		}
	}
	return occurs
}

func (d *design) names(factors []int) []string {
	names := make([]string, len(factors))
	for i, f := range factors {
		names[i] = d.factors[f].Name
	}
	return names
}

func (f Factor) key() groups.Key { return groups.Key{Codes: f.Codes, Levels: len(f.Levels)} }

func (d *design) keys(factors []int) []groups.Key {
	keys := make([]groups.Key, len(factors))
	for i, f := range factors {
		keys[i] = d.factors[f].key()
	}
	return keys
}

// group sorts the observations into the combinations of some factors.
func (d *design) group(factors []int) groups.Grouping { return groups.Of(len(d.y), d.keys(factors)...) }

// balanced reports whether marginal sums are enough: every combination of the
// block and the factors occurs equally often, and no margin is left out.
func (d *design) balanced() bool {
	var keys []groups.Key
	if d.block != nil {
		keys = append(keys, d.block.key())
	}
	for _, f := range d.factors {
		if f.conditional {
			return false
		}
		keys = append(keys, f.key())
	}
	cells := 1
	for _, key := range keys {
		if cells *= key.Levels; cells > len(d.y) {
			return false
		}
	}
	if !d.hierarchical || len(d.y)%cells != 0 {
		return false
	}
	counts := groups.Of(len(d.y), keys...).Count
	return len(counts) == cells && slices.Min(counts) == slices.Max(counts)
}
