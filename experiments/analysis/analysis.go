package analysis

import (
	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/internal/advice"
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
	// It is nil too for scattered points that have only a Surface.
	Fit        *anova.Result
	Comparison anova.Comparison
	// Sample is the same model with the instances as a sample. It is nil unless two or
	// more instances or blocks are known.
	Sample *anova.Sample
	// Inference is what the means, the recommendation and the plans rest on: [Instances]
	// or [Pooled]. Disagreement says where the other would differ.
	Inference    string
	Disagreement Disagreement
	// Means has an entry for each term, in the order of the ANOVA table.
	Means []*anova.Means
	// Recommendation is the treatment to use, and Choices has its level of each factor.
	Recommendation *Recommendation
	Choices        []anova.Choice
	// Surface is nil unless [Options.Surface] asks for one, and the data can have it.
	Surface *Surface
	// Reliability is nil unless some runs did not succeed.
	Reliability *Reliability
	// Rivalry compares the levels instance by instance.
	Rivalry *Rivalry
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
	// Cautions are the Warnings as values, whose remedies can be spelt as flags or keys.
	Cautions []advice.Message

	layout layout
	table  *results.Table
	kept   []int32 // the table's rows that are in Rows, or nil for all
}

func (r *Result) warn(format string, args ...any) {
	r.Cautions = append(r.Cautions, advice.New(format, args...))
	r.Warnings = append(r.Warnings, r.Cautions[len(r.Cautions)-1].String())
}

// Fit fits the model, pooled and with the instances as a sample, and no more. One
// treatment whose model would test nothing is no error: [Result.Fit] is then nil.
func Fit(t *results.Table, o Options) (*Result, error) {
	if err := checkInput(t, o); err != nil {
		return nil, err
	}
	o.Inference = o.inference()
	t, o, err := measure(t, o)
	if err != nil {
		return nil, err
	}
	return fitResponse(t, o)
}

// FitPooled is [Fit] of the response as it stands, without the sample. It is enough to
// find a model's degrees of freedom.
func FitPooled(t *results.Table, o Options) (*Result, error) {
	if err := checkInput(t, o); err != nil {
		return nil, err
	}
	r, err := fitPooled(t, o)
	if err != nil {
		return nil, err
	}
	r.fitSurface() // which warns if the points cannot have one
	return r, nil
}

// fitResponse fits the response as it stands in the table.
func fitResponse(t *results.Table, o Options) (*Result, error) {
	r, err := fitPooled(t, o)
	if err != nil {
		return nil, err
	}
	r.fitSample()
	return r, nil
}

func fitPooled(t *results.Table, o Options) (*Result, error) {
	if err := o.Check(t.Names()); err != nil {
		return nil, err
	}
	r := &Result{Options: o, Inference: Pooled}
	var err error
	r.Rows, err = r.observe(t)
	if err != nil {
		return nil, err
	}
	r.Label = labelOf(r.Options.Response)
	r.Comparison, _ = anova.Comparison{Intervals: anova.Intervals(o.Intervals), Alpha: o.Alpha}.Resolve() // checked above
	r.Observations = r.Rows
	if o.Average == AverageReplicates || o.Average == AverageInstances {
		r.Observations = r.Rows.averaged(o.Average == AverageReplicates)
	}
	r.Transformed, r.FitLabel, err = transformed(r.Observations.Response, o.Transform, r.Label)
	if err != nil {
		return nil, err
	}
	fit, err := r.fitModel()
	if r.OneTreatment() && testsNothing(fit, err) || err != nil && r.surfaceAlone() {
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
	if r.Fit == nil && !r.OneTreatment() {
		r.fitSurface()
		return r, nil
	}
	if r.Fit == nil {
		r.fitSurface()
		r.warnWithoutModel()
		r.summarise()
		return r, r.compareLevels()
	}
	r.compareMeans()
	r.findDisagreement()
	if err := r.recommend(); err != nil {
		return nil, err
	}
	r.fitSurface()
	r.checkAssumptions()
	r.summarise()
	r.findRivalry()
	r.plan()
	return r, r.compareLevels()
}

// compareMeans compares the means of every term.
func (r *Result) compareMeans() {
	for _, row := range r.Fit.Rows {
		if row.Factors == nil {
			continue
		}
		m, err := r.MeansOf(row.Source)
		if err != nil {
			r.warn("%v", err)
			continue
		}
		r.Means = append(r.Means, m)
		if len(m.Cells) > anova.MaxCompared {
			r.warn("%s has more than %d cells, so its pairs and letters are not listed", m.Term, anova.MaxCompared)
		}
	}
}

// labelOf names a response, with its unit if that is known.
func labelOf(response string) string {
	switch response {
	case "rpd":
		return RPDLabel
	case "rdi":
		return "RDI (%)"
	}
	return response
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
