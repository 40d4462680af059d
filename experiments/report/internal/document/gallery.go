package document

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/experiments/internal/drawing"
	"github.com/doelab/doelab/plots"
)

// names are file names that are safe, and distinct even on a case-blind disk.
type names []string

func (n *names) add(wanted string) string {
	base := []rune(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
			return r
		}
		return '_'
	}, wanted))
	base = base[:min(len(base), 60)]
	name := string(base)
	for k := 2; slices.ContainsFunc(*n, func(taken string) bool { return strings.EqualFold(taken, name) }); k++ {
		name = fmt.Sprintf("%s-%d", string(base), k)
	}
	*n = append(*n, name)
	return name
}

// A Gallery collects the figures of a document.
type Gallery struct {
	drawing.Options
	figures []*figure
	names   names
}

// A figure has a file name without extension.
type figure struct {
	*plots.Figure
	Name string
	PNG  []byte // once it is drawn
}

// Label returns what a factor is called in figures.
func (g *Gallery) Label(factor string) string { return cmp.Or(g.Labels[factor], factor) }

// Response returns what the response is called in figures.
func (g *Gallery) Response(label string) string { return cmp.Or(g.YLabel, label) }

// Add takes a figure, with the words of its name: its kind, such as "means", and its subjects.
func (g *Gallery) Add(f *plots.Figure, words ...string) {
	f.Width = g.Width
	f.Height = g.Height
	f.XLabel = g.Label(f.XLabel)
	words = slices.DeleteFunc(words, func(word string) bool { return word == "" })
	g.figures = append(g.figures, &figure{Figure: f, Name: g.names.add(strings.Join(words, "-"))})
}

// draw returns the figures of a section.
func (g *Gallery) draw(s Section) []*figure {
	g.figures = nil
	if s.Draw != nil && g.AllFormats() != nil {
		s.Draw(g)
	}
	return g.figures
}

// file returns the figure in a format. Writing the PNG keeps it for the page.
func (f *figure) file(format string) File {
	return File{"plots/" + f.Name + "." + format, func(w io.Writer) error {
		if format != "png" {
			return f.Write(w, format)
		}
		var drawn bytes.Buffer
		err := f.Write(io.MultiWriter(w, &drawn), format)
		f.PNG = drawn.Bytes()
		return err
	}}
}
