package persistent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/printed"
)

// A Reply is the object with which a program answers a request.
type Reply struct {
	line   []byte
	fields map[string]json.RawMessage
}

func parseReply(line []byte) (Reply, error) {
	r := Reply{line: bytes.Clone(bytes.TrimSpace(trimStart(line)))}
	if json.Unmarshal(r.line, &r.fields) == nil {
		return r, nil
	}
	r.line = printed.StandardJSON(r.line)
	err := json.Unmarshal(r.line, &r.fields)
	return r, err
}

func (r Reply) String() string { return string(r.line) }

// answers reports whether the object has an id. Some languages write that as 7.0 or "7".
func (r Reply) answers(id int) bool {
	x, ok := number.Parse(strings.Trim(string(r.fields["id"]), `"`))
	return ok && x == float64(id)
}

// Decode reads the whole object into a value.
func (r Reply) Decode(into any) error { return json.Unmarshal(r.line, into) }

// maxReason bounds the text of a failure.
const maxReason = 3000

// Failure returns what the field error says, or nil. A number there is a result, such as a
// classifier's rate of error.
func (r Reply) Failure() error {
	raw := r.fields["error"]
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	if _, isNumber := number.Parse(string(raw)); isNumber || text == "" || text == "false" {
		return nil
	}
	return fmt.Errorf("it reported an error: %.*s", maxReason, text)
}

// Field returns the text of a field, or else of what is at a dotted path.
func (r Reply) Field(path string) (text string, found bool) {
	raw := r.fields[path]
	if raw == nil {
		raw = printed.Field(r.line, strings.Split(path, "."))
	}
	return strings.Trim(string(raw), `"`), raw != nil
}

// Numbers returns the names of the fields that hold one, but for the id.
func (r Reply) Numbers() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(r.fields)), func(name string) bool {
		_, isNumber := number.Parse(string(r.fields[name]))
		return !isNumber || name == "id"
	})
}
