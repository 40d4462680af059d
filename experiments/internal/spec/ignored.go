package spec

import (
	"slices"

	"github.com/doelab/doelab/internal/suggest"
	"github.com/doelab/doelab/internal/tomltree"
)

// An earlier release ran files with keys that have no effect. Those still run, and each
// such key gets a warning with its line.

// notes collects warnings about a file.
type notes []string

// add warns of a key, unless it is nil because the file does not have it.
func (n *notes) add(at *tomltree.Node, format string, args ...any) {
	if at != nil {
		*n = append(*n, at.Errorf(format, args...).Error())
	}
}

// ignore warns that some keys of a table, as far as it has them, have no effect.
func (n *notes) ignore(table *tomltree.Node, because string, keys ...string) {
	for _, key := range keys {
		n.add(table.Child(key), "%s is ignored, because %s; remove it", key, because)
	}
}

// Ignored warns of each part of the file that has no effect.
func (f *File) Ignored() []string {
	n := slices.Clone(f.layerNotes)
	n.ignore(f.tree, "it belongs at the top of the file, not in a profile or a part", "profiles", "default_profile", "parts")
	for _, factor := range f.tree.Child("factors").ChildrenOrNone() {
		if factor.Child("levels") != nil {
			n.ignore(factor, factor.Key+" lists its levels", "from", "to", "step")
		}
	}
	f.noteInstances(&n, f.tree.Child("instances"))
	f.noteInstances(&n, f.tree.Child("confirmation").Child("instances"))
	f.noteSolver(&n)
	f.noteAnalysis(&n)
	for _, claim := range f.tree.Child("claims").ChildrenOrNone() {
		f.noteClaim(&n, claim)
	}
	return n
}

func (f *File) noteInstances(n *notes, section *tomltree.Node) {
	if section.Child("files") == nil {
		n.ignore(section, "the instances are not read from files", "layout")
	}
	if section.Child("generate") != nil {
		n.ignore(section, "it chooses among listed instances, and these are generated", "match")
	} else {
		n.ignore(section, "the instances are not generated", "seed")
	}
}

func (f *File) noteSolver(n *notes) {
	s := f.Solver
	section := f.tree.Child("solver")
	n.ignore(section, "a Go function is given by its caller, not by the file", "go_function")
	if s.Function {
		n.ignore(section, "the solver is a Go function", "dir", "pattern", "json")
	}
	if s.IsProgram() {
		n.ignore(section, "a command keeps to its budget on a clock of its own", "clock")
	}
	if s.IsUsers() {
		for _, setting := range f.Settings() {
			if s.Command != nil && !s.Persistent && slices.Contains(RunVariables, setting.Name) {
				n.add(setting.At, "this value takes the place of every run's own {%s}; rename it if that is not meant", setting.Name)
			}
		}
		return
	}
	general := f.At("solver", AlgorithmKey)
	if !slices.ContainsFunc(f.ChosenAlgorithms(), func(s Setting) bool { return s.At == general }) {
		n.ignore(section, "every treatment names its own", AlgorithmKey)
	}
}

func (f *File) noteAnalysis(n *notes) {
	section := f.tree.Child("analysis")
	switch {
	case f.Racing != nil:
		n.ignore(section, "a race's opening is analysed with the instance as the block",
			"by", "block", "average", "terms", "within")
	case len(f.Analysis.Terms) > 0:
		n.ignore(section, "the terms are listed", "order")
	}
}

func (f *File) noteClaim(n *notes, claim *tomltree.Node) {
	if claim.Child("mean") == nil {
		n.ignore(claim, "the claim is not about a mean", "level", "ratio")
	}
	if profiles := claim.Child("profiles"); profiles != nil {
		for _, item := range profiles.Items() {
			if !slices.Contains(f.profiles, item.Text) {
				n.add(item, "the file has no profile %q, so the claim is not judged in it; %s",
					item.Text, suggest.Hint(item.Text, f.profiles))
			}
		}
	}
}
