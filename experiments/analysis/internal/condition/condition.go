// Package condition compiles the option "where", and finds the rows that meet it.
//
// A condition has two forms, which && and || may join. The short form, such as
// "algorithm=ig" or "n!=20,50", needs no quotes. The other is a formula.
package condition

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/formula"
	"github.com/doelab/doelab/internal/groups"
	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// A Condition is a compiled value of the option "where".
type Condition struct {
	Columns []string
	// Keeps is given a row's cell in each of the columns.
	Keeps func(cells []string) (bool, error)
	// named are the levels that the condition speaks of.
	named []namedLevel
}

type namedLevel struct{ column, level string }

var (
	shortForm = regexp.MustCompile(`^([^=!<>&|"'()]+)(!?=)([^=<>&|"']+)$`)
	// quotedLevel finds comparisons such as algorithm == "ig" in a formula.
	quotedLevel = regexp.MustCompile(`([\pL\pN_]+)\s*[!=]=\s*(?:"([^"\\]+)"|'([^'\\]+)')`)
	notInAName  = regexp.MustCompile(`[^\pL\pN_]+`)

	orWords  = []string{"||", " or "}
	andWords = []string{"&&", " and "}
)

// Both returns the condition that keeps the rows which meet two. Either may be empty.
func Both(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	enclosed := func(condition string) string {
		if len(splitAt(condition, orWords)) > 1 || strings.Contains(condition, "?") {
			return "(" + condition + ")"
		}
		return condition
	}
	return enclosed(first) + " && " + enclosed(second)
}

// Compile returns nil for no condition.
func Compile(where string, header []string) (*Condition, error) {
	if where == "" {
		return nil, nil
	}
	return compileClause(where, header)
}

func compileClause(clause string, header []string) (*Condition, error) {
	clause = strings.TrimSpace(clause)
	alternatives := splitAt(clause, orWords)
	demands := splitAt(clause, andWords)
	if parts := shortForm.FindStringSubmatch(clause); parts != nil && len(alternatives) == 1 && len(demands) == 1 {
		return compileShortForm(parts[1], parts[2] == "=", strings.Split(parts[3], ","), header)
	}
	f, err := compileFormula(clause, header)
	switch {
	case err == nil:
		return f, nil
	case len(alternatives) > 1:
		return compileJoined(alternatives, true, header)
	case len(demands) > 1:
		return compileJoined(demands, false, header)
	case strings.HasPrefix(clause, "(") && strings.HasSuffix(clause, ")"):
		return compileClause(clause[1:len(clause)-1], header)
	}
	return nil, err
}

// splitAt cuts a condition at some operators, outside parentheses and quotes.
func splitAt(condition string, operators []string) []string {
	var clauses []string
	var quote byte
	depth, start := 0, 0
	for i := 0; i < len(condition); i++ {
		switch c := condition[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '"' || c == '\'':
			quote = c
		case c == '(':
			depth++
		case c == ')':
			depth--
		case depth == 0 && i >= start:
			for _, operator := range operators {
				if strings.HasPrefix(condition[i:], operator) {
					clauses = append(clauses, condition[start:i])
					start = i + len(operator)
				}
			}
		}
	}
	return append(clauses, condition[start:])
}

func compileShortForm(column string, wanted bool, levels, header []string) (*Condition, error) {
	i, err := results.FindColumn(header, column)
	if err != nil {
		return nil, err
	}
	f := &Condition{Columns: []string{header[i]}}
	for k, level := range levels {
		levels[k] = number.Canonical(strings.TrimSpace(level))
		f.named = append(f.named, namedLevel{header[i], levels[k]})
	}
	f.Keeps = func(cells []string) (bool, error) { return slices.Contains(levels, cells[0]) == wanted, nil }
	return f, nil
}

func compileFormula(source string, header []string) (*Condition, error) {
	// In a formula, "Model name" is Model_name, and model_name too.
	var names []string
	for _, spell := range []func(string) string{strings.Clone, strings.ToLower} {
		for _, column := range header {
			names = append(names, spell(notInAName.ReplaceAllString(column, "_")))
		}
	}
	columnOf := func(name string) string { return header[slices.Index(names, name)%len(header)] }
	compiled, err := formula.Compile(source, names)
	if err != nil {
		return nil, err
	}
	f := &Condition{Keeps: func(cells []string) (bool, error) {
		keep, err := compiled.True(func(name string) string { return cells[slices.Index(compiled.Variables, name)] })
		if slices.Contains(cells, "") { // a missing value is neither less nor greater than a number
			err = nil
		}
		return keep, err
	}}
	for _, name := range compiled.Variables {
		f.Columns = append(f.Columns, columnOf(name))
	}
	for _, match := range quotedLevel.FindAllStringSubmatch(source, -1) {
		if slices.Contains(compiled.Variables, match[1]) {
			f.named = append(f.named, namedLevel{columnOf(match[1]), number.Canonical(match[2] + match[3])})
		}
	}
	return f, nil
}

// compileJoined joins clauses of which any must hold, or else all.
func compileJoined(clauses []string, anyHolds bool, header []string) (*Condition, error) {
	joined := &Condition{}
	var parts []*Condition
	for _, clause := range clauses {
		part, err := compileClause(clause, header)
		if err != nil {
			return nil, err
		}
		parts = append(parts, part)
		joined.Columns = append(joined.Columns, part.Columns...)
		joined.named = append(joined.named, part.named...)
	}
	joined.Keeps = func(cells []string) (bool, error) {
		for _, part := range parts {
			holds, err := part.Keeps(cells[:len(part.Columns)])
			if holds == anyHolds || err != nil {
				return holds, err
			}
			cells = cells[len(part.Columns):]
		}
		return !anyHolds, nil
	}
	return joined, nil
}

// Apply marks the rows that meet the condition, which it evaluates once for each
// combination of the cells that it reads.
func (f *Condition) Apply(t *results.Table) ([]bool, error) {
	columns := make([]*results.Column, len(f.Columns))
	keys := make([]groups.Key, len(f.Columns))
	for i, name := range f.Columns {
		columns[i], _ = t.Column(name) // taken from the table's names
		categories := columns[i].Categories(nil)
		keys[i] = groups.Key{Codes: categories.Codes, Levels: len(categories.Levels)}
	}
	g := groups.Of(t.Rows(), keys...)
	byGroup := make([]bool, len(g.First))
	cells := make([]string, len(columns))
	for id, row := range g.First {
		for i, c := range columns {
			cells[i] = c.Text(int(row))
		}
		keep, err := f.Keeps(cells)
		if err != nil {
			return nil, err
		}
		byGroup[id] = keep
	}
	keeps := make([]bool, len(g.ID))
	for row, id := range g.ID {
		keeps[row] = byGroup[id]
	}
	return keeps, nil
}

// AbsentLevels describes each level that the condition names and no row has.
func (f *Condition) AbsentLevels(t *results.Table) []string {
	var absent []string
	for _, named := range f.named {
		column, _ := t.Column(named.column) // taken from the table's names
		if levels := column.Categories(nil).Levels; !slices.Contains(levels, named.level) {
			absent = append(absent, fmt.Sprintf("no row has %s = %s; %s",
				named.column, named.level, suggest.Hint(named.level, levels)))
		}
	}
	return absent
}
