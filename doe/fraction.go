package doe

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/doelab/doelab/internal/rng"
)

// FractionOptions describe a fraction of treatments × instances.
type FractionOptions struct {
	Factors []Factor
	Rule    Rule
	// Features has, for each instance, its level of each feature whose interactions
	// with the factors matter, numbered from 0. Its length is the number of instances.
	// Every instance has the same number of features, which may be none.
	Features   [][]int
	Replicates int
	// MaxRuns is the cap. Every instance gets the same number of treatments.
	MaxRuns int
	Seed    uint64
}

// checkFeatures refuses features that are not a table of level numbers.
func checkFeatures(features [][]int) error {
	for instance, levels := range features {
		if len(levels) != len(features[0]) {
			return fmt.Errorf("instance %d has %d features, and instance 0 has %d; give each the same features",
				instance, len(levels), len(features[0]))
		}
		for _, level := range levels {
			if level < 0 || level >= MaxRuns {
				return fmt.Errorf("instance %d has a feature at level %d; number the levels from 0", instance, level)
			}
		}
	}
	return nil
}

// maxFraction is the most pairs of an instance and a treatment in a fraction.
const maxFraction = 2_000_000

// Fraction returns a plan within a cap on runs, or the whole plan if that fits.
//
// Levels occur equally often, as far as the number of runs and the rule allow.
// Starting from a random such plan, it exchanges levels between runs so as to
// even out the counts of every two, three and four columns. Even counts are what
// makes main effects and two-factor interactions orthogonal, so the plan estimates
// them nearly as well, run for run, as the full factorial would.
func Fraction(o FractionOptions) (*Plan, error) {
	if err := cmp.Or(checkLevels(o.Factors), checkFeatures(o.Features)); err != nil {
		return nil, err
	}
	instances := len(o.Features)
	if instances == 0 || o.Replicates < 1 || o.MaxRuns/o.Replicates < 2*instances {
		return nil, fmt.Errorf("%d runs are not enough for two treatments on each of %d instances with %d replicates; allow more runs, or use fewer of those", o.MaxRuns, instances, o.Replicates)
	}
	each := min(o.MaxRuns/o.Replicates/instances, MaxRuns)
	// With a rule, only listing the treatments tells how many there are.
	if whole, err := Full(o.Factors); err == nil && (o.Rule == nil || whole.Len() <= max(20*each, 100_000)) {
		if whole, err = Constrained(whole, o.Rule); err != nil {
			return nil, err
		}
		if whole.Len() <= each {
			return Cross(whole, instances, o.Replicates)
		}
	}
	if each*instances > maxFraction {
		return nil, fmt.Errorf("a fraction can have at most %d runs a replicate; lower the cap", maxFraction)
	}
	x := newExchanger(o, each)
	if err := x.start(); err != nil {
		return nil, err
	}
	if err := x.improve(); err != nil {
		return nil, err
	}
	return x.plan()
}

// An exchanger holds a fraction as rows of levels: the factors, then the
// instance, then its features.
type exchanger struct {
	FractionOptions
	each int
	rand *rng.Rand
	rows [][]int
	// effective has each row's treatment as the rule leaves it, and present a hash
	// of each with its instance, so that no run is planned twice.
	effective []Treatment
	present   map[uint64]bool
	// tables has, for each factor, the tables of counts that it is in.
	tables [][]*countTable
}

func newExchanger(o FractionOptions, each int) *exchanger {
	n := each * len(o.Features)
	x := &exchanger{FractionOptions: o, each: each, rand: rng.New(o.Seed), effective: make([]Treatment, n), present: map[uint64]bool{}}
	for r := range n {
		x.rows = append(x.rows, slices.Concat(make([]int, len(o.Factors)), []int{r / each}, o.Features[r/each]))
	}
	return x
}

func (x *exchanger) hash(r int, t Treatment) uint64 {
	h := uint64(r / x.each)
	for _, level := range t {
		h = rng.Mix(h+1) + uint64(level+1)
	}
	return h
}

// start deals the levels of each factor round the runs, shuffles them within
// each instance, and draws again whatever is forbidden or repeated.
func (x *exchanger) start() error {
	order := make([]int, x.each)
	for f, factor := range x.Factors {
		for first := 0; first < len(x.rows); first += x.each {
			for k, place := range x.rand.Perm(order) {
				x.rows[first+place][f] = (first + k) % len(factor.Levels)
			}
		}
	}
	for r, row := range x.rows {
		for attempt := 0; ; attempt++ {
			t, err := x.Rule.apply(row[:len(x.Factors)])
			if err != nil {
				return err
			}
			if t != nil && !x.present[x.hash(r, t)] {
				x.effective[r], x.present[x.hash(r, t)] = t, true
				break
			}
			if attempt > 1_000_000 {
				return errors.New("too few combinations of levels are allowed to fill the fraction; lower the cap, or forbid less")
			}
			f := x.rand.IntN(len(x.Factors))
			row[f] = x.rand.IntN(len(x.Factors[f].Levels))
		}
	}
	return nil
}

// A countTable counts the rows in each combination of some columns.
type countTable struct {
	columns, strides []int
	counts           []int32
	weight           int64
}

