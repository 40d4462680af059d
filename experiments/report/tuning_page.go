package report

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"unicode"
)

func (t *Tuning) mainFiles() []string {
	files := []string{"report.html", "best.toml"}
	if t.Factorial != "" {
		files = append(files, "factorial.toml")
	}
	if t.Gain != nil {
		files = append(files, "gain.csv")
	}
	return append(files, "importance.csv", "effects.csv", "plots/", "tables/")
}

// text is the configuration as a table with each parameter's effect, and the gain.
func (t *Tuning) text() string {
	g := t.parametersGrid()
	g.Caption = t.heading() + ". " + t.direction()
	// The page has the intervals, and the values that may be harmless.
	const shown = 5
	g.Header = g.Header[:shown]
	for i, row := range g.Rows {
		g.Rows[i] = row[:shown]
	}
	sentences := slices.Concat(t.describeGain(), t.describeFailures())
	return g.shortened().text() + terminalLines([]string{t.legend()}) + "\n" + terminalLines(sentences)
}

// parameters returns the names of those that have an effect, in its order, and then the rest.
func (t *Tuning) parameters() []string {
	var names []string
	for _, e := range t.Effects {
		names = append(names, e.Parameter)
	}
	for _, name := range slices.Sorted(maps.Keys(t.Levels)) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func (t *Tuning) usersText(o Options) string {
	text := []string{t.Response, o.YLabel}
	for _, e := range t.Effects {
		text = append(text, e.Parameter, o.Labels[e.Parameter])
		for _, p := range e.Curve {
			text = append(text, p.Level)
		}
	}
	return strings.Join(text, "")
}

func (r *Report) tuningFiles() []file {
	t := r.Tuning
	levels := r.Best
	if levels == nil {
		levels = t.Levels
	}
	files := []file{
		textFile("best.toml", fixedLevels(levels, t.parameters())),
		{"importance.csv", t.importanceTable().WriteCSV},
		{"effects.csv", t.effectsTable().WriteCSV},
		{"progress.csv", t.progressTable().WriteCSV},
	}
	if t.Gain != nil {
		files = append(files, file{"gain.csv", t.gainTable().WriteCSV})
	}
	if t.Factorial != "" {
		files = append(files, textFile("factorial.toml", t.Factorial))
	}
	if t.Ablation != nil {
		files = append(files, file{"ablation.csv", t.ablationTable().WriteCSV})
	}
	if r.Failures != nil {
		files = append(files, file{"failures.csv", r.Failures.WriteCSV})
	}
	if r.Traces != nil {
		files = append(files, file{"traces.csv", r.Traces.WriteCSV})
	}
	grids := slices.Concat([]grid{t.parametersGrid()}, t.ablationGrids(), t.phaseGrids())
	return append(files, gridFiles(grids)...)
}

func (r *Report) tuningPage(figures gallery) page {
	t := r.Tuning
	p := page{Report: r, Methods: strings.TrimSpace(r.Origin + " " + t.methods())}
	p.Findings = []string{t.heading() + ": " + t.configuration() + ". " + t.direction()}
	for _, sentences := range [][]string{t.describeGain(), t.describeFindings(), t.describeFailures()} {
		if sentences != nil {
			p.Findings = append(p.Findings, strings.Join(sentences, " "))
		}
	}
	for _, warning := range t.Warnings {
		if runes := []rune(warning); len(runes) > 0 {
			p.Cautions = append(p.Cautions, string(unicode.ToUpper(runes[0]))+string(runes[1:])+".")
		}
	}
	const (
		effectsLead = "Each curve is the model's prediction, with the other parameters at their best. " +
			"Its interval is of the difference from the chosen value, and so closes there. effects.csv has every parameter."
		pairsLead = "A valley that runs aslant shows that the best value of one parameter depends on the other. " +
			"Far from the runs, the contours are the model's guess."
		ablationLead = "From the defaults, each step makes the change that the model likes most. " +
			"These gains are predicted, not measured, and each depends on the steps before it. " +
			"That of a parameter which is not shown to matter may be noise."
		progressLead = "The final model judges every stage, so the curve does not fall by luck. It ends near 0 by " +
			"construction: a long flat end suggests, and does not prove, that more runs would gain little."
	)
	sections := []section{
		{"Parameters", t.legend(), []grid{t.parametersGrid().shortened()}, figures.pictures("importance")},
		{"Effects", effectsLead, nil, figures.pictures("effect")},
		{"Pairs", pairsLead, nil, figures.pictures("contour")},
		{"From the defaults", ablationLead, shortened(t.ablationGrids()), figures.pictures("ablation")},
		{"Progress", progressLead, t.phaseGrids(), figures.pictures("progress")},
	}
	p.Sections = slices.DeleteFunc(sections, func(s section) bool { return s.Grids == nil && s.Pictures == nil })
	return p
}

func (t *Tuning) response() string { return cmp.Or(t.Response, "response") }
