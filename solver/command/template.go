package command

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/shellwords"
	"github.com/doelab/doelab/internal/suggest"
)

// A Template is a command line with placeholders. It is split into arguments
// first and filled in afterwards, without a shell, so a value with spaces, quotes
// or semicolons stays one argument.
//
//	{name}         is replaced by a value
//	{name...}      likewise, and the argument is then split at spaces
//	{name_words}   likewise, but the value is split as a shell would, by its quotes
//	[--x {name}]   is left out when the factor name does not apply
//	{name?on}      is the text on if name is true, and nothing if it is false
//	{name?on:off}  is one text or the other
//	{{name}}       is the text {name}
//
// Words such as NAME=value before the program set environment variables.
type Template struct {
	// Variables are the names that it uses.
	Variables []string
	// Switches are those of them that must be on or off; see [IsSwitch].
	Switches []string
	// Unknown are the names in brackets and switches that it was not told of. Those are always left out.
	Unknown []string
	// groups are runs of arguments that stay or go together.
	groups [][]string
	env    []variable
	known  []string
}

var (
	placeholder = regexp.MustCompile(`\$?\{\{?[^{}]+\}\}?`)
	identifier  = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)
	// wholeSwitch is an argument that can only be a switch, and no program's own syntax.
	wholeSwitch = regexp.MustCompile(`^\{([\pL_][\pL\pN_]*)\?:?-[^{}]*\}$`)
)

// A word is an argument before its brackets are resolved.
type word struct {
	text string
	// opens and closes are set for an unquoted bracket at its start or end, and
	// bare when nothing in it is quoted.
	opens, closes, bare bool
}

