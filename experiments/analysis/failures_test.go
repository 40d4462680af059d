package analysis

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/internal/rng"
	"github.com/doelab/doelab/results"
)

// twoMethods has the methods a and b, in that order, on some instances.
func twoMethods(instances, replicates int, y func(instance int, method string) float64) (*results.Table, Options) {
	instance := &results.Column{Name: "instance"}
	method := &results.Column{Name: "method"}
	response := &results.Column{Name: "y"}
	for i := range instances {
		for _, m := range slices.Repeat([]string{"a", "b"}, replicates) {
			instance.Add(fmt.Sprint("i", i))
			method.Add(m)
			response.Numbers = append(response.Numbers, y(i, m))
		}
	}
	table := &results.Table{Columns: []*results.Column{instance, method, response}}
	return table, Options{Response: "y", Factors: []string{"method"}, Block: "instance"}
}

func TestAMethodThatIsBetterButMostlyCrashesLoses(t *testing.T) {
	for _, maximise := range []bool{false, true} {
		for _, variant := range []Options{{}, {Reference: "best-found"}, {Reference: "rdi"}, {Transform: "log"}} {
			random := rng.New(1)
			table, o := twoMethods(20, 3, func(instance int, method string) float64 {
				switch {
				case method == "a":
					return 100 + 0.05*random.Normal()
				case instance < 11:
					return math.NaN()
				case maximise:
					return 101
				}
				return 99
			})
			o.Maximise = maximise
			o.Reference = variant.Reference
			o.Transform = variant.Transform
			r, err := Analyze(table, o)
			expect.OK(t, err)
			cells := r.Means[0].Cells
			sign := r.data().Sign()
			if sign*cells[0].Mean >= sign*cells[1].Mean || r.Reliability.Uneven != "method" {
				t.Errorf("maximise %v, %+v: the means are %+v", maximise, variant, cells)
			}
		}
	}
}

func TestOneStrayCrashLeavesAClearDifference(t *testing.T) {
	random := rng.New(2)
	table, o := twoMethods(30, 1, func(instance int, method string) float64 {
		if method == "a" && instance == 7 {
			return math.NaN()
		}
		return float64(100*instance+int(method[0]-'a')) + 0.3*random.Normal()
	})
	o.Failures = FailuresWorst
	r, err := Analyze(table, o)
	expect.OK(t, err)
	if test, _ := r.TestOf("method"); test.P > 1e-4 || r.Means[0].Cells[0].Mean > r.Means[0].Cells[1].Mean {
		t.Errorf("p = %v, and the means are %+v", test.P, r.Means[0].Cells)
	}
	if !r.RowFailed(14) || r.RowFailed(15) || r.RowFailed(-1) || r.RowFailed(60) {
		t.Error("row 14 alone failed")
	}
}

func TestANumberIsMeasuredLikeAnyValueButIsNoReference(t *testing.T) {
	values := [][2]float64{{100, math.NaN()}, {40, math.NaN()}, {10, 11}, {math.NaN(), math.NaN()}}
	table, o := twoMethods(4, 1, func(instance int, method string) float64 { return values[instance][method[0]-'a'] })
	o.Reference = "best-found"
	o.Failures = "50"
	r, err := Analyze(table, o)
	expect.OK(t, err)
	// The last instance has no reference: it gets the worst RPD, 10, plus 1.5 spreads of 10.
	if want := []float64{0, -50, 0, 25, 0, 10, 25, 25}; !slices.Equal(r.Rows.Response, want) {
		t.Errorf("got %v, want %v", r.Rows.Response, want)
	}
	expect.Match(t, strings.Join(r.Warnings, "\n"), "for 1 failure, .* 50 is a better value of y")
}

func TestOutcomesTellFailuresFromBlanks(t *testing.T) {
	table, o := twoMethods(4, 1, func(instance int, _ string) float64 { return float64(instance * instance) })
	table.Columns[2].Numbers[0] = math.NaN()
	o.Failures = FailuresPAR10
	o.Outcomes = &Outcomes{Complete: true, Failures: []Failure{{Row: 3, TimedOut: true, Limit: 12}}}
	r, err := Analyze(table, o)
	expect.OK(t, err)
	if want := []float64{0, 1, 120, 4, 4, 9, 9}; !slices.Equal(r.Rows.Response, want) || !r.RowFailed(2) {
		t.Errorf("got %v, want %v", r.Rows.Response, want)
	}
	if all := r.Reliability.All; all.Failures != 1 || all.TimedOut != 1 {
		t.Errorf("%+v", all)
	}
	o.Maximise = true
	_, err = Analyze(table, o)
	expect.Error(t, err, "par10 is for a time")
	o.Failures = "wrost"
	_, err = Analyze(table, o)
	expect.Error(t, err, "use worst, par10, drop or a finite number")
}

func TestBlanksThatFallAtRandomAreLeftOut(t *testing.T) {
	const tables = 500
	random := rng.New(3)
	mistaken := 0
	for range tables {
		r, err := Fit(twoMethods(20, 3, func(int, string) float64 {
			if random.Float64() < 0.2 {
				return math.NaN()
			}
			return random.Normal()
		}))
		expect.OK(t, err)
		if r.Reliability != nil {
			mistaken++
		}
	}
	if mistaken > tables/100 {
		t.Errorf("%d of %d tables were taken to have failures", mistaken, tables)
	}
}
