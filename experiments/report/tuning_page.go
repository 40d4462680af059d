package report

import (
	"maps"
	"slices"
	"strings"
)

func (t *Tuning) mainFiles() []string { return []string{"report.html", "best.toml"} }

func (t *Tuning) configuration() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(t.Levels)) {
		parts = append(parts, name+" = "+t.Levels[name])
	}
	return strings.Join(parts, ", ")
}

func (t *Tuning) text() string { return "Best configuration\n  " + printable(t.configuration()) + "\n" }

func (t *Tuning) usersText(Options) string { return t.configuration() }

func (s *studio) addTuning() {}

func (r *Report) tuningFiles() []file {
	levels := r.Best
	if levels == nil {
		levels = r.Tuning.Levels
	}
	files := []file{textFile("best.toml", fixedLevels(levels, nil))}
	if r.Failures != nil {
		files = append(files, file{"failures.csv", r.Failures.WriteCSV})
	}
	return files
}

func (r *Report) tuningPage(gallery) page {
	return page{Report: r, Findings: []string{r.Tuning.configuration()}, Cautions: r.Tuning.Warnings, Methods: r.Origin}
}