func (t *countTable) cell(row []int) (cell int) {
	for i, c := range t.columns {
		cell += row[c] * t.strides[i]
	}
	return cell
}

// maxTables bounds the work of one exchange: with many factors, the counts of
// four or even three columns are left to chance.
const maxTables = 3000

// tabulate makes a table for every few columns that include a factor. The
// instance is only paired with single factors, as a block is.
func (x *exchanger) tabulate() {
	instance := len(x.Factors)
	levels := make([]int, len(x.rows[0]))
	for _, row := range x.rows {
		for c, level := range row {
			levels[c] = max(levels[c], level+1)
		}
	}
	for f, factor := range x.Factors {
		levels[f] = len(factor.Levels)
	}
	x.tables = make([][]*countTable, len(x.Factors))
	sets := [][]int{nil}
	for _, weight := range []int64{10_000, 100, 3, 1} {
		var larger [][]int
		for _, set := range sets {
			for c := slices.Max(append([]int{-1}, set...)) + 1; c < len(levels); c++ {
				if (len(set) > 0 || c < instance) && !slices.Contains(set, instance) && (c != instance || len(set) == 1) {
					larger = append(larger, append(slices.Clone(set), c))
				}
			}
		}
		if sets = larger; len(sets) > maxTables && len(sets[0]) > 2 {
			return
		}
		for _, set := range sets {
			x.addTable(set, levels, weight)
		}
	}
}

func (x *exchanger) addTable(columns, levels []int, weight int64) {
	t, cells := &countTable{columns: columns}, 1
	for _, c := range columns {
		if t.strides, cells = append(t.strides, cells), cells*levels[c]; cells > 16*len(x.rows) {
			return // nearly every cell is empty whatever is done
		}
	}
	// A row too many distorts a cell more, the fewer rows a cell should have.
	t.counts, t.weight = make([]int32, cells), weight*int64(min(cells, len(x.rows)))
	if len(columns) == 1 {
		t.weight = weight * int64(len(x.rows))
	}
	for _, row := range x.rows {
		t.counts[t.cell(row)]++
	}
	for _, c := range columns {
		if c < len(x.Factors) {
			x.tables[c] = append(x.tables[c], t)
		}
	}
}

// set changes one level, and returns the change in the weighted sum of squared counts.
func (x *exchanger) set(r, f, level int) (change int64) {
	row := x.rows[r]
	for _, t := range x.tables[f] {
		from := t.cell(row)
		to := from + (level-row[f])*t.strides[slices.Index(t.columns, f)]
		t.counts[from]--
		change += t.weight * int64(t.counts[to]-t.counts[from])
		t.counts[to]++
	}
	row[f] = level
	return change
}

// improve tries random changes and keeps those that do no harm. Its effort
// depends on the size of the fraction alone, so the plan follows from the seed.
func (x *exchanger) improve() error {
	x.tabulate()
	work := 1
	for _, tables := range x.tables {
		work += len(tables)
	}
	for range min(300*len(x.rows), 15_000_000/work) * len(x.Factors) {
		f, r := x.rand.IntN(len(x.Factors)), x.rand.IntN(len(x.rows))
		rows, levels := []int{r}, []int{x.rand.IntN(len(x.Factors[f].Levels))}
		if kind := x.rand.IntN(8); kind > 0 { // a swap, mostly within the instance
			other := r/x.each*x.each + x.rand.IntN(x.each)
			if kind == 1 {
				other = x.rand.IntN(len(x.rows))
			}
			rows, levels = []int{r, other}, []int{x.rows[other][f], x.rows[r][f]}
		}
		if levels[0] != x.rows[r][f] {
			if err := x.try(f, rows, levels); err != nil {
				return err
			}
		}
	}
	return nil
}

// try gives some rows other levels of a factor, and undoes that if it is worse
// or not allowed.
func (x *exchanger) try(f int, rows, levels []int) error {
	var change int64
	for i, r := range rows {
		old := x.rows[r][f]
		change += x.set(r, f, levels[i])
		levels[i] = old
	}
	keep := change <= 0
	var treatments [2]Treatment
	for i := 0; i < len(rows) && keep; i++ {
		t, err := x.Rule.apply(x.rows[rows[i]][:len(x.Factors)])
		if err != nil {
			return err
		}
		treatments[i] = t
		keep = t != nil && (slices.Equal(t, x.effective[rows[i]]) || !x.present[x.hash(rows[i], t)]) &&
			(i == 0 || x.hash(rows[0], treatments[0]) != x.hash(rows[1], t))
	}
	for i, r := range rows {
		if !keep {
			x.set(r, f, levels[i])
			continue
		}
		delete(x.present, x.hash(r, x.effective[r]))
		x.effective[r], x.present[x.hash(r, treatments[i])] = treatments[i], true
	}
	return nil
}

func (x *exchanger) plan() (*Plan, error) {
	design, err := Listed(x.Factors, x.effective)
	if err != nil {
		return nil, err
	}
	chosen := make([][]int, len(x.Features))
	for r, t := range x.effective {
		i, _ := design.index(t) // it is listed
		chosen[r/x.each] = append(chosen[r/x.each], i)
	}
	return Partial(design, chosen, x.Replicates)
}
