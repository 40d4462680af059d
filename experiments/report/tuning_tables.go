package report

import (
	"strconv"
	"strings"
)

// parametersGrid has a row for each parameter, with its best value and its effect.
func (t *Tuning) parametersGrid() grid {
	g := grid{
		name: "parameters",
		Caption: "The best configuration, each parameter's predicted effect with its " + t.confidence() +
			" interval, and the values that cost at most " + t.tolerance(),
		Header: []string{"Parameter", "Best", "Finding", "Harmless", "Effect (%)", "Interval", "Perhaps harmless"},
		Labels: 4,
	}
	if t.Defaults != nil {
		g.Header = append(g.Header, "Default")
	}
	for i, name := range t.parameters() {
		row := make([]string, len(g.Header))
		copy(row, []string{name, t.Levels[name]})
		if i < len(t.Effects) {
			e := t.Effects[i]
			if e.Where != "" {
				row[1] = "unused (" + e.Chosen + " " + e.where() + ")"
			}
			interval := rounded(e.Size.Lower, 2) + " to " + rounded(e.Size.Upper, 2)
			copy(row[2:], []string{
				string(e.Finding), e.spell(e.Harmless), rounded(e.Size.Value, 2), interval, e.spell(e.Possible),
			})
		}
		if t.Defaults != nil {
			row[len(row)-1] = t.Defaults[name]
		}
		g.Rows = append(g.Rows, row)
	}
	return g
}

// spell writes some levels, or the ends of a stretch.
func (e Effect) spell(values []string) string {
	if e.Range {
		return strings.Join(values, " to ")
	}
	return strings.Join(values, ", ")
}

func (t *Tuning) ablationGrids() []grid {
	if t.Ablation == nil {
		return nil
	}
	g := grid{
		name:    "ablation",
		Caption: "The predicted gain in " + t.response() + " on the way from the defaults",
		Header:  []string{"Change", "Gain (%)", "Total (%)"},
		Labels:  1,
	}
	before := 0.0
	for _, step := range t.Ablation {
		g.Rows = append(g.Rows, []string{step.Change, rounded(step.Total-before, 2), rounded(step.Total, 3)})
		g.exact = append(g.exact, []float64{step.Total - before, step.Total})
		before = step.Total
	}
	return []grid{g}
}

func (t *Tuning) phaseGrids() []grid {
	phases, runs := t.phases()
	if phases == nil {
		return nil
	}
	g := grid{name: "phases", Caption: "The runs of each phase", Header: []string{"Phase", "Runs"}, Labels: 1}
	for _, phase := range phases {
		g.Rows = append(g.Rows, []string{phase, strconv.Itoa(runs[phase])})
	}
	return []grid{g}
}

func (e Estimate) numbers() []float64 { return []float64{e.Value, e.Lower, e.Upper} }

func (t *Tuning) gainTable() sheet {
	g := t.Gain
	s := newSheet("response,gain,lower,upper,percent,percent_lower,percent_upper,mean,defaults_mean," +
		"pairs,instances,unseen_instances,failures,defaults_failures")
	numbers := append(g.Difference.numbers(), g.Percent.numbers()...)
	numbers = append(numbers, g.Mean, g.DefaultsMean)
	for _, count := range []int{g.Pairs, g.Instances, g.Unseen, g.Failed, g.DefaultsFailed} {
		numbers = append(numbers, float64(count))
	}
	s.add([]string{t.Response}, numbers)
	return s
}

func (t *Tuning) importanceTable() sheet {
	s := newSheet("parameter,best,finding,effect_percent,lower,upper,tolerance_percent,harmless,perhaps_harmless,where")
	for _, e := range t.Effects {
		s.add([]string{e.Parameter, e.Chosen, string(e.Finding)}, append(e.Size.numbers(), t.Tolerance),
			e.spell(e.Harmless), e.spell(e.Possible), e.Where)
	}
	return s
}

func (t *Tuning) effectsTable() sheet {
	s := newSheet("parameter,value,predicted_loss_percent,lower,upper")
	for _, e := range t.Effects {
		for _, p := range e.Curve {
			s.add([]string{e.Parameter, p.Level}, p.Loss.numbers())
		}
	}
	return s
}

func (t *Tuning) ablationTable() sheet {
	s := newSheet("parameter,change,predicted_gain_percent,predicted_total_percent")
	before := 0.0
	for _, step := range t.Ablation {
		s.add([]string{step.Parameters, step.Change}, []float64{step.Total - before, step.Total})
		before = step.Total
	}
	return s
}

func (t *Tuning) progressTable() sheet {
	s := newSheet("phase,runs,predicted_loss_percent")
	for _, step := range t.Progress {
		s.add([]string{step.Phase}, []float64{float64(step.Runs), step.Value})
	}
	return s
}
