package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/printed"
)

// readField reads a field of the last object, among those that start a line, that has it.
// A later one that is broken, and may have had the field, is an error.
func readField(output []byte, path []string, n printed.Notation) (printed.Reading, error) {
	isStandard := false
	for end := len(output); end > 0; {
		start := lastObject(output[:end])
		value, err := lastOnLine(output[start:], path)
		isBroken := err != nil && output[start] == '{'
		switch {
		case value != nil:
			return readValue(value, n)
		case isBroken && !isStandard: // only now, since it is slow
			output, isStandard = printed.StandardJSON(output), true
			end = len(output)
			continue
		case isBroken && (errors.Is(err, io.ErrUnexpectedEOF) || bytes.Contains(output[start:end], []byte(path[0]))):
			line, _, _ := bytes.Cut(output[start:], []byte("\n"))
			return printed.Reading{}, fmt.Errorf("its last result, %.100q, is not JSON (%w); mend that, or give a pattern in place of json", line, err)
		}
		end = start - 1
	}
	return printed.Reading{}, notFound("its output has no JSON object with the field " + strings.Join(path, "."))
}

// lastObject returns where the last line starts that begins with a brace, or else 0.
func lastObject(output []byte) int {
	for i := len(output) - 1; i > 0; i-- {
		if output[i] == '{' && (output[i-1] == '\n' || output[i-1] == '\r') {
			return i
		}
	}
	return 0
}

// lastOnLine returns a field of the value that begins a text, or of a later one on the line
// where that ends. It is nil if none has the field.
func lastOnLine(text []byte, path []string) (field json.RawMessage, err error) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	for more := true; more; {
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		if value = printed.Field(value, path); value != nil {
			field = value
		}
		more = bytes.HasPrefix(bytes.TrimLeft(text[decoder.InputOffset():], " \t"), []byte("{"))
	}
	return field, nil
}

// readValue reads a number, or a string that holds one. Only that has a notation.
func readValue(value json.RawMessage, n printed.Notation) (printed.Reading, error) {
	text := string(value)
	if x, ok := number.Parse(text); ok {
		return printed.Reading{Value: x}, nil
	}
	_ = json.Unmarshal(value, &text) // anything but a string stays as it is
	return printed.Match{Line: text, End: len(text)}.Read(n)
}
