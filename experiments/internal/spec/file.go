package spec

import (
	"os"
	"path/filepath"

	"github.com/doelab/doelab/experiments/internal/reference"
	"github.com/doelab/doelab/internal/tomltree"
	"github.com/doelab/doelab/solver"
)

// A Document says what was decoded: a file, and which of its layers.
type Document struct {
	// Source is the path of the file or the name of the study, and Text its content.
	Source  string `json:"source"`
	Text    string `json:"text"`
	Profile string `json:"profile,omitempty"`
	Part    string `json:"part,omitempty"`
}

// A File is a decoded experiment file.
type File struct {
	Document
	Spec
	// Base is the directory that the file's paths are relative to.
	Base string
	// Parts are the names of the file's further experiments.
	Parts []string
	// Reference is that of [analysis].
	Reference reference.Reference

	tree *tomltree.Node
	// profiles names those that the file has, and layerNotes warns of what was ignored in
	// the layers that were applied.
	profiles   []string
	layerNotes notes
}

// Choices are what a caller decides beside the file.
type Choices struct {
	Profile, Part string
	// Instances are absolute paths or patterns.
	Instances []string
	// MaxRuns, unless it is 0, replaces the design's.
	MaxRuns int
	// Confirm and Race add those sections to a file that lacks them.
	Confirm, Race bool
	// Function says that the solver is a Go function.
	Function bool
}

// Decode reads the text of an experiment file. path names it in messages, and its
// directory is where relative paths start.
func Decode(path, text string, c Choices) (*File, error) {
	tree, err := tomltree.Parse(path, text)
	if err != nil {
		return nil, err
	}
	base, err := takeBase(tree, path)
	if err != nil {
		return nil, err
	}
	profiles := tree.Child("profiles").Keys()
	var ignored notes
	profile, err := applyProfile(tree, c.Profile, &ignored)
	if err != nil {
		return nil, err
	}
	parts, err := applyPart(tree, c, &ignored)
	if err != nil {
		return nil, err
	}
	s, err := decodeKeys(tree)
	if err != nil {
		return nil, err
	}
	s.Solver.Clock, err = solver.ParseClock(string(s.Solver.Clock))
	if err != nil {
		return nil, tree.At("solver", "clock").Wrap(err)
	}
	c.apply(&s)
	s.Factors = s.surfaceFactors()
	f := newFile(Document{Source: path, Text: text, Profile: profile, Part: c.Part}, s, base, tree)
	f.Parts = parts
	f.profiles = profiles
	f.layerNotes = ignored
	return f, nil
}

// Stored returns the file of a spec that a run directory has. Its keys have no lines.
func Stored(d Document, s Spec) *File { return newFile(d, s, "", &tomltree.Node{File: d.Source}) }

func newFile(d Document, s Spec, base string, tree *tomltree.Node) *File {
	return &File{Document: d, Spec: s, Base: base, Reference: reference.Parse(s.Analysis.Reference), tree: tree}
}

// takeBase returns the directory where relative paths start: the file's own, or the one
// under its key "base", which it takes from the tree.
func takeBase(tree *tomltree.Node, path string) (string, error) {
	given := tree.Take("base")
	if given == nil {
		return filepath.Abs(filepath.Dir(path))
	}
	info, err := os.Stat(given.Text)
	if !filepath.IsAbs(given.Text) || err != nil || !info.IsDir() {
		return "", given.Errorf("base must be the absolute path of a directory; correct it, " +
			"or remove it to start paths from this file's")
	}
	return filepath.Clean(given.Text), nil
}

func (c Choices) apply(s *Spec) {
	if c.MaxRuns != 0 {
		s.Design.MaxRuns = c.MaxRuns
	}
	if c.Confirm && s.Confirmation == nil {
		s.Confirmation = &Confirmation{}
	}
	if c.Race && s.Racing == nil {
		s.Racing = &Racing{}
	}
	s.Solver.Function = c.Function
}

// decodeKeys turns a tree with its layers applied into a spec.
func decodeKeys(tree *tomltree.Node) (Spec, error) {
	s := Spec{Name: SafeStem(tree.File), Seed: 1, Replicates: 1, CommonSeeds: true}
	if err := tree.Decode(&s, "factors", "profiles", "default_profile", "parts"); err != nil {
		return s, err
	}
	if !safeName.MatchString(s.Name) {
		return s, tree.At("name").Errorf("the name %q %s", s.Name, nameRule)
	}
	if s.Replicates < 1 {
		return s, tree.At("replicates").Errorf("replicates must be at least 1")
	}
	factors, err := decodeFactors(tree.Child("factors"))
	if err != nil {
		return s, err
	}
	s.Factors, err = withConfigurations(factors, s.Configurations, tree)
	return s, err
}

// At returns where a key is written or, if it is absent, the nearest table above it.
func (f *File) At(keys ...string) *tomltree.Node { return f.tree.At(keys...) }

// Has reports whether a section is written in the file.
func (f *File) Has(section string) bool { return f.tree.Child(section) != nil }

// ItemAt returns where item i of a list, or level i of a factor, is written.
func (f *File) ItemAt(i int, keys ...string) *tomltree.Node { return itemNode(f.At(keys...), i) }

// Path resolves a path that the file gives.
func (f *File) Path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(f.Base, name)
}
