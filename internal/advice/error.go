package advice

import (
	"fmt"
	"strings"
)

type fault struct {
	message Message
	causes  []error
}

func (f *fault) Error() string   { return f.message.String() }
func (f *fault) Unwrap() []error { return f.causes }

// Errorf is [New] as an error, whose text is spelt for Go. It wraps each argument
// that is an error; the verb for one is %v.
func Errorf(format string, args ...any) error {
	f := &fault{message: New(format, args...)}
	for _, arg := range args {
		if cause, ok := arg.(error); ok {
			f.causes = append(f.causes, cause)
		}
	}
	return f
}

// Of returns the message of any error. One that [Errorf] did not make is taken as its
// own words around those of its causes.
func Of(err error) Message {
	var causes []error
	switch err := err.(type) { //nolint:errorlint // this is the walk of the chain
	case *fault:
		return err.message
	case interface{ Unwrap() []error }:
		causes = err.Unwrap()
	case interface{ Unwrap() error }:
		causes = []error{err.Unwrap()}
	}
	var whole Message
	rest := fmt.Sprint(err)
	for _, cause := range causes {
		if before, after, found := strings.Cut(rest, fmt.Sprint(cause)); found {
			whole = New("%v%s%v", whole, before, Of(cause))
			rest = after
		}
	}
	return New("%v%s", whole, rest)
}

// Because returns a message as an error that wraps a cause, whose words it does not repeat.
func Because(cause error, m Message) error { return &fault{m, []error{cause}} }
