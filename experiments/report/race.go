package report

import (
	"github.com/doelab/doelab/experiments/report/internal/document"
	"github.com/doelab/doelab/internal/terminal"
)

// raceSection names the winner of a race.
func raceSection(race *Race) document.Section {
	if race == nil {
		return document.Section{}
	}
	s := tableSection("race.csv", race.Table)
	s.Answer = []string{race.Summary}
	s.Text = terminal.Prose("", race.Summary)
	return s
}
