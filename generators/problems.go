package generators

import (
	"io"
	"slices"

	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/solver"
	"github.com/doelab/doelab/solver/flowshop"
	"github.com/doelab/doelab/solver/nowait"
	"github.com/doelab/doelab/solver/parallel"
)

// problems is the table of built-in problems. The generators, the file readers,
// "doelab solve" and its completion know a problem from its entry alone. Of the
// problems that share a kind of instance, the first is the default for a file.
var problems = []Problem{
	{Problem: flowshop.Problem, Default: flowshop.IG, kind: flowshopKind{}},
	{Problem: nowait.Problem, Default: nowait.GAVNS, kind: flowshopKind{}},
	{Problem: parallel.Problem, Default: parallel.GA, kind: parallelKind{}, Model: Model{
		Subject:   "parallel machines",
		Algorithm: parallel.MIP,
		Write:     parallel.WriteModel,
	}},
}

// A Problem is a built-in problem, with what doelab knows about it.
type Problem struct {
	*solver.Problem
	// Default is the algorithm that solves it when none is named.
	Default *solver.Algorithm
	// Model is its mixed-integer model, or the zero Model if it has none.
	Model Model

	kind kind
}

// A Model is a mixed-integer model of a problem.
type Model struct {
	// Subject names what is modelled, for messages.
	Subject string
	// Algorithm solves the model, and declares the parameters that shape it.
	Algorithm *solver.Algorithm
	// Write writes the model of an instance in LP format.
	Write func(w io.Writer, in solver.Instance, params solver.Values) error
}

// Problems returns the built-in problems.
func Problems() []Problem { return slices.Clone(problems) }

// A kind is one type of instance: the way to read it and the way to generate it.
// Implement it on an empty struct, since kinds are compared with ==.
type kind interface {
	// input is the kind's name: the Input of its problems, and a recipe's Kind.
	input() string

	// marks reports whether a file's text has a mark that only this kind has.
	marks(text string) bool
	// read describes the instances in a file's text.
	read(path, text string, layout Layout) ([]Instance, error)

	// variants returns what a recipe varies besides the size, a feature for each
	// variant. One zero Feature says that nothing does.
	variants(r Recipe) ([]Feature, error)
	// checkSize refuses a size beyond the limits.
	checkSize(jobs, machines int) error
	// bytes returns about the memory that an instance takes.
	bytes(jobs, machines int) int
	// name names a cell's instances. Seeds derive from it, so it must never change.
	name(c cell) string
	// generate makes an instance from a seed between 1 and 2³¹-2.
	generate(c cell, seed int) (solver.Instance, error)
}

// Kinds returns the kinds of instance, which a [Recipe] may name.
func Kinds() []string {
	var names []string
	for _, p := range problems {
		if !slices.Contains(names, p.kind.input()) {
			names = append(names, p.kind.input())
		}
	}
	return names
}

func kindNamed(name string) (kind, error) {
	for _, p := range problems {
		if p.kind.input() == name {
			return p.kind, nil
		}
	}
	return nil, suggest.Unknown("generator", name, Kinds())
}

// kindOfText returns the kind whose mark a file has. A file without any is of
// the table's first kind.
func kindOfText(text string) kind {
	for _, p := range problems {
		if p.kind.marks(text) {
			return p.kind
		}
	}
	return problems[0].kind
}
