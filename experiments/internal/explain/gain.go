package explain

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/doelab/doelab/anova"
	"github.com/doelab/doelab/experiments/internal/penalty"
	"github.com/doelab/doelab/experiments/internal/tune"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/number"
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
	g := &report.Gain{}
	var instances []tune.Block
	var runs penalty.Runs // in pairs: the winner, then the defaults
	for b, costs := range r.Costs {
		g.Failed += failuresIn(costs[:1])
		g.DefaultsFailed += failuresIn(costs[1:])
		if t.Failures.Kind == penalty.Drop && failuresIn(costs) > 0 {
			continue
		}
		instance := instanceOf(r.Blocks[b])
		if !slices.Contains(instances, instance) {
			instances = append(instances, instance)
		}
		index := int32(slices.Index(instances, instance))
		runs.Values = append(runs.Values, costs...)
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

	winner, defaults := samples(runs)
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
	unseen := slices.Clone(instances)
	for _, r := range history {
		if r.Phase == tune.Confirming {
			continue
		}
		for _, block := range r.Blocks {
			unseen = slices.DeleteFunc(unseen, func(b tune.Block) bool { return b == instanceOf(block) })
		}
	}
	return len(unseen)
}

// charge gives each failure its cost, and says what that was.
func (t Tuning) charge(runs penalty.Runs) string {
	if t.Failures.Kind == penalty.Drop {
		return "nothing, and its pair was left out"
	}
	price := t.Failures.Price(t.Limit)
	if t.Failures.Kind == penalty.PAR10 && t.Limit <= 0 {
		price = math.NaN()
	}
	var failures []penalty.Failure
	for run, cost := range runs.Values {
		if math.IsNaN(cost) {
			failures = append(failures, penalty.Failure{Run: run, Price: t.responseOf(price)})
		}
	}
	margin := runs.Charge(failures)
	if math.IsNaN(price) {
		return "worse by " + number.Format(number.Round(margin, 3)) + " than the worst success on its instance"
	}
	return number.Format(price)
}

// samples returns each side's mean cost on each instance. On a single instance, the
// replicates are all the sample that there is.
func samples(runs penalty.Runs) (winner, defaults []float64) {
	size := runs.Instances
	unitOf := func(pair int) int { return int(runs.Instance[2*pair]) }
	if runs.Instances == 1 {
		size = len(runs.Values) / 2
		unitOf = func(pair int) int { return pair }
	}
	winner = make([]float64, size)
	defaults = make([]float64, size)
	counts := make([]float64, size)
	for pair := range len(runs.Values) / 2 {
		winner[unitOf(pair)] += runs.Values[2*pair]
		defaults[unitOf(pair)] += runs.Values[2*pair+1]
		counts[unitOf(pair)]++
	}
	floats.Div(winner, counts)
	floats.Div(defaults, counts)
	return winner, defaults
}

// meanOf returns Student's interval for a mean, lengthened on the side of the longer tail.
// Gains grow with the size of an instance, and the plain interval then often falls short.
//
// The length is from Hall's transformation, which removes the skewness γ from a studentised
// mean u: g(u) = u + γu²/3 + γ²u³/27 + γ/(6n).
func meanOf(values []float64, alpha float64) report.Estimate {
	const leastSkewness = 1e-6
	test := anova.PairedT(values, alpha)
	mean := report.Estimate{Value: test.Mean, Lower: test.Lower, Upper: test.Upper}
	skewness := stat.Skew(values, nil)
	size := math.Abs(skewness)
	if len(values) < 3 || !(test.SD > 0 && size > leastSkewness) {
		return mean
	}
	plain := (test.Upper - test.Mean) / test.SD
	length := test.SD * 3 / size * (1 - math.Cbrt(1-size*(plain+size/float64(6*len(values)))))
	if skewness > 0 {
		mean.Upper = max(mean.Upper, mean.Value+length)
	} else {
		mean.Lower = min(mean.Lower, mean.Value-length)
	}
	return mean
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