// split cuts a line at spaces. Quotes keep text together, and a backslash
// protects a following quote or space; elsewhere, as in a Windows path, it is itself.
func split(line string) (words []word, err error) {
	var w word
	var quote byte
	started := false
	for i := 0; i <= len(line); i++ {
		if i == len(line) || quote == 0 && strings.IndexByte(" \t\n", line[i]) >= 0 {
			if started {
				words = append(words, w)
			}
			started = false
			continue
		}
		c := line[i]
		if !started {
			w, started = word{opens: c == '[', bare: true}, true
		}
		w.closes = quote == 0 && c == ']'
		switch {
		case c == '\\' && quote != '\'' && i+1 < len(line) && (line[i+1] == '"' || quote == 0 && strings.IndexByte("' ", line[i+1]) >= 0):
			i++
			w.text, w.bare = w.text+line[i:i+1], false
		case quote == 0 && (c == '"' || c == '\''):
			quote, w.bare = c, false
		case c == quote:
			quote = 0
		default:
			w.text += line[i : i+1]
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("the command has a %c that is not closed", quote)
	}
	return words, nil
}

// Parse reads a command: one line, or a list of arguments. known are the names
// that it may use, and optional those among them that do not always apply.
func Parse(command, known, optional []string) (*Template, error) {
	words, err := toWords(command)
	if err != nil {
		return nil, err
	}
	t := &Template{known: known}
	if words, err = t.takeAssignments(words); err != nil {
		return nil, err
	}
	for i := 0; i < len(words); i++ {
		group := []string{words[i].text}
		if length := 1 + slices.IndexFunc(words[i:], func(w word) bool { return w.closes }); words[i].opens && length > 0 {
			inner := ungroup(words[i : i+length])
			if names := t.names(inner...); names != nil {
				group, i = inner, i+length-1
				isKnown := func(name string) bool { return slices.Contains(known, name) }
				if unknown := slices.DeleteFunc(names, isKnown); len(unknown) > 0 {
					t.Unknown = append(t.Unknown, unknown...)
					continue
				}
			}
		} else if flag := wholeSwitch.FindStringSubmatch(group[0]); flag != nil && !slices.Contains(known, flag[1]) {
			t.Unknown = append(t.Unknown, flag[1])
			continue
		} else if name := strings.Trim(group[0], "{}"); group[0] == "{"+name+"}" && slices.Contains(optional, name) {
			return nil, fmt.Errorf("%s does not always apply; put it in brackets with its switch, as in [--%[1]s {%[1]s}]", name)
		}
		for _, arg := range group {
			if err := t.note(arg); err != nil {
				return nil, err
			}
		}
		t.groups = append(t.groups, group)
	}
	return t, nil
}

func toWords(command []string) (words []word, err error) {
	if len(command) == 1 {
		words, err = split(command[0])
	} else {
		for _, arg := range command {
			words = append(words, word{text: arg, opens: strings.HasPrefix(arg, "["), closes: strings.HasSuffix(arg, "]")})
		}
	}
	if err == nil && len(words) == 0 {
		return nil, errors.New("the command is empty")
	}
	for _, w := range words {
		if w.bare && slices.Contains([]string{"|", "||", "&&", ";", "<", ">", ">>", "2>", "2>&1", "2>/dev/null", ">/dev/null"}, w.text) {
			return nil, fmt.Errorf(`the command has %s, but no shell runs it; put that in a script, or write sh -c 'solver "$1" | tail -1' sh {instance}`, w.text)
		}
	}
	return words, err
}

// ungroup returns the arguments within a pair of brackets.
func ungroup(words []word) (args []string) {
	for i, w := range words {
		if i == 0 {
			w.text = w.text[1:]
		}
		if i == len(words)-1 {
			w.text = strings.TrimSuffix(w.text, "]")
		}
		if w.text != "" || !w.bare {
			args = append(args, w.text)
		}
	}
	return args
}

// A spread is the way in which a placeholder's value becomes several arguments.
type spread int

const (
	whole spread = iota
	// asSwitch gives one argument, or none in place of an empty one.
	asSwitch
	atSpaces
	byQuotes
)

// A reference is what stands within a placeholder's braces.
type reference struct {
	name string
	how  spread
	// on and off are the texts of a switch.
	on, off string
}

// switchLevels are the values of a switch, and whether each is on.
var switchLevels = map[string]bool{
	"true": true, "on": true, "yes": true, "1": true,
	"false": false, "off": false, "no": false, "0": false,
}

// IsSwitch reports whether a value is on or off: true, on, yes or 1, or the opposite of one.
func IsSwitch(value string) bool {
	_, ok := switchLevels[strings.ToLower(value)]
	return ok
}

// of returns the text that a value gives.
func (r reference) of(value string) string {
	switch {
	case r.how != asSwitch:
		return value
	case switchLevels[strings.ToLower(value)]:
		return r.on
	}
	return r.off
}

func (t *Template) resolve(text string) reference {
	if name, ok := strings.CutSuffix(text, "..."); ok {
		return reference{name: name, how: atSpaces}
	}
	if name, texts, ok := strings.Cut(text, "?"); ok && slices.Contains(t.known, name) && !slices.Contains(t.known, text) {
		on, off, _ := strings.Cut(texts, ":")
		return reference{name, asSwitch, on, off}
	}
	name, ok := strings.CutSuffix(text, "_words")
	if ok && slices.Contains(t.known, name) && !slices.Contains(t.known, text) {
		return reference{name: name, how: byQuotes}
	}
	return reference{name: text}
}

// replace calls fill for each placeholder of an argument, and keeps other braces.
func (t *Template) replace(arg string, fill func(reference) string) string {
	if !strings.Contains(arg, "{") {
		return arg
	}
	return placeholder.ReplaceAllStringFunc(arg, func(match string) string {
		start, end := strings.LastIndexByte(match, '{'), strings.IndexByte(match, '}')
		r := t.resolve(match[start+1 : end])
		switch {
		case (r.how == byQuotes || r.how == asSwitch) && match[0] == '$':
			return match // a shell's variable
		case !slices.Contains(t.known, r.name) && (match[0] == '$' || !identifier.MatchString(r.name)):
			return match // a shell's variable, or some program's own syntax
		case strings.Contains(match, "{{") && strings.HasSuffix(match, "}}"):
			return match[:start] + match[start+1:len(match)-1]
		}
		return match[:start] + fill(r) + match[end+1:]
	})
}

// names returns those of the placeholders in some arguments.
func (t *Template) names(args ...string) (names []string) {
	for _, arg := range args {
		t.replace(arg, func(r reference) string {
			names = append(names, r.name)
			return ""
		})
	}
	return names
}

// note adds an argument's placeholders to the variables.
func (t *Template) note(arg string) (err error) {
	t.replace(arg, func(r reference) string {
		name := r.name
		if r.how == asSwitch {
			t.Switches = append(t.Switches, name)
		}
		if !slices.Contains(t.known, name) {
			err = fmt.Errorf("the command has no value for {%s}; %s (for the text itself, write {{%[1]s}})", name, suggest.Hint(name, t.known))
		} else if !slices.Contains(t.Variables, name) {
			t.Variables = append(t.Variables, name)
		}
		return ""
	})
	return err
}

// Fill returns the arguments. It leaves out those that use a name without a value.
func (t *Template) Fill(values map[string]string) []string { return t.arguments(values, asItIs) }

// A rewriter changes a text after it was filled in from a template.
type rewriter func(template, filled string) string

func asItIs(_, filled string) string { return filled }

// arguments is [Template.Fill], with all but the program's name rewritten.
func (t *Template) arguments(values map[string]string, rewrite rewriter) (args []string) {
	if t == nil {
		return nil
	}
	for _, group := range t.groups {
		before, complete := len(args), true
		for _, arg := range group {
			filled, ok := t.fill(arg, values)
			for _, text := range filled {
				if len(args) > 0 {
					text = rewrite(arg, text)
				}
				args = append(args, text)
			}
			complete = complete && ok
		}
		if !complete {
			args = args[:before]
		}
	}
	return args
}

// fence encloses a value that is split by its quotes. No argument can contain it.
const fence = "\x00"

// fill returns what one argument becomes, and whether all its names have values.
func (t *Template) fill(arg string, values map[string]string) (args []string, complete bool) {
	complete = true
	widest := whole
	arg = t.replace(arg, func(r reference) string {
		value, ok := values[r.name]
		complete = complete && ok
		widest = max(widest, r.how)
		if r.how == byQuotes {
			return fence + value + fence
		}
		return r.of(value)
	})
	switch {
	case widest == asSwitch && arg == "":
		return nil, complete
	case widest <= asSwitch:
		return []string{arg}, complete
	case widest == atSpaces:
		return strings.Fields(arg), complete
	}
	pieces := strings.Split(arg, fence)
	for i := 0; i < len(pieces); i += 2 { // the text around the values is not split
		if pieces[i] != "" {
			pieces[i] = shellwords.Join(pieces[i])
		}
	}
	args, _ = shellwords.Split(strings.Join(pieces, "")) // an open quote runs to the end, and nothing is expanded
	return args, complete
}
