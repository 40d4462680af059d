package explain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/statistics"
)

// unknown is an estimate that cannot be made.
var unknown = report.Estimate{Value: math.NaN(), Lower: math.NaN(), Upper: math.NaN()}

// gain compares the best configuration with the defaults on the last confirming batch, which
// had no part in the choice. It is nil if there is none, or if that was of another winner.
func (t Tuning) gain(best tune.Point) *report.Gain {
	for i, r := range slices.Backward(t.History) {
		if r.Phase != tune.Confirming {
			continue
		}
		if !r.Points[0].Equal(best) || !r.Points[1].Equal(t.Options.Defaults) {
			return nil
		}
		return t.compare(r, slices.Concat(t.History[:i], t.History[i+1:]))
	}
	return nil
}

// compare measures the gain in a confirming batch, given the other batches.
func (t Tuning) compare(r tune.Result, others []tune.Result) *report.Gain {
	var winnerRecord, defaultsRecord penalty.Record
	winnerRecord.Add(0, r.Costs...)
	defaultsRecord.Add(1, r.Costs...)
	g := &report.Gain{Failed: winnerRecord.Failures, DefaultsFailed: defaultsRecord.Failures}
	var instances []tune.Block
	runs := penalty.Runs{Maximise: t.Maximise} // in pairs: the winner, then the defaults
	for b, costs := range r.Costs {
		if t.Failures.LeavesOut(costs) {
			continue
		}
		instance := instanceOf(r.Blocks[b])
		if !slices.Contains(instances, instance) {
			instances = append(instances, instance)
		}
		index := int32(slices.Index(instances, instance))
		runs.Values = append(runs.Values, t.responseOf(costs[0]), t.responseOf(costs[1]))
		runs.Instance = append(runs.Instance, index, index)
	}
	runs.Instances = len(instances)
	g.Instances = len(instances)
	g.Pairs = len(runs.Values) / 2
	g.Unseen = countUnseen(instances, others)
	g.Charge = t.charge(runs)
	if g.Pairs == 0 {
		g.Difference, g.Percent = unknown, unknown
		g.Mean, g.DefaultsMean = math.NaN(), math.NaN()
		return g
	}

	winner, defaults := t.samples(runs)
	g.Mean = t.responseOf(stat.Mean(winner, nil))
	g.DefaultsMean = t.responseOf(stat.Mean(defaults, nil))
	g.Difference = meanOf(floats.SubTo(make([]float64, len(winner)), defaults, winner), t.Alpha)
	g.Percent, g.Geometric = percentGain(winner, defaults, t.Alpha)
	return g
}

// responseOf turns a cost into the response, and is its own inverse.
func (t Tuning) responseOf(cost float64) float64 {
	if t.Maximise {
		return -cost
	}
	return cost
}

func countUnseen(instances []tune.Block, history []tune.Result) int {
	confirms := func(r tune.Result) bool { return r.Phase == tune.Confirming }
	seen := instancesOf(slices.DeleteFunc(slices.Clone(history), confirms))
	return len(slices.DeleteFunc(slices.Clone(instances), func(b tune.Block) bool { return seen[b] }))
}

// charge gives each failure its value, and says what that was.
func (t Tuning) charge(runs penalty.Runs) string {
	if t.Failures.Kind == penalty.Drop {
		return "nothing, and its pair was left out"
	}
	price, margin := t.Failures.ChargeAll(runs, t.Limit)
	if math.IsNaN(price) {
		return "worse by " + number.Format(number.Round(margin, 3)) + " than the worst success on its instance"
	}
	return number.Format(price)
}

// samples returns each side's mean cost on each instance. On a single instance, the
// replicates are all the sample that there is.
func (t Tuning) samples(runs penalty.Runs) (winner, defaults []float64) {
	var instance []int32
	for run := 0; run < len(runs.Values); run += 2 {
		winner = append(winner, t.responseOf(runs.Values[run]))
		defaults = append(defaults, t.responseOf(runs.Values[run+1]))
		instance = append(instance, runs.Instance[run])
	}
	if runs.Instances == 1 {
		return winner, defaults
	}
	byInstance := groups.Of(len(instance), groups.Key{Codes: instance, Levels: runs.Instances})
	return byInstance.Means(winner), byInstance.Means(defaults)
}

// meanOf allows for skewness, since gains grow with the size of an instance.
func meanOf(values []float64, alpha float64) report.Estimate {
	lower, upper := statistics.SkewedInterval(values, alpha)
	return report.Estimate{Value: stat.Mean(values, nil), Lower: lower, Upper: upper}
}

// percentGain returns the gain as a percentage of the defaults. It is a geometric mean, in
// which each instance counts alike, unless some cost is 0. Costs of both signs have none.
func percentGain(winner, defaults []float64, alpha float64) (gain report.Estimate, geometric bool) {
	both := slices.Concat(winner, defaults)
	least, most := floats.Min(both), floats.Max(both)
	base := stat.Mean(defaults, nil)
	values := make([]float64, len(winner))
	switch {
	case least < 0 && most > 0 || base == 0:
		return unknown, false
	case least > 0 || most < 0:
		for i := range values {
			values[i] = math.Log(winner[i] / defaults[i])
		}
		return percentOfRatio(meanOf(values, alpha), math.Exp, base), true
	}
	// The ratio of the means, by the delta method.
	ratio := stat.Mean(winner, nil) / base
	for i := range values {
		values[i] = ratio + (winner[i]-ratio*defaults[i])/base
	}
	return percentOfRatio(meanOf(values, alpha), func(x float64) float64 { return max(x, 0) }, base), false
}

// percentOfRatio turns an estimate that stands for the ratio of the winner's cost to a base
// into a gain.
func percentOfRatio(e report.Estimate, toRatio func(float64) float64, base float64) report.Estimate {
	gain := func(x float64) float64 { return (1 - toRatio(x)) * math.Copysign(100, base) }
	a, b := gain(e.Lower), gain(e.Upper)
	return report.Estimate{Value: gain(e.Value), Lower: min(a, b), Upper: max(a, b)}
}
