package analysis

import (
	"slices"

	"github.com/doelab/doelab/anova"
)

// A Recommendation is the treatment to use.
type Recommendation struct{}

// Candidates say which treatments may be recommended.
type Candidates struct{}

// Choosers returns the valid values of [Options.Choose].
func Choosers() []string { return []string{"model", "stepwise"} }

func (r *Result) recommend() (err error) {
	r.Choices, err = r.Fit.Choose(r.Options.Factors, r.Comparison, r.Options.Maximise)
	return err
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
