package analysis

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// crossedTable has the columns instance, a, b and y. A run for which y returns NaN is absent.
func crossedTable(instances, as, bs int, y func(instance, a, b int) float64) *results.Table {
	t := &results.Table{Columns: []*results.Column{{Name: "instance"}, {Name: "a"}, {Name: "b"}, {Name: "y"}}}
	for cell := range instances * as * bs {
		levels := []int{cell / (as * bs), cell / bs % as, cell % bs}
		if value := y(levels[0], levels[1], levels[2]); !math.IsNaN(value) {
			for c, level := range levels {
				t.Columns[c].Add(fmt.Sprint(level))
			}
			t.Columns[3].Numbers = append(t.Columns[3].Numbers, value)
		}
	}
	return t
}

func comparisonsOf(t *testing.T, table *results.Table, o Options, factors ...string) *Rivalry {
	t.Helper()
	o.Response = "y"
	o.Factors = factors
	o.Block = "instance"
	o.Instance = "instance"
	m, err := fitMeasured(table, o)
	expect.OK(t, err)
	return compareLevels(m)
}

func wantSame[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func tallyOf(d Duel) []int { return []int{d.Wins, d.Ties, d.Losses, d.Missing} }

func TestProfilesByHand(t *testing.T) {
	times := [][]float64{{1, 2}, {8, 2}, {3, 3}, {5, math.NaN()}}
	table := crossedTable(4, 2, 1, func(i, a, _ int) float64 { return times[i][a] })
	never := math.Inf(1)
	c := comparisonsOf(t, table, Options{}, "a").Contests[0]
	wantSame(t, "ratios", c.Gaps, [][]float64{{1, 4, 1, 1}, {2, 1, 1, never}})
	wantSame(t, "wins", tallyOf(c.Duels[0]), []int{1, 1, 1, 1})
	gaps, shares := c.Profile(1)
	wantSame(t, "profile", [][]float64{gaps, shares}, [][]float64{{1, 2}, {0.5, 0.75}})

	c = comparisonsOf(t, table, Options{Maximise: true}, "a").Contests[0]
	wantSame(t, "ratios when maximising", c.Gaps, [][]float64{{2, 1, 1, 1}, {1, 4, 1, never}})
	c = comparisonsOf(t, table, Options{Reference: "best-found"}, "a").Contests[0]
	wantSame(t, "differences of RPD", c.Gaps, [][]float64{{0, 300, 0, 0}, {100, 0, 0, never}})
	table.Columns[3].Numbers[0] = 0
	c = comparisonsOf(t, table, Options{}, "a").Contests[0]
	wantSame(t, "differences, given a 0", c.Gaps, [][]float64{{0, 6, 0, 0}, {2, 0, 0, never}})
}

func TestWinsEqualThoseOfWholeNumbersInAnyUnit(t *testing.T) {
	rapid.Check(t, func(p *rapid.T) {
		values := rapid.SliceOfN(rapid.IntRange(1000, 1003), 36, 36).Draw(p, "values")
		unit := rapid.SampledFrom([]float64{0.1, 1e-17, 1.0 / 3, 7e15}).Draw(p, "unit")
		reference := rapid.SampledFrom([]string{"", "best-found", "rdi"}).Draw(p, "reference")
		want := make([]int, 4)
		for i := 0; i < len(values); i += 6 {
			v := values[i:]
			lead := v[0] + v[1] + v[2] - v[3] - v[4] - v[5]
			want[1+max(-1, min(1, lead))]++
		}
		table := crossedTable(6, 2, 3, func(i, a, b int) float64 { return unit * float64(values[6*i+3*a+b]) })
		got := comparisonsOf(t, table, Options{Reference: reference}, "a", "b").Contests[0].Duels[0]
		if !cmp.Equal(tallyOf(got), want) {
			p.Fatalf("%+v, want %v", got, want)
		}
	})
}

// Only b has an effect here, so any win of a level of a would be the design's doing.
func TestLevelsMeetUnderTheSameSettings(t *testing.T) {
	design := func(isRun func(i, a, b int) bool) *results.Table {
		return crossedTable(12, 2, 3, func(i, a, b int) float64 {
			if !isRun(i, a, b) {
				return math.NaN()
			}
			return float64(1 + i + 10*b)
		})
	}
	forbidden := design(func(_, a, b int) bool { return a+b < 3 })
	c := comparisonsOf(t, forbidden, Options{}, "a", "b").Contests[0]
	wantSame(t, "wins beside a forbidden treatment", tallyOf(c.Duels[0]), []int{0, 12, 0, 0})
	wantSame(t, "partial", c.Partial, true)

	fraction := design(func(i, a, b int) bool { return (i+a+b)%2 == 0 })
	for _, c := range comparisonsOf(t, fraction, Options{}, "a", "b").Contests {
		wantSame(t, c.Factor+" unmatched in a fraction", c.Unmatched, true)
	}
}

func TestAConditionalFactorIsComparedWhereItApplies(t *testing.T) {
	table := crossedTable(4, 2, 2, func(i, a, b int) float64 {
		return float64(i) + [][]float64{{5, math.NaN()}, {2, 10}}[a][b]
	})
	for row := range table.Rows() {
		if table.Columns[1].Text(row) == "0" {
			table.Columns[2].Codes[row] = results.Missing
		}
	}
	contests := comparisonsOf(t, table, Options{Conditional: []string{"b"}}, "a", "b").Contests
	wantSame(t, "nested in a", strings.Join(contests[0].Nested, ","), "b")
	wantSame(t, "5 against the mean of 2 and 10", tallyOf(contests[0].Duels[0]), []int{4, 0, 0, 0})
	wantSame(t, "2 against 10", contests[1].Gaps[1][0], 5)
}

func TestSharesFindAKnownTruth(t *testing.T) {
	// Effects of ±0.3, ±0.15 and, between a and b, ±0.15 have variances as 4 : 1 : 1. The
	// idle factor c acts at random on each instance, which the pooled test takes for an effect.
	const draws = 40
	random := rng.New(3)
	mean := make([]Share, 3)
	for range draws {
		onInstance := make([]float64, 60*3)
		for i := range onInstance {
			onInstance[i] = 0.5 * random.Normal()
		}
		c := &results.Column{Name: "c"}
		table := crossedTable(60, 2, 2, func(int, int, int) float64 { return 0 })
		var rows []int32
		var y []float64
		for row := range 3 * table.Rows() {
			cell := row / 3
			a := float64(cell/2%2*2 - 1)
			b := float64(cell%2*2 - 1)
			rows = append(rows, int32(cell))
			c.Add(fmt.Sprint(row % 3))
			y = append(y, float64(cell/4)+0.3*a+0.15*b+0.15*a*b+onInstance[cell/4*3+row%3]+0.5*random.Normal())
		}
		table = table.Select(rows)
		table.Columns[3].Numbers = y
		table.Columns = append(table.Columns, c)
		for f, s := range comparisonsOf(t, table, Options{}, "a", "b", "c").Shares {
			mean[f].Alone += s.Alone / draws
			mean[f].WithInteractions += s.WithInteractions / draws
		}
	}
	t.Log(mean)
	for f, want := range [][2]float64{{4. / 6, 5. / 6}, {1. / 6, 2. / 6}, {0, 0}} {
		expect.Near(t, fmt.Sprint("share alone of factor ", f), mean[f].Alone, want[0], 0.035, 1)
		expect.Near(t, fmt.Sprint("whole share of factor ", f), mean[f].WithInteractions, want[1], 0.035, 1)
	}
}

func TestNoiseIsNotShared(t *testing.T) {
	const draws = 200
	random := rng.New(4)
	shared := 0
	for range draws {
		table := crossedTable(10, 3, 3, func(i, _, _ int) float64 { return float64(i) + random.Normal() })
		if !comparisonsOf(t, table, Options{}, "a", "b").OnlyNoise {
			shared++
		}
	}
	if shared > draws*8/100 {
		t.Errorf("noise was shared out in %d of %d draws, at a nominal 5%%", shared, draws)
	}
}

func TestABlankReplicateIsNotSolvedByTheOthers(t *testing.T) {
	table := crossedTable(3, 2, 2, func(i, a, replicate int) float64 { return float64(1 + i + a + replicate) })
	table.Columns[3].Numbers[1] = math.NaN()
	c := comparisonsOf(t, table, Options{Failures: "drop"}, "a").Contests[0]
	wantSame(t, "gaps", c.Gaps[0], []float64{math.Inf(1), 1, 1})
	c = comparisonsOf(t, table, Options{Failures: "drop", Where: "b == 0"}, "a").Contests[0]
	wantSame(t, "gaps, if a condition leaves that row out", c.Gaps[0], []float64{1, 1, 1})
}
