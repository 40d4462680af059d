package summary

import (
	"maps"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report"
)

// candidates says which treatments an analysis of the directory may recommend.
func (d *Directory) candidates(o analysis.Options) *analysis.Candidates {
	if d.Spec.Design.IsSurface() {
		return &analysis.Candidates{} // what lies between the tested points is the surface's to say
	}
	return &analysis.Candidates{Allows: d.Allows(o.Factors)}
}

// Recommended returns the values that the file's own analysis recommends.
func (d *Directory) Recommended() (map[string]string, error) {
	result, err := d.result()
	if err != nil {
		return nil, err
	}
	return d.recommended(result), nil
}

// recommended returns the best values, with a configuration replaced by what it stands for.
func (d *Directory) recommended(r *analysis.Result) map[string]string {
	if standing := d.strategy.Standing(); standing != nil {
		return d.Spec.SpellOut(d.Levels(standing.Leader()))
	}
	levels := r.Recommended()
	maps.DeleteFunc(levels, func(name, _ string) bool { return !d.Spec.HasFactor(name) })
	return d.Spec.SpellOut(levels)
}

// addRecommendation settles best.toml. A race chooses from more runs than the model has
// seen, so its leader replaces the model's recommendation.
func (w *draft) addRecommendation(r *report.Report) error {
	if standing := w.strategy.Standing(); standing != nil {
		r.Recommendation = &analysis.Recommendation{Levels: w.Levels(standing.Leader())}
		r.Choices = nil
	}
	r.Best = w.recommended(r.Result)
	return nil
}
