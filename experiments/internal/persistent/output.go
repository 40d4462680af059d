package persistent

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// maxLine is the length of the longest reply. Of a longer line, only so much is held.
const maxLine = 1 << 20

// An answer settles a request.
type answer struct {
	reply Reply
	err   error
}

// An output takes a program's standard output in bounded memory. It picks the reply to
// the open request from it, and passes the other lines to the log.
type output struct {
	log log

	mu sync.Mutex
	// answers is nil unless a request is open, and id is that of the request.
	answers chan answer
	id      int
	// line is the one that is being written. If that is too long, it is only the latest part.
	line []byte
	// tooLong is set for such a line, and isObject if it began with a brace.
	tooLong, isObject bool
}

func newOutput() *output { return &output{} }

// expect opens a request, and starts the log afresh. The channel gets one answer.
func (o *output) expect(id int) <-chan answer {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.log.reset()
	o.id = id
	o.answers = make(chan answer, 1)
	return o.answers
}

func (o *output) settle(a answer) {
	o.answers <- a
	o.answers = nil
}

func (o *output) Write(data []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for part := range bytes.Lines(data) {
		o.line = append(o.line, part...)
		if len(o.line) > maxLine {
			o.shorten()
		}
		if bytes.HasSuffix(part, []byte("\n")) {
			o.takeLine()
		}
	}
	return len(data), nil
}

// endLine takes a last line that lacks its end.
func (o *output) endLine() { _, _ = o.Write([]byte("\n")) }

// overlap is kept of a line that is too long, so that an id is not lost at the cut.
const overlap = 64

// shorten lets go of a line that is too long, after a look for the open request's id.
func (o *output) shorten() {
	if !o.tooLong {
		o.tooLong = true
		o.isObject = startsObject(o.line)
	}
	o.refuseLongReply()
	cut := len(o.line) - overlap
	o.log.add(o.line[:cut])
	o.line = append(o.line[:0], o.line[cut:]...)
}

func (o *output) refuseLongReply() {
	if o.answers != nil && o.isObject && mentionsID(o.line, o.id) {
		o.settle(answer{err: errors.New("its reply is longer than 1 MB; leave the solution out, or write that to a file")})
	}
}

func (o *output) takeLine() {
	line := o.line
	defer func() {
		o.line = line[:0]
		o.tooLong = false
	}()
	switch {
	case o.tooLong:
		o.refuseLongReply()
	case len(bytes.TrimSpace(line)) == 0:
		return
	case o.answers != nil && startsObject(line) && mentionsID(line, o.id) && !isRequest(line):
		reply, err := parseReply(line)
		if err != nil {
			o.settle(answer{err: fmt.Errorf("its reply is no line of JSON: %w", err)})
		} else if reply.answers(o.id) {
			o.settle(answer{reply: reply})
			return
		}
	}
	o.log.add(line)
}

// byteOrderMark starts the output of some programs on Windows.
const byteOrderMark = "\ufeff"

func trimStart(line []byte) []byte { return bytes.TrimLeft(line, " \t\r"+byteOrderMark) }

func startsObject(line []byte) bool { return bytes.HasPrefix(trimStart(line), []byte("{")) }

// requestPattern matches a request that is printed as JSON or as Python's dictionary, with no
// field after it.
var requestPattern = regexp.MustCompile(`^\W*id\W[^{]*["']params["']\s*:\s*\{[^{]*\}\s*\}\s*$`)

// isRequest reports whether a line only echoes a request, as a log may.
func isRequest(line []byte) bool {
	return bytes.Contains(line, []byte("params")) && !bytes.Contains(line, []byte("objective")) && requestPattern.Match(line)
}

// idField finds an id even in what is not quite JSON, such as a dictionary that Python prints.
var idField = regexp.MustCompile(`id["']?\s*:\s*["']?(\d+)\D`)

func mentionsID(text []byte, id int) bool {
	for {
		at := idField.FindSubmatchIndex(text)
		if at == nil {
			return false
		}
		endsName := at[0] > 0 && (text[at[0]-1] == '_' || unicode.IsLetter(rune(text[at[0]-1])))
		if !endsName && string(text[at[2]:at[3]]) == strconv.Itoa(id) {
			return true
		}
		text = text[at[3]:]
	}
}

// logBytes is the end of a log that is shown.
const logBytes = 1500

// A log keeps the end of what is written to it. It is safe for concurrent use.
type log struct {
	mu   sync.Mutex
	tail []byte
	cut  bool
}

func (l *log) Write(data []byte) (int, error) {
	l.add(data)
	return len(data), nil
}

func (l *log) add(data []byte) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cut = l.cut || len(l.tail)+len(data) > logBytes
	l.tail = append(l.tail, data[max(0, len(data)-logBytes):]...)
	l.tail = append(l.tail[:0], l.tail[max(0, len(l.tail)-logBytes):]...)
}

func (l *log) reset() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.tail = l.tail[:0]
	l.cut = false
}

func (l *log) end() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	text := strings.ToValidUTF8(string(bytes.TrimSpace(l.tail)), "?")
	if l.cut {
		return "…" + text
	}
	return text
}
