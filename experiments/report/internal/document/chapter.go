package document

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A part is a section with its figures, and its tables as the page shows them.
type part struct {
	Section
	Figures []*figure
	Tables  []table
}

// chaptersOf joins the parts that share a heading, and leaves out those with nothing to show.
// A paragraph that only repeats the answer is not shown again.
func chaptersOf(parts []part) []part {
	var chapters []part
	for i, p := range parts {
		if i == 0 || p.Title != parts[i-1].Title || p.Rank != parts[i-1].Rank {
			chapters = append(chapters, part{Section: Section{Rank: p.Rank, Title: p.Title}})
		}
		c := &chapters[len(chapters)-1]
		c.Lead = cmp.Or(c.Lead, p.Lead)
		for _, paragraph := range p.Paragraphs {
			if paragraph != strings.Join(p.Answer, " ") {
				c.Paragraphs = append(c.Paragraphs, paragraph)
			}
		}
		c.Points = append(c.Points, p.Points...)
		c.Tables = append(c.Tables, p.Tables...)
		c.Figures = append(c.Figures, p.Figures...)
	}
	return slices.DeleteFunc(chapters, func(c part) bool {
		return len(c.Paragraphs)+len(c.Points)+len(c.Tables)+len(c.Figures) == 0
	})
}

// IsPicture reports whether a chapter opens with its figures, and folds its tables.
func (p part) IsPicture() bool { return p.Rank == Picture && p.Figures != nil }

// Heading is the title up to any colon.
func (p part) Heading() string {
	heading, _, _ := strings.Cut(p.Title, ": ")
	return heading
}

// Summary is the line that says what a folded chapter holds: the rest of its title, or else the
// first sentence of its lead, of its first caption, or of its text.
func (p part) Summary() string {
	if _, rest, ok := strings.Cut(p.Title, ": "); ok {
		return rest
	}
	text := p.Lead
	switch {
	case text != "":
	case p.Tables != nil:
		text = p.Tables[0].Caption
	case p.Figures != nil:
		text = p.Figures[0].Title
	case p.Paragraphs != nil:
		text = p.Paragraphs[0]
	}
	return strings.TrimSuffix(firstSentence(text), ".")
}

func firstSentence(text string) string {
	if sentence, _, ok := strings.Cut(text, ". "); ok {
		return sentence + "."
	}
	return text
}

// Contents counts a chapter's figures and tables.
func (p part) Contents() string {
	var counts []string
	if p.Figures != nil {
		counts = append(counts, number.Count(len(p.Figures), "figure"))
	}
	if p.Tables != nil {
		counts = append(counts, number.Count(len(p.Tables), "table"))
	}
	return strings.Join(counts, ", ")
}
