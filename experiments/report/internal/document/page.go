package document

import (
	"cmp"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/doe"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"bold": func(g Grid, row, column int) bool { return g.Bold[[2]int{row, column}] },
	"embedded": func(png []byte) template.URL {
		return template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(png))
	},
	"headline": func(r Rank) bool { return r == Picture },
}).Parse(pageSource))

// A part is a section with its figures.
type part struct {
	Section
	Figures []*figure
}

type page struct {
	Document
	// Parts open the page, and Chapters follow, each under a heading.
	Parts, Chapters []part
	Cautions        []string
	Methods         string
}

func (d Document) writePage(w io.Writer, parts []part) error {
	p := page{Document: d, Parts: parts}
	for _, s := range d.Sections {
		p.Methods = strings.TrimSpace(p.Methods + " " + s.Methods)
	}
	for _, warning := range d.Warnings {
		if warning != "" {
			p.Cautions = append(p.Cautions, d.sentence(warning))
		}
	}
	slices.SortStableFunc(p.Parts, func(a, b part) int { return cmp.Compare(a.Rank, b.Rank) })
	p.Chapters = chaptersOf(p.Parts)
	return pageTemplate.Execute(w, p)
}

// chaptersOf joins the parts that share a heading, and leaves out those with nothing to show.
func chaptersOf(parts []part) []part {
	var chapters []part
	for i, p := range parts {
		if i == 0 || p.Title != parts[i-1].Title {
			chapters = append(chapters, part{Section: Section{Title: p.Title, Lead: p.Lead}})
		}
		c := &chapters[len(chapters)-1]
		for _, g := range p.Grids {
			if !p.Whole {
				g = g.Shortened()
			}
			if !g.FileOnly {
				c.Grids = append(c.Grids, g)
			}
		}
		c.Figures = append(c.Figures, p.Figures...)
	}
	return slices.DeleteFunc(chapters, func(c part) bool { return c.Grids == nil && c.Figures == nil })
}

// sentence capitalises a clause, unless it starts with the name of a factor or a file, and ends it.
func (d Document) sentence(clause string) string {
	first, _, _ := strings.Cut(strings.ReplaceAll(clause, ":", " "), " ")
	if strings.Contains(first, ".") || slices.ContainsFunc(d.Factors, func(f doe.Factor) bool { return f.Name == first }) {
		return clause + "."
	}
	runes := []rune(clause)
	return string(unicode.ToUpper(runes[0])) + string(runes[1:]) + "."
}

// An Index is a page that links to the documents in the folders beside it.
type Index struct {
	Title, Summary string
	// Table is the file that has the entries' tables as one.
	Table   string
	Entries []Entry
}

// An Entry is a document of an index. Trouble says why it is incomplete, if it is.
type Entry struct {
	Folder, Description, Trouble string
	Grid                         Grid
}

// File returns the page.
func (x Index) File() File {
	return File{"index.html", func(w io.Writer) error { return pageTemplate.ExecuteTemplate(w, "index", x) }}
}
