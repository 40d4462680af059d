package analysis

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results"
)

func numbers(name string, values ...float64) *results.Column {
	return &results.Column{Name: name, Numbers: values}
}

func tableOf(columns ...*results.Column) *results.Table { return &results.Table{Columns: columns} }

func TestMalformedTables(t *testing.T) {
	x, y := numbers("x", 1, 1, 2), numbers("y", 1, 2, 3)
	for want, table := range map[string]*results.Table{
		"no table":         nil,
		"unknown column":   {},
		"column 2 .* nil":  tableOf(x, nil, y),
		"y has 2 rows.* 3": tableOf(x, numbers("y", 1, 2)),
		"x has 3 rows.* 2": tableOf(numbers("y", 1, 2), x),
		"n has 1 rows":     tableOf(x, y, numbers("n", 20)),
		"no level 1 .*row": tableOf(y, &results.Column{Name: "x", Levels: []string{"a"}, Codes: []int32{0, 0, 1}}),
		"no row has":       tableOf(numbers("x"), numbers("y")),
	} {
		_, err := Analyze(table, Options{Response: "y", Factors: []string{"x"}})
		expect.Error(t, err, want)
	}
}

func TestBadOptions(t *testing.T) {
	for key, o := range map[string]Options{
		"factors":     {Factors: []string{""}},
		"by":          {By: []string{""}},
		"table_stats": {TableStats: []string{""}},
		"detect":      {Detect: math.Inf(1)},
		"alpha":       {Alpha: math.NaN()},
		"transform":   {Transform: "sqrt"},
	} {
		o.Response = "y"
		_, err := Analyze(claimsTable(false), o)
		if fault, ok := errors.AsType[*OptionError](err); !ok || fault.Key != key {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

func TestEveryListedValueWorks(t *testing.T) {
	table := runs(4, 2, func(i, a, r int) float64 { return float64(1 + i*a + r) })
	for _, average := range Averages() {
		for _, transform := range Transforms() {
			o := Options{Block: "instance", Average: average, Transform: transform, Tests: Tests(), TableStats: TableStats()}
			r := analyze(t, table, o)
			if len(r.Rankings)+len(r.PairTests) != len(Tests()) || (r.FitLabel == "y") != (transform == "none") {
				t.Errorf("%s, %s: %s with %v and %v", average, transform, r.FitLabel, r.Rankings, r.PairTests)
			}
		}
	}
}

func TestResultsWithoutAnAnalysis(t *testing.T) {
	for _, r := range []*Result{nil, {}, {Options: Options{By: []string{"n"}}}} {
		if r.OneTreatment() || len(r.Controllable())+len(r.Recommended())+len(r.ResidualsInOrder()) > 0 {
			t.Errorf("%+v has content", r)
		}
		j := r.Judge(Claim{Factor: "x", Best: "a", Where: "x=a"}, "")
		if j.Verdict != Inconclusive || r.VerdictOn(Normality) != Unknown {
			t.Errorf("%+v", j)
		}
	}
}

func TestMalformedClaimsAreInconclusive(t *testing.T) {
	r, err := Analyze(claimsTable(false), Options{Response: "y", Factors: []string{"x"}})
	expect.OK(t, err)
	for want, c := range map[string]Claim{
		"exactly one":     {Factor: "x"},
		"name the factor": {Best: "a"},
		"needs its level": {Factor: "x", Mean: new(1.0), Tolerance: 1},
		"must be numbers": {Factor: "x", Level: "a", Mean: new(math.NaN()), Tolerance: 1},
		"two or more":     {Factor: "x", Order: [][]string{{}, {}}},
		"more entries":    {Factor: "x", Same: []string{}},
		"is empty":        {Factor: "x", Same: []string{"a", ""}},
		"no mean of":      {Factor: "x", Best: "z"},
		"unknown factor":  {Factor: "z", Best: "a"},
		"unknown value":   {Factor: "x", Order: [][]string{{"a"}, {"b"}}, Test: "sign"},
	} {
		j := r.Judge(c, "")
		expect.Match(t, string(j.Verdict)+": "+j.Measured, "^inconclusive.*"+want)
	}
}

func TestClaimsOnOneTreatment(t *testing.T) {
	// The mean is 3, and its standard error √(2.5/5) = 0.71. R's t.test gives the interval 1.04 to 4.96.
	table := tableOf(numbers("d", 4, 4, 4, 4, 4), numbers("y", 1, 2, 3, 4, 5))
	r, err := Analyze(table, Options{Response: "y", Factors: []string{"d"}})
	expect.OK(t, err)
	for mean, want := range map[float64]Verdict{3.4: Consistent, 5.4: Inconclusive, 5.5: NotReproduced} {
		j := r.Judge(Claim{Factor: "d", Level: "4", Mean: &mean, Tolerance: 0.5}, "")
		expect.Match(t, string(j.Verdict)+": "+j.Measured, "^"+string(want)+`: 3.00 \(standard error 0.71;`)
	}
	for _, c := range []Claim{{Factor: "d", Best: "4"}, {Assumptions: true}, {FOrder: [][]string{{"d"}, {"n"}}}} {
		j := r.Judge(c, "")
		expect.Match(t, string(j.Verdict)+": "+j.Measured, "^inconclusive.*one treatment")
	}
}

func TestTwoTreatmentsStillNeedAResidual(t *testing.T) {
	_, err := Fit(tableOf(numbers("d", 2, 4), numbers("y", 1, 2)), Options{Response: "y", Factors: []string{"d"}})
	if !errors.Is(err, anova.ErrNoResidual) {
		t.Errorf("got %v", err)
	}
}

// Small tables with gaps meet the corners: one level, no level, one row, no residual.
func TestAnySmallTableGivesAResultOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pick := func(from ...string) string { return rapid.SampledFrom(from).Draw(t, "choice") }
		some := func(from ...string) []string {
			return rapid.SliceOfDistinct(rapid.SampledFrom(from), rapid.ID).Draw(t, "choices")
		}
		table := tableOf()
		rows := rapid.IntRange(1, 12).Draw(t, "rows")
		for _, name := range []string{"a", "b", "n", "instance", "y"} {
			cell := rapid.SampledFrom([]string{"1", "2", "3", ""}[:rapid.IntRange(1, 4).Draw(t, "levels")])
			c := &results.Column{Name: name}
			for range rows {
				c.Add(cell.Draw(t, name))
			}
			table.Columns = append(table.Columns, c)
		}
		r, err := Analyze(table, Options{
			Response: "y", Factors: some("a", "b"), By: some("n"), Conditional: some("a", "b"), Within: some("n", "a"),
			Block: pick("", "instance"), Instance: pick("", "instance"), Average: pick(Averages()...),
			Transform: pick(Transforms()...), Tests: some(Tests()...), Detect: float64(len(some("yes"))),
		})
		if err != nil {
			return
		}
		if r.Fit == nil && (!r.OneTreatment() || len(r.Summaries) == 0) {
			t.Fatalf("neither a model nor a summary of one treatment: %+v", r)
		}
		for _, c := range []Claim{{Best: "1"}, {Significant: new(true)}, {Level: "1", Mean: new(2.0), Ratio: 2}} {
			c.Factor, c.Where = "a", pick("", "a=1")
			if j := r.Judge(c, ""); j.Measured == "" {
				t.Fatalf("no evidence for %+v", c)
			}
		}
	})
}
