package analysis

import (
	"fmt"
	"math"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

// In this table the means of a, b, c and d are 1, 1.01, 2 and 3, with a standard
// error of 0.026. Size has no effect, and on size 1, a and d change places.
func claimsTable(crossing bool) *results.Table {
	t := &results.Table{Columns: []*results.Column{{Name: "x"}, {Name: "size"}, {Name: "y"}}}
	for row := range 64 {
		level, size, means := row%4, row/4%2, []float64{1, 1.01, 2, 3}
		if crossing && size == 1 {
			means[0], means[3] = means[3], means[0]
		}
		t.Columns[0].Add("abcd"[level : level+1])
		t.Columns[1].Add(fmt.Sprint(size))
		t.Columns[2].Numbers = append(t.Columns[2].Numbers, means[level]+0.1*float64(row/8%2*2-1))
	}
	return t
}

func TestAMeanIsJudgedByItsOwnSpread(t *testing.T) {
	table := claimsTable(false)
	for row := 3; row < 64; row += 4 { // level d becomes 3 ± 10
		table.Columns[2].Numbers[row] = 3 + 100*(table.Columns[2].Numbers[row]-3)
	}
	r, err := Analyze(table, Options{Response: "y", Factors: []string{"x"}})
	expect.OK(t, err)
	for level, want := range map[string]Verdict{"c": NotReproduced, "d": Inconclusive} {
		if j := r.Judge(Claim{Factor: "x", Level: level, Mean: new(6.0), Tolerance: 2.5}, ""); j.Verdict != want {
			t.Errorf("%s: %s, %s; want %s", level, j.Verdict, j.Measured, want)
		}
	}
}

func TestVerdicts(t *testing.T) {
	options := Options{Response: "y", Factors: []string{"x"}, By: []string{"size"}}
	r, err := Analyze(claimsTable(false), options)
	expect.OK(t, err)
	for want, claims := range map[Verdict][]Claim{
		Reproduced: {
			{Best: "a", Where: "x!=b"}, {Worst: "d"}, {Order: [][]string{{"a", "b"}, {"c"}, {"d"}}}, {Order: [][]string{{"a"}, {"c"}}, Test: "mann-whitney"},
			{Same: []string{"a", "b"}, Tolerance: 0.2}, {Significant: new(true)},
			{Factor: "size", Significant: new(false), Tolerance: 0.2}, {Factor: "size:x", Significant: new(false), Tolerance: 0.3},
			{Level: "c", Mean: new(2.05), Tolerance: 0.15}, {Level: "d", Mean: new(4.0), Ratio: 1.5}, {FOrder: [][]string{{"x"}, {"size"}}},
		},
		Consistent: {
			{Best: "a", Tolerance: 0.1}, {Best: "b", Tolerance: 0.1}, {Order: [][]string{{"a"}, {"b"}}, Tolerance: 0.1},
			{Same: []string{"a", "b"}, PaperRuns: 64}, {Factor: "size", Significant: new(false), PaperRuns: 64},
			{Level: "c", Mean: new(2.1), Tolerance: 0.15}, {Level: "c", Mean: new(2.1), Ratio: 1.06},
		},
		NotReproduced: {
			{Best: "c"}, {Worst: "a"}, {Order: [][]string{{"a"}, {"d"}, {"c"}}}, {Same: []string{"b", "c"}}, {Significant: new(false)},
			{Factor: "size", Significant: new(true), Tolerance: 0.2}, {Level: "c", Mean: new(3.5), Ratio: 1.5}, {FOrder: [][]string{{"size"}, {"x"}}},
		},
		Inconclusive: {
			{Best: "a"}, {Best: "b", Tolerance: 0.05}, {Same: []string{"a", "b"}}, {Factor: "size", Significant: new(false)},
			{Same: []string{"a", "b"}, PaperRuns: 65}, {Same: []string{"a", "b"}, PaperRuns: 64, Where: "size=0"},
			{Best: "b"}, {Order: [][]string{{"a"}, {"b"}}}, {Same: []string{"a", "b"}, Tolerance: 0.02}, {Factor: "size", Significant: new(true)},
			{Level: "c", Mean: new(2.12), Tolerance: 0.1}, {Best: "a", Profiles: []string{"paper"}}, {Best: "a", Where: "size=7"},
		},
	} {
		for _, c := range claims {
			if c.Claim = "it is so"; c.Factor == "" {
				c.Factor = "x"
			}
			expect.OK(t, c.Check(map[string][]string{"x": {"a", "b", "c", "d"}, "size": {"0", "1"}}))
			if j := r.Judge(c, "quick"); j.Verdict != want {
				t.Errorf("%+v is %s (%s), want %s", c, j.Verdict, j.Measured, want)
			}
		}
	}
	r, err = Analyze(claimsTable(true), options)
	expect.OK(t, err)
	for where, want := range map[string]Verdict{"size=0": Reproduced, "size=1": NotReproduced} {
		if j := r.Judge(Claim{Factor: "x", Worst: "d", Where: where}, ""); j.Verdict != want {
			t.Errorf("%s: %+v", where, j)
		}
	}
}

// Half of the runs of level a fail. The others average 1, so at a price of 10 its mean is 5.5.
func TestANarrowedClaimCountsFailures(t *testing.T) {
	table := claimsTable(false)
	outcomes := &Outcomes{Complete: true}
	for row := 32; row < 64; row += 4 {
		table.Columns[2].Numbers[row] = math.NaN()
		outcomes.Failures = append(outcomes.Failures, Failure{Row: row})
	}
	for failures, want := range map[string]string{"drop": `^a: 1\.0+,`, "10": `^a: 5\.50*,`} {
		for _, where := range []string{"", "size=0"} {
			options := Options{Response: "y", Factors: []string{"x"}, Where: where, Failures: failures, Outcomes: outcomes}
			r, err := Analyze(table, options)
			expect.OK(t, err)
			expect.Match(t, r.Judge(Claim{Factor: "x", Best: "a", Where: "x=a,c"}, "").Measured, want)
		}
	}
}

func TestACauseGoesOnlyWithARefutationThatTheProfileCanMake(t *testing.T) {
	r, err := Analyze(claimsTable(false), Options{Response: "y", Factors: []string{"x"}})
	expect.OK(t, err)
	for _, c := range []struct {
		worst, profile, cause string
		deferred              bool
	}{
		{"a", "paper", "Unexplained", false},
		{"d", "paper", "", false},
		{"a", "quick", "", true},
	} {
		j := r.Judge(Claim{Factor: "x", Worst: c.worst, Cause: "Unexplained", Profiles: []string{"paper"}}, c.profile)
		if j.Cause != c.cause || j.Deferred != c.deferred {
			t.Errorf("%+v: %+v", c, j)
		}
	}
}

// Size 1 is 10 worse than size 0, which blocks of one size each would hide.
func TestAClaimMayDropTheBlock(t *testing.T) {
	table := claimsTable(false)
	blocks := &results.Column{Name: "instance"}
	for row := range 64 {
		blocks.Add(fmt.Sprint(row / 4))
		table.Columns[2].Numbers[row] += float64(10 * (row / 4 % 2))
	}
	table.Columns = append(table.Columns, blocks)
	r, err := Analyze(table, Options{Response: "y", Factors: []string{"x"}, By: []string{"size"}, Block: "instance"})
	expect.OK(t, err)
	for block, want := range map[string]Verdict{"": Inconclusive, "none": Reproduced} {
		if j := r.Judge(Claim{FOrder: [][]string{{"size"}, {"x"}}, Block: block}, ""); j.Verdict != want {
			t.Errorf("block %q: %+v", block, j)
		}
	}
}
