package command

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/internal/printed"
)

// A Source says where in a program's output a number is. The zero
// Source is the last number on the last line that is not empty.
type Source struct {
	pattern *pattern
	field   []string
}

// NewSource makes a source from at most one of a regular expression and the
// dotted path of a JSON field. A pattern is tried on each line, and its last match
// counts: the first group, if it has one. If that group is named first_match, the
// first match counts instead. A match that stops inside a number stands for all of it.
func NewSource(pattern, field string) (s Source, err error) {
	switch {
	case pattern != "" && field != "":
		err = errors.New("give a pattern or a JSON field, not both")
	case pattern != "":
		s.pattern, err = newPattern(pattern)
	case field != "":
		s.field = strings.Split(field, ".")
	}
	return s, err
}

// readLine reads the number of a single line.
func (s Source) readLine(line []byte, n printed.Notation) (printed.Reading, error) {
	switch {
	case s.pattern != nil:
		if at := s.pattern.find(line); at != nil {
			return s.pattern.match(line, at).Read(n)
		}
		return printed.Reading{}, printed.ErrNoNumber
	case s.field != nil:
		return readField(line, s.field, n)
	}
	return printed.Last(string(line), n)
}

// A pattern is a regular expression whose first group, or else its whole match, is a number.
type pattern struct {
	*regexp.Regexp
	takesFirst bool
	// vagueBefore and vagueAfter say that the group's neighbour is such as .* or \D+, which
	// may take a part of the number without meaning to.
	vagueBefore, vagueAfter bool
	// anyNumber is the pattern with a group that takes every number. It is nil unless the
	// pattern has a label, without which other numbers are no results.
	anyNumber *regexp.Regexp
}

func newPattern(text string) (*pattern, error) {
	compiled, err := regexp.Compile(text)
	if err != nil {
		return nil, err
	}
	p := &pattern{Regexp: compiled, takesFirst: compiled.SubexpIndex("first_match") == 1}
	tree, _ := syntax.Parse(text, syntax.Perl) // it has compiled
	parts := tree.Sub
	i := slices.IndexFunc(parts, func(part *syntax.Regexp) bool { return part.Op == syntax.OpCapture && part.Cap == 1 })
	if tree.Op != syntax.OpConcat || i < 0 {
		return p, nil
	}
	p.vagueBefore = i > 0 && isVague(parts[i-1])
	p.vagueAfter = i+1 < len(parts) && isVague(parts[i+1])
	if slices.ContainsFunc(parts[:i], isLabel) && !p.takesFirst {
		parts[i].Sub[0], _ = syntax.Parse(printed.Token, syntax.Perl) // a constant
		p.anyNumber, err = regexp.Compile(tree.String())
	}
	return p, err
}

func isLabel(part *syntax.Regexp) bool {
	return part.Op == syntax.OpLiteral && slices.ContainsFunc(part.Rune, unicode.IsLetter)
}

// isVague reports whether a part repeats any character, or any but a few.
func isVague(part *syntax.Regexp) bool {
	if part.Op != syntax.OpStar && part.Op != syntax.OpPlus {
		return false
	}
	repeated := part.Sub[0]
	return repeated.Op == syntax.OpAnyCharNotNL || repeated.Op == syntax.OpCharClass && slices.Contains(repeated.Rune, unicode.MaxRune)
}

// find returns the indexes of the match that counts in a line, or nil.
func (p *pattern) find(line []byte) []int {
	all := p.FindAllSubmatchIndex(line, -1)
	switch {
	case all == nil:
		return nil
	case p.takesFirst:
		return all[0]
	}
	return all[len(all)-1]
}

// match returns the place of the number. What the pattern spells out beside its group is no part of that.
func (p *pattern) match(line []byte, at []int) printed.Match {
	group := at[2*min(1, p.NumSubexp()):]
	if group[0] < 0 {
		return printed.Match{}
	}
	// The first of several words, as in irace's "cost time", ends at its space.
	isFirstWord := p.takesFirst && bytes.HasPrefix(line[group[1]:], []byte(" "))
	return printed.Match{
		Line:      string(line),
		Start:     group[0],
		End:       group[1],
		OpenLeft:  group[0] == at[0] || p.vagueBefore,
		OpenRight: (group[1] == at[1] || p.vagueAfter) && !isFirstWord,
	}
}

// checkLast refuses an output whose last result is one that the pattern's group cannot take,
// such as nan or -5 for (\d+), since an earlier line would count in its place.
func (p *pattern) checkLast(output []byte) error {
	for end := len(output); end > 0 && p.anyNumber != nil; {
		start := bytes.LastIndexByte(output[:end], '\n') + 1
		line := bytes.TrimRight(output[start:end], "\r")
		if p.Match(line) {
			break
		}
		if found := p.anyNumber.FindSubmatch(line); found != nil {
			return fmt.Errorf(`its last result, %.100q, does not match %s; let the pattern's group take %s, as (\S+) would`,
				line, p, found[1])
		}
		end = start - 1
	}
	return nil
}
