package report

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
)

//go:embed report.html
var pageSource string

var pageTemplate = template.Must(template.New("report").Funcs(template.FuncMap{
	"claims": claimsGrid,
	"bold":   func(g grid, row, column int) bool { return g.Bold[[2]int{row, column}] },
}).Parse(pageSource))

type page struct {
	*Report
	Findings, Cautions []string
	Answers            []answer
	Sections           []section
	Methods, Confirmed string
}

// An answer is what a topic says at the top of the page.
type answer struct {
	Paragraphs []string
	Points     []Fact
}

func shortened(grids []grid) []grid {
	var short []grid
	for _, g := range grids {
		short = append(short, g.shortened())
	}
	return short
}

type section struct {
	Title, Lead string
	Grids       []grid
	Pictures    []picture
}

type picture struct {
	Name, Title string
	Data        template.URL
}

func (g gallery) pictures(kinds ...string) (pictures []picture) {
	for _, f := range g {
		if slices.Contains(kinds, f.kind) {
			pictures = append(pictures, picture{f.name, f.Title, template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(f.png))})
		}
	}
	return pictures
}

func (r *Report) writeHTML(w io.Writer, figures gallery) error {
	if r.Tuning != nil {
		return pageTemplate.Execute(w, r.tuningPage(figures))
	}
	p := page{Report: r, Findings: r.findings(), Methods: r.methods()}
	var own []section
	for _, t := range r.topics() {
		p.Answers = append(p.Answers, answer{t.answer, t.points})
		own = append(own, section{t.title, t.lead, shortened(t.grids), figures.pictures(t.figureKinds...)})
	}
	if r.Confirmation != nil {
		p.Confirmed = r.confirmation()
	}
	for _, warning := range r.Warnings {
		if warning != "" {
			p.Cautions = append(p.Cautions, r.sentence(warning))
		}
	}
	summaryLead := "These show the runs as they are, without the model. The best mean of a row is bold."
	if r.Fit == nil {
		summaryLead = ""
	}
	const (
		meansLead        = "Two means differ significantly when their bars do not overlap."
		interactionsLead = "Lines that are not parallel show that the best level of one factor depends on the other."
		assumptionsLead  = "With many runs a test finds even a harmless departure, so a verdict weighs its size too."
	)
	model := []section{
		{"Claims", "", r.claimGrids(), nil},
		{"Analysis of variance", "", r.anovaGrids(), figures.pictures("f-ratios")},
		{"Means", meansLead, r.meansGrids(), figures.pictures("means")},
		{"Interactions", interactionsLead, nil, figures.pictures("interaction")},
	}
	rest := []section{
		{"Summaries", summaryLead, r.summaryGrids(r.shownSummaries()), figures.pictures("box", "ecdf", "convergence")},
		{"Further tests", "", shortened(r.testGrids()), figures.pictures("critical-difference")},
		{"Assumptions", assumptionsLead, r.checkGrids(), figures.pictures("residuals")},
	}
	isEmpty := func(s section) bool { return s.Grids == nil && s.Pictures == nil }
	p.Sections = slices.DeleteFunc(slices.Concat(model, own, rest), isEmpty)
	return pageTemplate.Execute(w, p)
}
