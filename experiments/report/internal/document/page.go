package document

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/internal/number"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string
)

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"style":         func() template.CSS { return template.CSS(styleSheet) },
	"count":         number.Count,
	"dataURL":       dataURL,
	"tableOf":       tableOf,
	"firstSentence": firstSentence,
}).Parse(pageSource))

// A page has the answer, its pictures, the warnings, the evidence, and then the details, folded.
// It runs no script and fetches nothing.
type page struct {
	Document
	Pictures, Evidence, Details []part
	Cautions                    []string
	Methods                     string
}

func (d Document) writePage(w io.Writer, parts []part) error {
	p := page{Document: d}
	for _, s := range d.Sections {
		p.Methods = strings.TrimSpace(p.Methods + " " + s.Methods)
	}
	for _, warning := range d.Warnings {
		if warning != "" {
			p.Cautions = append(p.Cautions, d.sentence(warning))
		}
	}
	notes := Section{Title: "Notes: what was skipped or assumed"}
	for _, note := range d.Notes {
		notes.Paragraphs = append(notes.Paragraphs, d.sentence(note))
	}
	parts = append(parts, part{Section: notes})
	slices.SortStableFunc(parts, func(a, b part) int { return cmp.Compare(a.Rank, b.Rank) })
	p.Pictures, p.Evidence, p.Details = arrange(chaptersOf(parts))
	return pageTemplate.Execute(w, p)
}

// arrange divides the chapters among the parts of a page. Where no table or figure would be
// open, as with one treatment, the first detail that has any is not folded.
func arrange(chapters []part) (pictures, evidence, details []part) {
	for _, c := range chapters {
		switch {
		case c.IsPicture():
			pictures = append(pictures, c)
		case c.Rank == Detail:
			details = append(details, c)
		default:
			evidence = append(evidence, c)
		}
	}
	shows := func(c part) bool { return c.Tables != nil || c.Figures != nil }
	if i := slices.IndexFunc(details, shows); i >= 0 && pictures == nil && !slices.ContainsFunc(evidence, shows) {
		evidence = append(evidence, details[i])
		details = slices.Delete(details, i, i+1)
	}
	return pictures, evidence, details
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
