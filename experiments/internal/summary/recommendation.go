package summary

import (
	"maps"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/experiments/report"
)

// candidates says which treatments an analysis of the directory may recommend.
func (d *Directory) candidates(analysis.Options) *analysis.Candidates { return nil }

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

func (w *draft) addRecommendation(r *report.Report) error {
	r.Best = w.recommended(r.Result)
	return nil
}
