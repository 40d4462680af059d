package runner

import (
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/experiments/internal/plan"
	"github.com/doelab/doelab/generators"
	"github.com/doelab/doelab/solver/command"
)

// A word is an argument of a command, with each placeholder's name between two marks.
type word string

// mark can be in no real argument.
const mark = "\x00"

// symbolicWords returns the arguments, and then the environment's variables.
func symbolicWords(p *command.Program) []word {
	values := map[string]string{}
	for _, name := range p.Template.Variables {
		values[name] = mark + name + mark
	}
	var words []word
	for _, argument := range slices.Concat(p.Template.Fill(values), p.Template.Environ(values)) {
		words = append(words, word(argument))
	}
	return words
}

func (w word) variables() []string {
	var names []string
	for i, part := range strings.Split(string(w), mark) {
		if i%2 == 1 {
			names = append(names, part)
		}
	}
	return names
}

// fill returns the argument, and reports whether every placeholder had a value.
func (w word) fill(value func(name string) (string, bool)) (string, bool) {
	parts := strings.Split(string(w), mark)
	for i := 1; i < len(parts); i += 2 {
		text, ok := value(parts[i])
		if !ok {
			return "", false
		}
		parts[i] = text
	}
	return strings.Join(parts, ""), true
}

// pieces returns the word and, if it is a line for a shell, the words of that.
func (w word) pieces() []word {
	pieces := []word{w}
	for _, field := range shellFields(string(w)) {
		if word(field) != w {
			pieces = append(pieces, word(field))
		}
	}
	return pieces
}

func shellFields(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t\n\"';|&<>()", r) })
}

// pathsIn returns the parts of an argument that may be paths, as in "i1 --opt 5",
// "--config=c.ini", "@options" and "a.jar:b.jar".
func pathsIn(argument string) []string {
	var paths []string
	for _, field := range append(shellFields(argument), argument) {
		_, value, _ := strings.Cut(field, "=")
		for _, text := range []string{field, value} {
			paths = append(paths, text)
			paths = append(paths, strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(":,@", r) })...)
		}
	}
	slices.Sort(paths)
	return slices.DeleteFunc(slices.Compact(paths), func(path string) bool { return path == "" })
}

// lookUp gives the placeholders that some values and an instance decide. An instance
// that is a file is left out, since the manifest has its checksum.
func lookUp(values map[string]string, in generators.Instance) func(string) (string, bool) {
	return func(name string) (string, bool) {
		if value, ok := values[name]; ok {
			return value, true
		}
		switch name {
		case "instance":
			return in.Name, in.Name != "" && in.Path == "" && in.Input == ""
		case "instance_name":
			return in.Name, in.Name != ""
		}
		for _, feature := range in.Features {
			if feature.Name == name {
				return feature.Value, true
			}
		}
		return "", false
	}
}

// arguments returns what a word stands for in the runs of a plan. It is nothing if
// the word has the seed, or both a factor and the instance, as the names of outputs do.
func (w word) arguments(p *plan.Plan) []string {
	found := map[string]bool{}
	try := func(values map[string]string, in generators.Instance) {
		if argument, ok := w.fill(lookUp(values, in)); ok {
			found[argument] = true
		}
	}
	for _, values := range valueSets(p, w.variables()) {
		try(values, generators.Instance{})
	}
	if len(w.variables()) > 0 {
		for _, in := range p.Sources() {
			try(p.Spec.Solver.Fixed, in)
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// maxCombinations bounds the sets of values that are tried in one argument.
const maxCombinations = 100_000

// valueSets returns the combinations of the values that the file gives some names.
func valueSets(p *plan.Plan, names []string) []map[string]string {
	sets := []map[string]string{{}}
	for _, name := range names {
		values := valuesOf(p, name)
		if len(sets)*len(values) > maxCombinations {
			return nil
		}
		var longer []map[string]string
		for _, set := range sets {
			for _, value := range values {
				next := maps.Clone(set)
				next[name] = value
				longer = append(longer, next)
			}
		}
		sets = longer
	}
	return sets
}

// valuesOf returns every value that a name has: fixed, as a level, in a configuration or by a rule.
func valuesOf(p *plan.Plan, name string) []string {
	var values []string
	for _, factor := range p.Spec.Factors {
		if factor.Name == name {
			values = append(values, factor.Levels...)
		}
	}
	tables := append([]map[string]string{p.Spec.Solver.Fixed}, p.Spec.Solver.Rules...)
	for _, configuration := range p.Spec.Configurations {
		tables = append(tables, configuration)
	}
	for _, table := range tables {
		if value, ok := table[name]; ok {
			values = append(values, value)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}
