package terminal

import (
	"regexp"
	"slices"
	"strings"
)

// A Text gives whole lines in a style. A nil one is empty.
type Text func(Style) string

// In returns the lines.
func (t Text) In(s Style) string {
	if t == nil {
		return ""
	}
	return t(s)
}

// Join puts texts one below the other.
func Join(texts ...Text) Text { return join("", texts) }

// Apart is [Join] with a blank line between the texts.
func Apart(texts ...Text) Text { return join("\n", texts) }

func join(gap string, texts []Text) Text {
	texts = slices.DeleteFunc(slices.Clone(texts), func(t Text) bool { return t == nil })
	if len(texts) == 0 {
		return nil
	}
	return func(s Style) string {
		var parts []string
		for _, t := range texts {
			parts = append(parts, t(s))
		}
		return strings.Join(parts, gap)
	}
}

// Prose starts a line for each sentence, after an indent. The rest of a long one is indented further.
func Prose(indent string, sentences ...string) Text {
	var texts []Text
	for _, sentence := range sentences {
		texts = append(texts, Hanging(indent, indent+"  ", sentence))
	}
	return Join(texts...)
}

// Hanging is a sentence with one prefix for its first line, and another for the rest.
func Hanging(first, rest, sentence string) Text {
	return func(s Style) string {
		var b strings.Builder
		words := s.words(s.Spell(sentence))
		line := first + words[0]
		for _, word := range words[1:] {
			switch {
			case s.Prose > 0 && Width(line)+1+Width(word) > s.Prose:
				b.WriteString(strings.TrimRight(line, " ") + "\n")
				line = rest + word
			case line == rest: // the line broke within a run of spaces
				line += word
			default:
				line += " " + word
			}
		}
		return b.String() + line + "\n"
	}
}

// Message is a warning or an error, which may have several lines. One that is indented
// quotes a file, a command or a program's output, and stays as it is.
func Message(message string) Text {
	var texts []Text
	for line := range strings.SplitSeq(message, "\n") {
		if strings.TrimLeft(line, " \t") == line {
			texts = append(texts, Prose("", line))
		} else {
			texts = append(texts, func(Style) string { return line + "\n" })
		}
	}
	return Join(texts...)
}

// pasteable matches what a user may copy, or a script may look for, as one piece.
var pasteable = []*regexp.Regexp{
	regexp.MustCompile(`\B'[^' ][^']*'\B|\B"[^" ][^"]{0,60}"\B`),      // a quoted word
	regexp.MustCompile(`(\[[\w.]+\] )?\S+ = (\[[^\]]*\]|\S+)`),        // a key or a level
	regexp.MustCompile(`--[\w-]*\w \S+`),                              // a flag with its value
	regexp.MustCompile(`\bdoelab [a-z]+ \S+( --[\w-]+( [^- ]\S*)?)*`), // a command
	regexp.MustCompile(`^Use .*? = .*?\.( |$)`),                       // the recommendation
}

// words splits a sentence at the spaces where a line may end.
func (s Style) words(sentence string) []string {
	joined := make([]bool, len(sentence))
	keep := func(from, to int) {
		for i := from; i < to-1; i++ {
			joined[i] = true
		}
	}
	for _, pattern := range pasteable {
		for _, span := range pattern.FindAllStringIndex(sentence, -1) {
			keep(span[0], span[1])
		}
	}
	for _, phrase := range s.Whole {
		for i := range sentence {
			if strings.HasPrefix(sentence[i:], phrase) {
				keep(i, i+len(phrase))
			}
		}
	}
	var words []string
	start := 0
	for i, r := range sentence {
		if r == ' ' && !joined[i] {
			words = append(words, sentence[start:i])
			start = i + 1
		}
	}
	return append(words, sentence[start:])
}
