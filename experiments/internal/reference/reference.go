// Package reference says what the relative percentage deviation (RPD) is measured
// from, and measures it.
//
// Users write a reference as one word, which may be a keyword, a column or the
// path of a file. [Parse] decides which, once, and gives a [Reference].
// [Reference.Choose] then settles whether it suits the results.
package reference

import (
	"math"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/advice"
	"github.com/doelab/doelab/results"
)

// A Kind is a sort of reference.
type Kind int

// The kinds of reference.
const (
	// BestFound is the best value of the instance among the results themselves.
	BestFound Kind = iota
	// BestKnown is the best published value of a benchmark instance.
	BestKnown
	// LowerBound is a value that no solution beats.
	LowerBound
	// Index replaces RPD by the relative deviation index.
	Index
	// None leaves the values as they are.
	None
	// File is a table of names and values.
	File
	// Column is a column of the table that is analysed.
	Column
)

// keywords has the word for each kind that has one.
var keywords = []string{
	BestFound:  "best-found",
	BestKnown:  "best-known",
	LowerBound: "lower-bound",
	Index:      "rdi",
	None:       "none",
}

// Keyword returns the word for a kind other than File and Column.
func (k Kind) Keyword() string { return keywords[k] }

// A Reference is what RPD is measured from. The zero Reference is the default: the best found.
type Reference struct {
	Kind Kind
	// Name is the user's word for it.
	Name string

	sparesZero bool // see WhereDefined
}

// WhereDefined returns a reference that gives NaN, and no error, on an instance where it is 0.
func (r Reference) WhereDefined() Reference {
	r.sparesZero = true
	return r
}

// Parse reads a reference of a run directory: a keyword, or else a file.
func Parse(name string) Reference {
	if name == "" {
		return Reference{}
	}
	if i := slices.Index(keywords, name); i >= 0 {
		return Reference{Kind: Kind(i), Name: name}
	}
	return Reference{Kind: File, Name: name}
}

// ParseIn reads a reference of a table, where it may also be one of the columns.
func ParseIn(name string, columns []string) Reference {
	r := Parse(name)
	if _, err := results.FindColumn(columns, name); err == nil && r.IsFixed() {
		r.Kind = Column
	}
	return r
}

// IsFixed reports whether the reference's values are known before any run.
func (r Reference) IsFixed() bool {
	return r.Kind != BestFound && r.Kind != Index && r.Kind != None
}

// Response returns the name of the deviations from this reference.
func (r Reference) Response() string {
	if r.Kind == Index {
		return "rdi"
	}
	return "rpd"
}

// IsDeviation reports whether a response is measured from a reference already, by its name.
func IsDeviation(response string) bool {
	return slices.Contains([]string{"rpd", "arpd", "rdi"}, strings.ToLower(response))
}

// IsPercentage reports whether a response is a deviation, or the area under a trace of
// deviations. Such values are compared by their differences, never by their ratios.
func IsPercentage(response string) bool {
	return IsDeviation(response) || strings.TrimPrefix(strings.ToLower(response), "trace_") == "area"
}

// RPDLabel is the label of the response "rpd".
const RPDLabel = "RPD (%)"

// Label names a response, with its unit if it is a [Reference.Response].
func Label(response string) string {
	switch response {
	case "rpd":
		return RPDLabel
	case "rdi":
		return "RDI (%)"
	}
	return response
}

// Deviations returns each value's deviation. fixed has a value for each level of
// instances, and is read only if the reference is fixed.
func (r Reference) Deviations(
	values []float64, instances *results.Column, fixed []float64, maximise bool,
) ([]float64, error) {
	switch r.Kind {
	case None:
		return slices.Repeat([]float64{math.NaN()}, len(values)), nil
	case Index:
		return results.RDI(values, instances, maximise), nil
	}
	origins := r.origins(values, instances, fixed, maximise)
	if r.sparesZero && slices.Contains(origins, 0) {
		values = slices.Clone(values)
		for row, code := range instances.Codes {
			if code != results.Missing && origins[code] == 0 {
				values[row] = math.NaN()
			}
		}
	}
	return results.RPD(values, instances, origins, maximise)
}

// origins returns each instance's value of the reference.
func (r Reference) origins(values []float64, instances *results.Column, fixed []float64, maximise bool) []float64 {
	if r.IsFixed() {
		return fixed
	}
	return results.BestFound(values, instances, maximise)
}

// Describe defines the response, for a methods paragraph.
func (r Reference) Describe() string {
	from := "the value in " + r.Name
	switch r.Kind {
	case Index:
		return "The relative deviation index (RDI) places each value from 0 to 100 " +
			"between the best and the worst found for its instance."
	case BestFound:
		from = "the best value found"
	case BestKnown:
		from = "the best known value"
	case LowerBound:
		from = "the lower bound"
	}
	return "The relative percentage deviation (RPD) was measured from " + from + " for each instance."
}

// Known are the values that an instance has of fixed references, by their names.
type Known map[string]float64

// Values returns each named instance's value of a fixed reference: the one that
// is known, or else the one in its file.
func (r Reference) Values(names []string, known []Known) ([]float64, error) {
	values := make([]float64, len(names))
	for i, name := range names {
		value, ok := known[i][r.Name]
		switch {
		case ok:
			values[i] = value
		case r.Kind == File:
			return ReadFile(r.Name, names)
		default:
			return nil, advice.Errorf("instance %s has no %s value; give a CSV file of name,value as the reference, or use %v",
				name, r.Name, advice.Reference.To(BestFound.Keyword()))
		}
	}
	return values, nil
}
