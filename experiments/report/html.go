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
	Levels             []Fact
	Sections           []section
	Methods, Confirmed string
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
	p := page{Report: r, Findings: r.findings(), Methods: r.methods()}
	for _, c := range r.Choices {
		p.Levels = append(p.Levels, Fact{c.Factor + " = " + c.Level, r.explain(c)})
	}
	if r.Confirmation != nil {
		p.Confirmed = r.confirmation()
	}
	for _, warning := range r.Warnings {
		if warning != "" {
			p.Cautions = append(p.Cautions, r.sentence(warning))
		}
	}
	tests := r.testGrids()
	for i, g := range tests {
		tests[i] = g.shortened()
	}
	summaryLead := "These show the runs as they are, without the model. The best mean of a row is bold."
	if r.Fit == nil {
		summaryLead = ""
	}
	p.Sections = slices.DeleteFunc([]section{
		{"Claims", "", r.claimGrids(), nil},
		{"Analysis of variance", "", r.anovaGrids(), figures.pictures("f-ratios")},
		{"Means", "Two means differ significantly when their bars do not overlap.", r.meansGrids(), figures.pictures("means")},
		{"Interactions", "Lines that are not parallel show that the best level of one factor depends on the other.", nil, figures.pictures("interaction")},
		{"Summaries", summaryLead, r.summaryGrids(r.shownSummaries()), figures.pictures("box", "ecdf", "convergence")},
		{"Further tests", "", tests, figures.pictures("critical-difference")},
		{"Assumptions", "With many runs a test finds even a harmless departure, so a verdict weighs its size too.", r.checkGrids(), figures.pictures("residuals")},
	}, func(s section) bool { return s.Grids == nil && s.Pictures == nil })
	return pageTemplate.Execute(w, p)
}
