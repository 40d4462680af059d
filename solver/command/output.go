package command

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// A Source says where in a program's standard output a number is. The zero
// Source is the last number on the last line that is not empty.
type Source struct {
	pattern *regexp.Regexp
	field   []string
}

// NewSource makes a source from at most one of a regular expression and the
// dotted path of a JSON field. A pattern is tried on each line, and its last match
// counts: the first group, if it has one. If that group is named first_match, the
// first match counts instead.
func NewSource(pattern, field string) (s Source, err error) {
	switch {
	case pattern != "" && field != "":
		err = errors.New("give a pattern or a JSON field, not both")
	case pattern != "":
		s.pattern, err = regexp.Compile(pattern)
	case field != "":
		s.field = strings.Split(field, ".")
	}
	return s, err
}

// tailBytes is the end of an output that is kept, and the longest line that a
// pattern sees whole.
const tailBytes = 1 << 20

// A capture takes any amount of output in bounded memory.
type capture struct {
	tail []byte
	// scanned is the length of the tail that the patterns have seen.
	scanned int
	sources []Source
	matches []string // by source
}

func (c *capture) Write(p []byte) (int, error) {
	c.tail = append(c.tail, p...)
	if end := bytes.LastIndexByte(p, '\n'); end >= 0 {
		c.scan(len(c.tail) - len(p) + end + 1)
	}
	if excess := len(c.tail) - tailBytes; excess > tailBytes {
		c.scan(max(c.scanned, excess))
		c.tail, c.scanned = c.tail[:copy(c.tail, c.tail[excess:])], c.scanned-excess
	}
	return len(p), nil
}

var colours = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]")

func plain(text []byte) []byte {
	if bytes.IndexByte(text, 0x1b) < 0 {
		return text
	}
	return colours.ReplaceAll(text, nil)
}

// scan shows the patterns the lines up to an offset.
func (c *capture) scan(end int) {
	for i, s := range c.sources {
		if s.pattern == nil {
			continue
		}
		takesFirst := s.pattern.SubexpIndex("first_match") == 1
		for line := range bytes.Lines(plain(c.tail[c.scanned:end])) {
			all := s.pattern.FindAllSubmatch(bytes.TrimRight(line, "\r\n"), -1)
			switch {
			case all == nil:
			case !takesFirst:
				c.matches[i] = string(all[len(all)-1][min(1, s.pattern.NumSubexp())])
			case c.matches[i] == "":
				c.matches[i] = string(all[0][1])
			}
		}
	}
	c.scanned = end
}

// end returns the last lines, for a message.
func (c *capture) end() string {
	const shown = 1500
	text := bytes.TrimSpace(plain(c.tail[max(0, len(c.tail)-shown):]))
	if len(c.tail) > shown {
		text = append([]byte("…"), text...)
	}
	return strings.ToValidUTF8(string(text), "?")
}

func (c *capture) lastLine() string {
	text := bytes.TrimSpace(plain(c.tail))
	return string(text[bytes.LastIndexAny(text, "\r\n")+1:])
}

// numberInText finds numbers that are not the end of a word. It finds infinities
// too, so that an earlier number is not taken in their place.
var numberInText = regexp.MustCompile(`(?i)(?:^|[^\pL\pN_.])([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:inf|infinity|nan)\b))`)

// ErrRejected says that a program gave Inf as its objective. The run fails, but
// the program works: that is its way to turn a configuration down.
var ErrRejected = errors.New("it rejected this configuration by giving Inf, which is not a finite number")

// IsRejection reports whether a failed run's recorded reason is [ErrRejected].
func IsRejection(reason string) bool { return strings.HasPrefix(reason, ErrRejected.Error()) }

var errNoNumber = errors.New("the last line of its output has no number; print the objective last, or give a pattern")

var infinity = regexp.MustCompile(`(?i)^\+?inf(inity)?$`)

// value returns the number that source i names.
func (c *capture) value(i int) (float64, error) {
	var text string
	switch s := c.sources[i]; {
	case s.pattern != nil:
		if text = strings.TrimSpace(c.matches[i]); text == "" {
			return 0, fmt.Errorf("no line of its output matches %s", s.pattern)
		}
	case s.field != nil:
		var found bool
		if text, found = jsonField(c.tail, s.field); !found {
			return 0, fmt.Errorf("its output has no JSON object with the field %s", strings.Join(s.field, "."))
		}
	default:
		all := numberInText.FindAllStringSubmatch(c.lastLine(), -1)
		if all == nil {
			return 0, errNoNumber
		}
		text = all[len(all)-1][1]
	}
	if i == 0 && infinity.MatchString(text) {
		return 0, ErrRejected
	}
	x, ok := number.Parse(text)
	if !ok {
		return 0, fmt.Errorf("it gave %.60q, which is not a finite number", text)
	}
	return x, nil
}

// jsonField finds a field in the last object, among those that start a line, that has it.
func jsonField(output []byte, path []string) (text string, found bool) {
	for end := len(output); end > 0; {
		start := bytes.LastIndex(output[:end], []byte("\n{")) + 1
		var value json.RawMessage
		found = json.NewDecoder(bytes.NewReader(output[start:])).Decode(&value) == nil
		for i := 0; i < len(path) && found; i++ {
			value, found = child(value, path[i])
		}
		if end = start - 1; found {
			return strings.Trim(string(value), `"`), true
		}
	}
	return "", false
}

func child(parent json.RawMessage, key string) (json.RawMessage, bool) {
	var object map[string]json.RawMessage
	if json.Unmarshal(parent, &object) == nil {
		return object[key], object[key] != nil
	}
	var list []json.RawMessage
	i, err := strconv.Atoi(key)
	if err != nil || json.Unmarshal(parent, &list) != nil || i < 0 || i >= len(list) {
		return nil, false
	}
	return list[i], true
}
