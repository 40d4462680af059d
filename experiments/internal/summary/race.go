package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/doelab/doelab/experiments/internal/spec"
	"github.com/doelab/doelab/experiments/internal/strategy"
	"github.com/doelab/doelab/experiments/report"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// openingRows returns the places, among some runs, of those on a race's first
// instances. Every treatment ran on those, whatever its results, so they alone are
// a fair sample for the ANOVA.
func (d *Directory) openingRows(standing *strategy.Standing, runs []int32) []int32 {
	rows := []int32{}
	for row, i := range runs {
		if standing.StageOf[d.Runs.Run(int(i)).Instance] < d.Spec.Racing.Opening() {
			rows = append(rows, int32(row))
		}
	}
	return rows
}

// addRace tells how a race went.
func (w *draft) addRace(r *report.Report) error {
	standing := w.strategy.Standing()
	if standing == nil {
		return nil
	}
	opening := w.Spec.Racing.Opening()
	r.Race = &report.Race{Summary: w.describeRace(standing), Table: w.raceTable(standing)}
	r.Warnings = slices.Insert(r.Warnings, 0, fmt.Sprintf(
		"this was a race, not a full factorial: the ANOVA, the tables and the figures cover only "+
			"the first %d instances, on which every treatment ran; race.csv has the rest", opening))
	r.Origin += fmt.Sprintf(" The treatments were raced: from instance %d on, "+
		"those worse than the best by more than the LSD at α = %v were dropped.",
		opening, cmp.Or(w.Spec.Racing.Alpha, 0.05))
	return nil
}

func (w *draft) describeRace(s *strategy.Standing) string {
	leader := spec.Spell(w.Levels(s.Leader()))
	outcome := "is under way: so far " + leader + " leads"
	if s.Over {
		outcome = "was won by " + leader
	}
	return fmt.Sprintf("The race %s, after %s and %s of the full factorial's %s. %s of %s survive, and cannot be told from it.",
		outcome,
		number.Count(s.Stages, "instance"),
		number.Grouped(s.Runs),
		number.Count(w.Runs.Len(), "run"),
		number.Grouped(len(s.Alive)-1),
		number.Count(len(s.Scores)-1, "other treatment"))
}

// raceTable has a row for each treatment.
func (w *draft) raceTable(s *strategy.Standing) *results.Table {
	table := &results.Table{}
	for _, name := range append(w.Spec.FactorNames(), "instances", "survived", "mean_behind_winner") {
		table.Columns = append(table.Columns, &results.Column{Name: name})
	}
	leader := s.Leader()
	for t, scores := range s.Scores {
		stages := len(scores)
		cells := w.Levels(t)
		cells["instances"] = strconv.Itoa(stages)
		cells["survived"] = strconv.FormatBool(s.IsAlive(t))
		cells["mean_behind_winner"] = number.Format(s.Mean(t, stages) - s.Mean(leader, stages))
		for _, c := range table.Columns {
			c.Add(cells[c.Name])
		}
	}
	return table
}
