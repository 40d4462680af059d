package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/results"
)

// A Result is everything that an analysis found.
type Result struct {
	// Options are those given, with the columns spelt as in the table.
	Options Options
	// Label names the response, with its unit.
	Label string
	// Rows are the table's usable rows, and Observations what averaging made of them.
	Rows, Observations Observations

	// Transformed is the response that the model sees, and FitLabel its name.
	Transformed []float64
	FitLabel    string

	// Fit is nil when there is one treatment, and the model would have no term or
	// no residual. Then there are Summaries, but no Means, Choices or Checks.
	Fit        *anova.Result
	Comparison anova.Comparison
	// Means has an entry for each term, in the order of the ANOVA table.
	Means   []*anova.Means
	Choices []anova.Choice
	Checks  []Check
	// Rankings and PairTests are the outcomes of [Options.Tests].
	Rankings  []Ranking
	PairTests []PairTest
	Plans     []SampleSize
	Summaries []Summary
	// Groups has the best treatment in each combination of [Options.Within].
	Groups []Group
	// Warnings say what to be wary of, each with its remedy.
	Warnings []string

	table *results.Table
	kept  []int32 // the table's rows that are in Rows, or nil for all
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Fit fits the model and no more. One treatment whose model would test nothing
// is no error: [Result.Fit] is then nil.
func Fit(t *results.Table, o Options) (*Result, error) {
	if err := checkInput(t, o); err != nil {
		return nil, err
	}
	t, o, err := measure(t, o)
	if err != nil {
		return nil, err
	}
	return fitResponse(t, o)
}

// fitResponse fits the response as it stands in the table.
func fitResponse(t *results.Table, o Options) (*Result, error) {
	if err := o.Check(t.Names()); err != nil {
		return nil, err
	}
	r := &Result{Options: o}
	var err error
	if r.Rows, err = r.observe(t); err != nil {
		return nil, err
	}
	if r.Label = r.Options.Response; r.Label == "rpd" {
		r.Label = RPDLabel
	} else if r.Label == "rdi" {
		r.Label = "RDI (%)"
	}
	r.Comparison, _ = anova.Comparison{Intervals: anova.Intervals(o.Intervals), Alpha: o.Alpha}.Resolve() // checked above
	r.Observations = r.Rows
	if o.Average == AverageReplicates || o.Average == AverageInstances {
		r.Observations = r.Rows.averaged(o.Average == AverageReplicates)
	}
	if err := r.transform(); err != nil {
		return nil, err
	}
	obs := r.Observations
	fit, err := anova.Fit(anova.Model{
		Response: r.Transformed, Factors: obs.Factors, Block: obs.Block,
		Order: o.Order, Terms: o.Terms, Type: anova.Type(o.SS),
	})
	if r.OneTreatment() && testsNothing(fit, err) {
		return r, nil
	}
	if err != nil {
		return nil, err
	}
	r.Fit = fit
	r.Warnings = append(r.Warnings, fit.Warnings...)
	return r, nil
}

// Analyze fits the model, compares the means of every term, chooses levels,
// checks the assumptions, and adds whatever else the options ask for. Without
// a model (see [Fit]) it only summarises.
func Analyze(t *results.Table, o Options) (*Result, error) {
	r, err := Fit(t, o)
	if err != nil {
		return nil, err
	}
	if r.Fit == nil {
		r.warnWithoutModel()
		r.summarise()
		return r, r.compareLevels()
	}
	for _, row := range r.Fit.Rows {
		if row.Factors == nil {
			continue
		}
		m, err := r.Fit.Means(row.Source, r.Comparison)
		if err != nil {
			r.warn("%v", err)
			continue
		}
		if r.Means = append(r.Means, m); len(m.Cells) > anova.MaxCompared {
			r.warn("%s has more than %d cells, so its pairs and letters are not listed", m.Term, anova.MaxCompared)
		}
	}
	r.Choices, err = r.Fit.Choose(r.Options.Factors, r.Comparison, r.Options.Maximise)
	if err != nil {
		return nil, err
	}
	r.checkAssumptions()
	r.summarise()
	r.plan()
	return r, r.compareLevels()
}

// RPDLabel is the label of the response "rpd".
const RPDLabel = "RPD (%)"

// Controllable returns the factors of [Options.Factors], on the rows.
func (r *Result) Controllable() []anova.Factor {
	if r == nil || len(r.Options.By) > len(r.Rows.Factors) {
		return nil
	}
	return r.Rows.Factors[len(r.Options.By):]
}

func (r *Result) transform() error {
	r.Transformed, r.FitLabel = r.Observations.Response, r.Label
	switch kind := r.Options.Transform; kind {
	case "rank":
		r.Transformed, r.FitLabel = anova.Ranks(r.Transformed), "rank of "+r.Label
	case "log", "log1p":
		logarithm, remedy := math.Log, "use log1p, the logarithm of 1 plus the value, or rank"
		if r.FitLabel = "log " + r.Label; kind == "log1p" {
			logarithm, remedy, r.FitLabel = math.Log1p, "use rank", "log(1 + "+r.Label+")"
		}
		r.Transformed = make([]float64, len(r.Transformed))
		for i, y := range r.Observations.Response {
			if r.Transformed[i] = logarithm(y); !(r.Transformed[i] > math.Inf(-1)) {
				return fault("transform", fmt.Errorf("%s has the value %v, where %s is undefined; %s", r.Label, y, kind, remedy))
			}
		}
	}
	return nil
}

// Recommended returns the chosen level of each controllable factor, or its only one.
func (r *Result) Recommended() map[string]string {
	levels := map[string]string{}
	if r == nil {
		return levels
	}
	for _, f := range r.Controllable() {
		if len(f.Levels) == 1 && !slices.Contains(f.Codes, anova.Inactive) {
			levels[f.Name] = f.Levels[0]
		}
	}
	for _, c := range r.Choices {
		levels[c.Factor] = c.Level
	}
	return levels
}
