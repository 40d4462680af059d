package spec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/tomltree"
)

// Types says how a file writes its values. They travel as text, in which 1, 1.0 and "1"
// are alike, but a solver that stays alive is given each with its type.
type Types struct {
	// written has the first place of each value.
	written map[namedValue]*tomltree.Node
	// real has the factors whose range or steps are not of whole numbers.
	real map[string]bool
}

type namedValue struct{ name, value string }

// Types reads the file itself, since a confirmation and a tuning make settings of their own.
func (f *File) Types() Types {
	t := Types{written: map[namedValue]*tomltree.Node{}, real: map[string]bool{}}
	for _, factor := range f.tree.Child("factors").ChildrenOrNone() {
		t.addFactor(factor)
	}
	tuning := f.tree.Child("tuning")
	for _, tables := range []*tomltree.Node{
		f.tree.Child("solver").Child("fixed"),
		f.tree.Child("configurations"),
		f.tree.Child("solver").Child("rules"),
		tuning.Child("defaults"),
		tuning.Child("initial"),
		f.tree.Child("confirmation").Child("baseline"),
	} {
		t.add(tables)
	}
	return t
}

// Types reads a stored file again. If that fails, each value has the type that it looks like.
func (d Document) Types() Types {
	f, err := Decode(d.Source, d.Text, Choices{Profile: d.Profile, Part: d.Part})
	if err != nil {
		return Types{}
	}
	return f.Types()
}

func (t Types) addFactor(factor *tomltree.Node) {
	switch levels := factor.Child("levels"); {
	case factor.Kind != tomltree.Table:
		t.add(factor)
	case levels != nil:
		for _, level := range levels.Items() {
			t.note(factor.Key, level)
		}
	case firstOf(factor, rangeKeys...) != nil:
		integer := factor.Child("integer")
		t.real[factor.Key] = integer == nil || integer.Text != "true"
	default:
		t.real[factor.Key] = slices.ContainsFunc(factor.Children, func(n *tomltree.Node) bool { return n.Float })
	}
}

// add notes every scalar within a node, under its key.
func (t Types) add(n *tomltree.Node) {
	if n == nil {
		return
	}
	if n.Kind != tomltree.Table && n.Kind != tomltree.List {
		t.note(n.Key, n)
	}
	for _, child := range n.Children {
		t.add(child)
	}
}

func (t Types) note(name string, n *tomltree.Node) {
	key := namedValue{name, n.Text}
	t.written[key] = cmp.Or(t.written[key], n)
}

// Literal writes a value in TOML, with the file's type. But for inf and nan, that is JSON too.
// A value that the file does not have, such as a tuning's, has the type that it looks like.
func (t Types) Literal(name, value string) string {
	n := t.written[namedValue{name, value}]
	_, isNumber := number.Parse(value)
	switch {
	case isNumber && (t.real[name] || n != nil && n.Float):
		if strings.ContainsAny(value, ".eE") {
			return value
		}
		return value + ".0"
	case n == nil:
		return tomltree.FormatLevel(value)
	case n.Kind == tomltree.String:
		return tomltree.Quote(value)
	}
	return value
}
