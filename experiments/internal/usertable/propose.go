package usertable

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/doelab/doelab/experiments/analysis"
	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/results"
)

// A Proposal describes a table, and says how to analyse it. The package
// experiments documents it and its parts.
type Proposal struct {
	Columns   []Sketch
	Rows      int
	Flags     []string
	Notes     []advice.Message
	LeftOut   []string
	Questions []Question
}

// A Sketch is a column's name, its distinct values and its role.
type Sketch struct {
	Name    string
	Numeric bool
	Levels  []string
	Role    string
}

// A Question is something that the table does not tell.
type Question struct {
	Text    string
	Answers []Answer
}

// An Answer is a possible reply to a question, with the flags that follow from it.
type Answer struct {
	Text  string
	Flags []string
}

// proposalRows are looked at to make a proposal.
const proposalRows = 200_000

// Propose lists the table's columns with their roles, and completes the given options.
func (f File) Propose(given analysis.Options) (Proposal, error) {
	reader, err := f.open(nil)
	if err != nil {
		return Proposal{}, err
	}
	defer reader.Close()
	if err := given.Check(reader.Header); err != nil {
		return Proposal{}, err
	}
	table, err := reader.Read(reader.Header, nil, proposalRows)
	if err != nil {
		return Proposal{}, err
	}
	rows, err := keptRows(table, given)
	if err != nil {
		return Proposal{}, err
	}
	l := f.newLayout(table, rows, given)
	p := l.propose()
	p.Rows = l.rows
	p.Notes = reader.Cautions
	if table.Rows() == proposalRows {
		p.Notes = append(p.Notes, advice.Text("only the first rows were looked at; check that no column is constant in them alone"))
	}
	for _, c := range l.columns {
		p.Columns = append(p.Columns, Sketch{c.Name, c.numeric, c.Levels, string(c.role)})
	}
	return p, nil
}

// keptRows returns the rows that meet the given condition, or nil if there is no condition.
func keptRows(t *results.Table, given analysis.Options) ([]int32, error) {
	if given.Where == "" {
		return nil, nil
	}
	keeps, err := given.Keeps(t)
	if err != nil {
		return nil, err
	}
	var rows []int32
	for row, keep := range keeps {
		if keep {
			rows = append(rows, int32(row))
		}
	}
	if rows == nil {
		return nil, fmt.Errorf("no row meets %q; check the spelling of its levels", given.Where)
	}
	return rows, nil
}

func asking(q *Question) Proposal { return Proposal{Questions: []Question{*q}} }

// propose chooses the outcome, and gives its columns their role.
func (l *layout) propose() Proposal {
	unprintable := func(c *column) bool { return strings.ContainsFunc(c.Name, unicode.IsControl) }
	if found := those(l.columns, unprintable); len(found) > 0 {
		return asking(ask("Can the column %q be renamed? Its control characters are not safe in a command.", found[0].Name))
	}
	if len(l.with(factorRole)) == 0 {
		return l.proposeWide()
	}
	if q := l.residualDoubt(nil); q != nil {
		return asking(q)
	}
	candidates := l.responses()
	switch len(candidates) {
	case 0:
		return asking(ask("Which column is the response? No column of numbers varies from run to run. " +
			"Name it with --response, and the factors with --factors."))
	case 1:
		candidates[0].role = responseRole
		return l.proposeFor(candidates)
	}
	return asking(l.responseQuestion(candidates))
}

func (l *layout) proposeWide() Proposal {
	families := l.families()
	if len(families) == 0 {
		return asking(ask("What is to be compared? No column looks like a factor, and no two like one measure of " +
			"two algorithms. Name the columns with --response and --factors, or with --wide and --columns."))
	}
	for _, c := range families[0] {
		c.role = comparedRole
	}
	return l.proposeFor(families[0])
}

func (l *layout) responseQuestion(candidates []*column) *Question {
	q := ask("Which column is the response? It may be any of %s.", suggest.List(namesOf(candidates)))
	if len(candidates) > 1 && len(l.families()) > 0 {
		q.Text += " If they are algorithms, name them with --columns."
	}
	for _, c := range candidates[:min(len(candidates), 4)] {
		o := outcome{c}
		d := l.direction(o)
		text := c.Name
		if d == presumablyLower || d == eitherWay {
			text += " (add --maximise if higher is better)"
		}
		if l.obstacle(o) == nil {
			q.Answers = append(q.Answers, Answer{text, l.command(o, d).flags})
		}
	}
	return q
}

func (l *layout) proposeFor(o outcome) Proposal {
	if q := l.obstacle(o); q != nil {
		return asking(q)
	}
	d := l.direction(o)
	c := l.command(o, d)
	p := Proposal{LeftOut: namesOf(those(l.columns, func(x *column) bool { return !slices.Contains(c.used, x) }))}
	text := fmt.Sprintf("Are lower or higher values of %s better?", suggest.List(namesOf(o)))
	switch d {
	case eitherWay:
		p.Questions = []Question{{text, []Answer{{"lower", c.flags}, {"higher", l.command(o, higher).flags}}}}
		return p
	case presumablyLower:
		p.Questions = []Question{{Text: text + " The command takes lower; for higher, add --maximise."}}
	}
	p.Flags = c.flags
	return p
}
