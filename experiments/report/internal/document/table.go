package document

import (
	"bytes"
	"encoding/base64"
	"html/template"
	"path"
	"slices"
	"strings"
	"unicode/utf8"
)

// A table is a grid as the page shows it.
type table struct {
	Caption string
	Head    []cell
	Body    []row
	// Characters is about the least width that it needs, by which print sizes its type.
	Characters int
	// files are those that a reader can save from the page.
	files []File
}

type row struct {
	Cells  []cell
	Shaded bool
}

// A cell has the classes of page.css: "text" is set to the left, and "long" may wrap.
type cell struct {
	Text, Class string
	Bold        bool
}

const (
	// longCell is the number of characters above which a cell wraps.
	longCell = 24
	// cellPadding is the room between two columns, in characters.
	cellPadding = 3
)

func tableOf(g Grid) table {
	t := table{Caption: g.Caption}
	widths := make([]int, len(g.Header))
	for r, texts := range append([][]string{g.Header}, g.Rows...) {
		var cells []cell
		for i, text := range texts {
			var classes []string
			if i < g.Labels {
				classes = append(classes, "text")
			}
			width := utf8.RuneCountInString(text)
			if width > longCell {
				classes = append(classes, "long")
				width = max(longCell, longestWord(text))
			} else if r == 0 { // every heading may wrap
				width = longestWord(text)
			}
			widths[i] = max(widths[i], width)
			cells = append(cells, cell{text, strings.Join(classes, " "), g.Bold[[2]int{r - 1, i}]})
		}
		t.Body = append(t.Body, row{cells, slices.Contains(g.Shaded, r-1)})
	}
	t.Head, t.Body = t.Body[0].Cells, t.Body[1:]
	for _, width := range widths {
		t.Characters += width + cellPadding
	}
	return t
}

func longestWord(text string) int {
	longest := 0
	for word := range strings.FieldsSeq(text) {
		longest = max(longest, utf8.RuneCountInString(word))
	}
	return longest
}

// shownTable returns one of a section's grids for the page, given the stem of its files.
// One that is cut has no files, which would swell the page. Where the section has a CSV file
// of the same name, such as anova.csv, that is offered, since it is not rounded.
func shownTable(s Section, g Grid, stem string) table {
	if cut := g.Shortened(); !s.Whole && len(cut.Rows) < len(g.Rows) {
		return tableOf(cut)
	}
	csv := g.csvFile(stem)
	for _, f := range slices.Concat(s.MainFiles, s.Files) {
		if f.Path == path.Base(csv.Path) {
			csv = f
		}
	}
	t := tableOf(g)
	t.files = []File{csv, g.latexFile(stem)}
	return t
}

// A download is a link that holds its file, so that it works when the page is sent alone.
type download struct {
	Name, Format string
	URL          template.URL
}

// Downloads returns the links to a table's files.
func (t table) Downloads() ([]download, error) {
	var links []download
	for _, f := range t.files {
		var content bytes.Buffer
		if err := f.Write(&content); err != nil {
			return nil, err
		}
		format, mediaType := "CSV", "text/csv"
		if path.Ext(f.Path) == ".tex" {
			format, mediaType = "LaTeX", "application/x-tex"
		}
		links = append(links, download{path.Base(f.Path), format, dataURL(mediaType, content.Bytes())})
	}
	return links, nil
}

func dataURL(mediaType string, content []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(content))
}
