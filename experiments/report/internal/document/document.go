// Package document renders a list of sections for a terminal, as a page and as files.
//
// A [Section] is a value that holds all that one subject adds to each output. The
// renderers go through the same list, and know no subject. Each format escapes users'
// text in its own way, so that it never becomes markup, a formula or a path.
package document

import (
	"github.com/doelab/doelab/doe"
	"github.com/doelab/doelab/internal/terminal"
)

// A Rank says how near a section is to the answer. The page is in the order of the ranks,
// and within a rank in that of the list. The terminal is in the order of the list.
type Rank int

// The ranks.
const (
	// Picture shows the answer, and opens the page just under it.
	Picture Rank = iota - 2
	// Evidence is what the answer rests on. The page shows it open, after the pictures.
	Evidence
	// Detail is a further view, folded for a reader who looks for it. It is the zero value.
	Detail
)

// A Section is what one subject adds to each output. Any of it may be empty.
type Section struct {
	Rank Rank

	// Answer has its few plain sentences of the answer. The terminal ends with those of all
	// sections, in the order of the list, and the page opens with them.
	Answer []string
	// Gist stands for them where there is room for a line or two, unless it is nil.
	Gist []string

	// Text is all that it has for a terminal, and Brief what is shown unasked, before the
	// answer. A blank line parts either from the text before, unless RunsOn is set.
	Text, Brief terminal.Text
	RunsOn      bool

	// Paragraphs are details that stay with the section on the page, and Points are a list
	// below them.
	Paragraphs []string
	Points     []Fact
	// Methods are its sentences of the methods paragraph.
	Methods string

	// Title and Lead head it on the page. It has a title if it has paragraphs, points, tables
	// or figures. Neighbours with the same title share the heading of the first.
	// What follows ": " in a title says what the folded section holds.
	Title, Lead string
	// Grids go to tables/ as well. The page cuts a long one, unless Whole is set.
	Grids []Grid
	Whole bool
	// Draw adds its figures. It is called only if they are wanted, since that takes time.
	Draw func(*Gallery)

	// MainFiles are the outputs that a user is pointed to, and Files the others.
	MainFiles, Files []File
}

// Answer returns the sentences of the answer.
func (d Document) Answer() []string {
	var sentences []string
	for _, s := range d.Sections {
		sentences = append(sentences, s.Answer...)
	}
	return sentences
}

// A Fact is a name with its value.
type Fact struct{ Name, Value string }

// A Document is sections with what frames them.
type Document struct {
	Title    string
	Sections []Section
	// Warnings and Notes are clauses, spelt for the page. It makes a sentence of each, and
	// folds the notes, which ask nothing of the reader.
	Warnings, Notes []string
	// Facts, Commands and File are what is needed to repeat the work.
	Facts    []Fact
	Commands []string
	File     string
	// Response and Factors are the user's own words, which may be in any script.
	Response string
	Factors  []doe.Factor
	// Inputs are files that must stay as they are; "-" is standard input.
	Inputs []string
}
