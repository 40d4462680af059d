// Package advice holds the warnings and errors that name a remedy.
//
// A remedy is an option and its value. The same option is a field in Go, a flag on the
// command line and a key in an experiment file, so a [Message] does not settle on one
// name. Whoever shows the message chooses the [Spelling] that its reader can use.
//
// A warning gives its cause, and after its last semicolon one remedy, which ends it so that it
// can be pasted. Where no option mends the cause, it ends with what to do. A message that asks
// nothing of its reader is a note.
package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/shellwords"
)

// A Spelling is a way to name options.
type Spelling int

// The spellings. An option that has no key is spelt as its flag, and the reverse.
const (
	Go    Spelling = iota // Options.Failures drop
	Flags                 // --failures drop
	Keys                  // the [analysis] key failures = "drop"
)

// A Remedy is an option under each of its names, and the value to give it, if that is known.
type Remedy struct {
	Field string
	Flag  string
	// Section and Key place the option in an experiment file.
	Section, Key string
	Value        string
	// Analysis is set for the options that "doelab analyze" takes, and "doelab run" does not.
	Analysis bool
}

// To returns the option with a value.
func (r Remedy) To(value string) Remedy {
	r.Value = value
	return r
}

// In spells the remedy.
func (r Remedy) In(s Spelling) string {
	switch {
	case s == Go && r.Field != "":
		return r.before(r.Field) + r.Value
	case r.Key == "" || s == Flags && r.Flag != "":
		return r.asFlag()
	case r.Value == "":
		return "[" + r.Section + "] " + r.Key
	}
	key := "the [" + r.Section + "] key " + r.Key
	if _, isNumber := number.Parse(r.Value); isNumber || r.Value == "true" {
		return key + " = " + r.Value
	}
	return key + " = " + strconv.Quote(r.Value)
}

func (r Remedy) asFlag() string {
	if r.Value == "" {
		return cmp.Or(r.Flag, r.Field)
	}
	return r.before(cmp.Or(r.Flag, r.Field)) + shellwords.Join(r.Value)
}

// before returns a name with what joins it to the value. One that looks like a flag takes "=".
func (r Remedy) before(name string) string {
	switch {
	case r.Value == "":
		return name
	case strings.HasPrefix(r.Value, "-"):
		return name + "="
	}
	return name + " "
}

// A Message is a sentence in every spelling.
type Message struct {
	spelt [Keys + 1]string
	// Remedies are those that the sentence names.
	Remedies []Remedy
	// Note is set when the message asks nothing of its reader. A terminal leaves it out
	// unless it is asked for everything; a report has it.
	Note bool
	// form is the sentence without its particulars.
	form string
}

// New formats a message like [fmt.Sprintf]. An argument that is a [Remedy], a [Message]
// or an error takes the spelling of the whole.
func New(format string, args ...any) Message {
	m := Message{Remedies: remediesAmong(args), form: format}
	for _, arg := range args {
		if inner, ok := arg.(Message); ok {
			m.form += inner.form
		}
	}
	for s := range m.spelt {
		m.spelt[s] = fmt.Sprintf(format, spellEach(args, Spelling(s))...)
	}
	return m
}

// Notef is [New] for a message that asks nothing of its reader.
func Notef(format string, args ...any) Message { return New(format, args...).AsNote() }

// AsNote returns the message as one that asks nothing of its reader.
func (m Message) AsNote() Message {
	m.Note = true
	return m
}

// Ending returns the remedy that ends the message, if one does.
func (m Message) Ending() (Remedy, bool) {
	if len(m.Remedies) == 0 {
		return Remedy{}, false
	}
	last := m.Remedies[len(m.Remedies)-1]
	return last, strings.HasSuffix(m.In(Go), last.In(Go))
}

// Through spells an option of the analysis that ends the message as a whole command, in some
// spellings. That is for a reader whose command lacks the flag, and who may have no file.
func (m Message) Through(command string, spellings ...Spelling) Message {
	last, ok := m.Ending()
	if !ok || !last.Analysis {
		return m
	}
	whole := Remedy{Field: last.Field, Flag: command + " " + last.Flag, Value: last.Value}
	for _, s := range spellings {
		m.spelt[s] = strings.TrimSuffix(m.spelt[s], last.In(s)) + whole.In(s)
	}
	if slices.Contains(spellings, Flags) {
		m.Remedies = slices.Clone(m.Remedies)
		m.Remedies[len(m.Remedies)-1] = whole
	}
	return m
}

// Cause returns the message without its last clause, which has the remedy.
func (m Message) Cause() Message {
	cause := Message{Note: m.Note}
	for s, sentence := range m.spelt {
		if end := strings.LastIndex(sentence, "; "); end >= 0 {
			sentence = sentence[:end]
		}
		cause.spelt[s] = sentence
	}
	return cause
}

// Repeats reports whether two messages say the same: word for word, or by ending in the same
// remedy for the same kind of cause.
func (m Message) Repeats(other Message) bool {
	remedy, ends := m.Ending()
	otherRemedy, _ := other.Ending()
	return m.String() == other.String() || ends && remedy.In(Go) == otherRemedy.In(Go) && m.form == other.form
}

// Text returns a sentence that names no option as a message.
func Text(sentence string) Message { return New("%s", sentence) }

// In spells the message.
func (m Message) In(s Spelling) string { return m.spelt[s] }

// String spells the message for Go.
func (m Message) String() string { return m.In(Go) }

// A Listener is told of messages as they arise. A nil one ignores them.
type Listener func(Message)

// Tell formats a message like [New], and passes it on.
func (l Listener) Tell(format string, args ...any) {
	if l != nil {
		l(New(format, args...))
	}
}

func spellEach(args []any, s Spelling) []any {
	spelt := slices.Clone(args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Remedy:
			spelt[i] = arg.In(s)
		case Message:
			spelt[i] = arg.In(s)
		case error:
			spelt[i] = Of(arg).In(s)
		}
	}
	return spelt
}

func remediesAmong(args []any) []Remedy {
	var remedies []Remedy
	for _, arg := range args {
		switch arg := arg.(type) {
		case Remedy:
			remedies = append(remedies, arg)
		case Message:
			remedies = append(remedies, arg.Remedies...)
		case error:
			remedies = append(remedies, Of(arg).Remedies...)
		}
	}
	return remedies
}

// Strings spells messages for the exported fields that hold warnings as text.
func Strings(messages []Message) []string {
	var sentences []string
	for _, m := range messages {
		sentences = append(sentences, m.String())
	}
	return sentences
}

// Behind returns the message behind each sentence of such a field. A caller may have
// added sentences of its own, which stand as they are, or taken some away.
func Behind(sentences []string, known []Message) []Message {
	var messages []Message
	for _, sentence := range sentences {
		m := Text(sentence)
		if i := slices.IndexFunc(known, func(k Message) bool { return k.String() == sentence }); i >= 0 {
			m = known[i]
		}
		messages = append(messages, m)
	}
	return messages
}
