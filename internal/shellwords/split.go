package shellwords

import (
	"errors"
	"strings"
)

// Errors of [Split].
var (
	ErrOpenQuote  = errors.New("a quote is not closed")
	ErrNeedsShell = errors.New("a shell would expand or obey a part of it")
)

// Split cuts a line into arguments by the quotes and backslashes of a POSIX shell.
// It expands nothing. Where a shell would do more than split, the error is
// [ErrNeedsShell], and the arguments keep that text as it stands.
func Split(line string) (args []string, err error) {
	var word strings.Builder
	var quote byte
	started := false
	for i := 0; i < len(line); i++ {
		c := line[i]
		switch {
		case quote == 0 && strings.IndexByte(" \t\n", c) >= 0:
			if started {
				args = append(args, word.String())
			}
			word.Reset()
			started = false
			continue
		case c == '\\' && i+1 < len(line) && isEscapable(line[i+1], quote):
			i++
			word.WriteByte(line[i])
		case quote == 0 && (c == '"' || c == '\''):
			quote = c
		case quote != 0 && c == quote:
			quote = 0
		default:
			if isSpecial(c, quote, started) {
				err = ErrNeedsShell
			}
			word.WriteByte(c)
		}
		started = true
	}
	if started {
		args = append(args, word.String())
	}
	if quote != 0 {
		err = ErrOpenQuote
	}
	return args, err
}

func isEscapable(c, quote byte) bool {
	return quote == 0 || quote == '"' && strings.IndexByte("\"\\$`", c) >= 0
}

// isSpecial leaves out the characters of file patterns, which stay as they are
// unless they match a file.
func isSpecial(c, quote byte, withinWord bool) bool {
	if quote != 0 {
		return quote == '"' && (c == '$' || c == '`')
	}
	return strings.IndexByte("$`;|&<>()", c) >= 0 || !withinWord && (c == '~' || c == '#')
}
