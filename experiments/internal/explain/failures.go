package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/statistics"
)

const (
	maxClusters = 3
	// clusterAlpha is the chance of naming a cluster where failures strike at random.
	clusterAlpha = 0.01
)

// An outcome is whether one run of a configuration failed.
type outcome struct {
	point  tune.Point
	failed bool
}

// A region is a level of one parameter, or its values from or up to a bound.
type region struct {
	parameter int
	relation  string
	bound     float64
	tally
}

func (r region) contains(o outcome) bool {
	value := o.point[r.parameter]
	switch r.relation {
	case "≤":
		return value <= r.bound
	case "≥":
		return value >= r.bound
	}
	return value == r.bound
}

// A tally counts runs.
type tally struct{ failed, runs int }

func (t *tally) add(o outcome) {
	t.runs++
	if o.failed {
		t.failed++
	}
}

func (t tally) without(part tally) tally { return tally{t.failed - part.failed, t.runs - part.runs} }

func (t tally) rate() float64 { return float64(t.failed) / float64(t.runs) }

// logLikelihood is that of the runs, if each fails at their common rate.
func (t tally) logLikelihood() float64 {
	if t.failed == 0 || t.failed == t.runs {
		return 0
	}
	return float64(t.failed)*math.Log(t.rate()) + float64(t.runs-t.failed)*math.Log1p(-t.rate())
}

// clusters finds the region in which failures stand out most, sets its runs aside, and looks
// again. A block on which every run failed says nothing of the parameters, and is left out.
func (t Tuning) clusters() []report.FailureCluster {
	var outcomes []outcome
	for _, r := range t.History {
		for _, costs := range r.Costs {
			if !penalty.AnySucceeded(costs) {
				continue
			}
			for i, cost := range costs {
				outcomes = append(outcomes, outcome{r.Points[i], math.IsNaN(cost)})
			}
		}
	}
	var clusters []report.FailureCluster
	for len(clusters) < maxClusters {
		r, rest, found := t.worstRegion(outcomes)
		if !found {
			break
		}
		parameter := t.Space.Parameters[r.parameter]
		clusters = append(clusters, report.FailureCluster{
			Where:  parameter.Name + " " + r.relation + " " + parameter.Text(r.bound),
			Failed: r.failed, Runs: r.runs, FailedElsewhere: rest.failed, RunsElsewhere: rest.runs,
		})
		outcomes = slices.DeleteFunc(outcomes, r.contains)
	}
	return clusters
}

// worstRegion tests each region against the rest by the likelihood ratio, with Bonferroni's
// correction.
func (t Tuning) worstRegion(outcomes []outcome) (worst region, elsewhere tally, found bool) {
	var all tally
	for _, o := range outcomes {
		all.add(o)
	}
	if all.failed == 0 {
		return worst, all, false
	}
	var regions []region
	for i, parameter := range t.Space.Parameters {
		if parameter.IsCategory() {
			regions = append(regions, regionsOf(outcomes, i, "=")...)
		} else {
			regions = slices.Concat(regions, regionsOf(outcomes, i, "≤"), regionsOf(outcomes, i, "≥"))
		}
	}
	z := statistics.NormalDeviate(2 * clusterAlpha / float64(max(1, len(regions))))
	greatest := z * z
	for _, r := range regions {
		rest := all.without(r.tally)
		statistic := 2 * (r.logLikelihood() + rest.logLikelihood() - all.logLikelihood())
		if statistic > greatest && r.rate() > rest.rate() {
			greatest = statistic
			worst = r
			found = true
		}
	}
	return worst, all.without(worst.tally), found
}

// regionsOf returns a region for each value of a parameter that has run.
func regionsOf(outcomes []outcome, parameter int, relation string) []region {
	sorted := slices.DeleteFunc(slices.Clone(outcomes), func(o outcome) bool { return math.IsNaN(o.point[parameter]) })
	slices.SortFunc(sorted, func(a, b outcome) int { return cmp.Compare(a.point[parameter], b.point[parameter]) })
	if relation == "≥" {
		slices.Reverse(sorted)
	}
	var regions []region
	var inside tally
	for k, o := range sorted {
		inside.add(o)
		value := o.point[parameter]
		if k+1 < len(sorted) && sorted[k+1].point[parameter] == value {
			continue
		}
		regions = append(regions, region{parameter, relation, value, inside})
		if relation == "=" {
			inside = tally{}
		}
	}
	return regions
}
