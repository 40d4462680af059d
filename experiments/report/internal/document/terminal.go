package document

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text returns the document for a terminal.
func (d Document) Text() string {
	var b strings.Builder
	for _, s := range d.Sections {
		if s.Text != "" && b.Len() > 0 && !s.RunsOn {
			b.WriteString("\n")
		}
		b.WriteString(s.Text)
	}
	return b.String()
}

// Lines gives each sentence a line of the terminal, after an indent.
func Lines(indent string, sentences ...string) string {
	var b strings.Builder
	for _, sentence := range sentences {
		b.WriteString(indent + printable(sentence) + "\n")
	}
	return b.String()
}

// sentenceWidth is where the terminal's sentences are broken.
const sentenceWidth = 100

// Wrapped starts a line for each sentence, and indents the rest of a long one.
func Wrapped(sentences ...string) string {
	var b strings.Builder
	for _, sentence := range sentences {
		words := strings.Split(printable(sentence), " ")
		line := words[0]
		for _, word := range words[1:] {
			if utf8.RuneCountInString(line+word) >= sentenceWidth {
				b.WriteString(line + "\n")
				line = " "
			}
			line += " " + word
		}
		b.WriteString(line + "\n")
	}
	return b.String()
}

// printable keeps a user's text from moving the cursor or colouring a terminal.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
