package command

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A variable is one of the environment's. Its text may have placeholders.
type variable struct{ name, text string }

var assignment = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*=`)

// takeAssignments sets the variables that a command begins with, as a shell would, and
// returns the rest of it.
func (t *Template) takeAssignments(words []word) ([]word, error) {
	for len(words) > 1 && assignment.MatchString(words[0].text) {
		name, text, _ := strings.Cut(words[0].text, "=")
		if err := t.Setenv(name, text); err != nil {
			return nil, err
		}
		words = words[1:]
	}
	return words, nil
}

// Setenv gives the program an environment variable, whose text may have placeholders.
// Of two with one name, the later counts.
func (t *Template) Setenv(name, text string) error {
	if name == "" || strings.ContainsAny(name, "=\x00") || strings.Contains(text, "\x00") {
		return fmt.Errorf("%q cannot be set: a variable needs a name, without =, and can hold no NUL", name)
	}
	t.env = slices.DeleteFunc(t.env, func(v variable) bool { return v.name == name })
	t.env = append(t.env, variable{name, text})
	return t.note(text)
}

// Environ returns the variables as NAME=value. It leaves out those that use a name without a value.
func (t *Template) Environ(values map[string]string) []string {
	return t.environ(values, asItIs)
}

func (t *Template) environ(values map[string]string, rewrite rewriter) (env []string) {
	if t == nil {
		return nil
	}
	for _, v := range t.env {
		if text, complete := t.expand(v.text, values); complete {
			env = append(env, v.name+"="+rewrite(v.text, text))
		}
	}
	return env
}

// expand fills in a text that is no argument, so that nothing splits it.
func (t *Template) expand(text string, values map[string]string) (filled string, complete bool) {
	complete = true
	filled = t.replace(text, func(r reference) string {
		value, ok := values[r.name]
		complete = complete && ok
		return r.of(value)
	})
	return filled, complete
}
