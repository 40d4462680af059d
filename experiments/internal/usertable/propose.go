package usertable

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/results"
)

// A Proposal describes a table, and guesses how to analyse it. The package
// experiments documents it.
type Proposal struct {
	Columns []Sketch
	Rows    int
	Flags   []string
	Notes   []string
}

// A Sketch is a column's name and its distinct values.
type Sketch struct {
	Name    string
	Numeric bool
	Levels  []string
}

// proposalRows are looked at to make a proposal.
const proposalRows = 200_000

// maxFactorLevels is the most values that a column guessed to be a factor has.
const maxFactorLevels = 20

// What columns are usually called. The names of responses have the likeliest first.
var (
	deviationNames = []string{"rpd", "arpd", "gap"}
	rawNames       = []string{"objective", "makespan", "cmax", "cost", "fitness", "value", "result", "score", "y"}
	responseNames  = slices.Concat(deviationNames, rawNames)
	instanceNames  = []string{"inst", "problem", "file", "name", "dataset", "benchmark", "model name"}
	labelNames     = []string{
		"n", "m", "jobs", "machines", "size", "id", "no", "row", "column1", "seed", "run", "rep", "replicate",
	}
	bookkeepingNames = []string{"host", "date", "cpu_seconds", "iterations"}
)

// looksLikeLabel recognises the name of a column that says what a row is.
func looksLikeLabel(name string) bool {
	return slices.Contains(labelNames, strings.ToLower(name)) || looksLikeInstance(name)
}

func looksLikeInstance(name string) bool {
	name = strings.ToLower(name)
	return strings.HasPrefix(name, "instance") || slices.Contains(instanceNames, name)
}

// Propose lists the table's columns and guesses their roles.
func (f File) Propose() (Proposal, error) {
	reader, err := f.open(nil)
	if err != nil {
		return Proposal{}, err
	}
	defer reader.Close()
	table, err := reader.Read(reader.Header, nil, proposalRows)
	if err != nil {
		return Proposal{}, err
	}
	p := Proposal{Rows: table.Rows(), Notes: reader.Notes}
	for _, c := range table.Columns {
		levels := c.Categories(nil).Levels
		_, numeric := number.ParseAll(levels)
		p.Columns = append(p.Columns, Sketch{c.Name, numeric && levels != nil, levels})
	}
	p.Flags = guessRoles(p.Columns, p.Rows).flags()
	return p, nil
}

// roles sorts a table's columns by what they seem to be.
type roles struct {
	instance                 string
	factors, sizes, measured []string
}

func guessRoles(columns []Sketch, rows int) roles {
	var r roles
	cells := 1
	for _, c := range columns {
		name := strings.ToLower(c.Name)
		levels := len(c.Levels)
		switch {
		case levels < 2:
			continue
		case looksLikeInstance(name) && levels < rows:
			r.instance = cmp.Or(r.instance, c.Name)
		case name == "n" || name == "m":
			r.sizes = append(r.sizes, c.Name)
		case looksLikeLabel(name) || slices.Contains(bookkeepingNames, name):
			continue
		case levels <= min(maxFactorLevels, rows/2) && !slices.Contains(responseNames, name):
			if cells*levels <= rows/2 { // more would leave cells empty
				r.factors = append(r.factors, c.Name)
				cells *= levels
			}
		case c.Numeric:
			r.measured = append(r.measured, c.Name)
		}
	}
	return r
}

// namedResponse returns the measured column with the likeliest name, or "".
func (r roles) namedResponse() string {
	for _, name := range responseNames {
		if i, err := results.FindColumn(r.measured, name); err == nil {
			return r.measured[i]
		}
	}
	return ""
}

// flags returns those of "doelab analyze", or nil if the roles make no analysis.
func (r roles) flags() []string {
	response := r.namedResponse()
	if response == "" && len(r.measured) > max(1, len(r.factors)) {
		return []string{"--wide"}
	}
	factors := r.factors
	if factors == nil {
		factors = r.sizes
	}
	if r.measured == nil || factors == nil {
		return nil
	}
	response = cmp.Or(response, r.measured[len(r.measured)-1])
	flags := []string{"--response", response, "--factors", strings.Join(factors, ",")}
	if r.instance == "" {
		return flags
	}
	flags = append(flags, "--block", r.instance)
	if slices.Contains(rawNames, strings.ToLower(response)) {
		flags = append(flags, "--instance", r.instance)
	}
	return flags
}
