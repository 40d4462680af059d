package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// The limits of a JSON file. It is held in memory, since any record may bring a new key.
const (
	maxJSONBytes = 256 << 20
	maxJSONDepth = 16
)

// jsonRemark is a line that is no JSON, and no data: a comment, or a Markdown fence.
const jsonRemark = "(#|//|```).*"

var (
	jsonRemarks = regexp.MustCompile(`(?m)^[ \t]*` + jsonRemark)
	jsonStart   = regexp.MustCompile(`^(\s*` + jsonRemark + `\n)*\s*(\[\s*)?\{\s*("([^"\\]|\\.)*"\s*:|'[^']*'\s*:|\})`)
	// Python writes NaN and Infinity, which JSON lacks. Strings are matched to be passed over.
	stringOrNonFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|NaN|-?Infinity`)
)

// A jsonTable gathers objects as rows. The keys of nested objects are joined by dots.
type jsonTable struct {
	text    []byte
	decoder *json.Decoder
	names   []string
	index   map[string]int // of names
	// lastRecord is, for each column, the number of the latest record that has it.
	lastRecord []int
	records    []jsonRecord
	// line is the line that the offset counted is on.
	line, counted int
}

type jsonRecord struct {
	line   int
	fields []jsonField
}

type jsonField struct {
	column int
	text   string
}

// openJSON reads objects that follow each other, or an array of them.
func (r *Reader) openJSON(in io.Reader) error {
	text, err := r.readAll(in, maxJSONBytes, "JSON")
	if err != nil {
		return err
	}
	if bytes.ContainsAny(text, "#`") || bytes.Contains(text, []byte("//")) {
		text = jsonRemarks.ReplaceAll(text, nil)
	}
	t := &jsonTable{text: quoteNonFinite(text), index: map[string]int{}, line: 1}
	t.decoder = json.NewDecoder(bytes.NewReader(t.text))
	t.decoder.UseNumber()
	if err := t.readRecords(); err != nil {
		return r.errorf(t.currentLine(), "%w", explainJSON(err))
	}
	if len(t.names) == 0 {
		return r.errorf(0, "the JSON objects are empty; give each a key for each column")
	}
	if len(t.records) == 1 && slices.ContainsFunc(t.records[0].fields, jsonField.holdsObjects) {
		return r.errorf(0, "this is one JSON object with a list inside; save that list alone, or an object a line")
	}
	r.Header = nameColumns(t.names)
	r.source = t.source()
	r.ahead, err = r.sample()
	return err
}

func (f jsonField) holdsObjects() bool { return strings.HasPrefix(f.text, "[{") }

func quoteNonFinite(text []byte) []byte {
	if !bytes.Contains(text, []byte("NaN")) && !bytes.Contains(text, []byte("Infinity")) {
		return text
	}
	return stringOrNonFinite.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return fmt.Appendf(nil, `"%s"`, bytes.Replace(match, []byte("Infinity"), []byte("inf"), 1))
	})
}

func explainJSON(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the JSON ends in the middle of a record; complete it, or remove it")
	}
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("this is not valid JSON (%w); correct the record, or remove it", err)
	}
	return err
}

func (t *jsonTable) currentLine() int {
	offset := int(t.decoder.InputOffset())
	t.line += bytes.Count(t.text[t.counted:offset], []byte("\n"))
	t.counted = offset
	return t.line
}

func (t *jsonTable) readRecords() error {
	inArray := false
	for {
		token, err := t.decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && !inArray:
			return nil
		case err != nil:
			return err
		case token == json.Delim('[') && !inArray, token == json.Delim(']'):
			inArray = !inArray
		case token == json.Delim('{'):
			t.records = append(t.records, jsonRecord{line: t.currentLine()})
			if err := t.readObject("", 1); err != nil {
				return err
			}
		default:
			return errors.New(`this is no JSON object; write each row as {"name": value, ...}`)
		}
	}
}

// readObject reads up to an object's closing brace, into the latest record.
func (t *jsonTable) readObject(prefix string, depth int) error {
	if depth > maxJSONDepth {
		return fmt.Errorf("objects are nested deeper than the limit of %d; flatten them", maxJSONDepth)
	}
	for t.decoder.More() {
		token, err := t.decoder.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string) // the decoder allows nothing else here
		if err := t.readValue(prefix+key, depth); err != nil {
			return err
		}
	}
	_, err := t.decoder.Token()
	return err
}

func (t *jsonTable) readValue(name string, depth int) error {
	if len(name) > maxNameBytes {
		return fmt.Errorf("a key is longer than the limit of %d bytes; shorten it", maxNameBytes)
	}
	rest := bytes.TrimLeft(t.text[t.decoder.InputOffset():], ": \t\n")
	if bytes.HasPrefix(rest, []byte("{")) {
		if _, err := t.decoder.Token(); err != nil {
			return err
		}
		return t.readObject(name+".", depth+1)
	}
	var raw json.RawMessage
	if err := t.decoder.Decode(&raw); err != nil {
		return err
	}
	if len(raw) > maxLineBytes {
		return fmt.Errorf("the value of %q is longer than the limit of %d MiB; leave it out", name, maxLineBytes>>20)
	}
	text, err := jsonCell(raw)
	if err != nil {
		return err
	}
	return t.set(name, text)
}

// jsonCell returns a value as a cell. A list stays one cell, as its text.
func jsonCell(raw json.RawMessage) (string, error) {
	switch raw[0] {
	case 'n':
		return "", nil
	case '"':
		var text string
		err := json.Unmarshal(raw, &text)
		return strings.TrimSpace(text), err
	case '[':
		var compact bytes.Buffer
		err := json.Compact(&compact, raw)
		return compact.String(), err
	}
	return string(raw), nil
}

func (t *jsonTable) set(name, text string) error {
	column, known := t.index[name]
	if !known {
		column = len(t.names)
		if column == maxColumns {
			return fmt.Errorf("the records have more keys than the limit of %d columns; keep fewer", maxColumns)
		}
		t.index[name] = column
		t.names = append(t.names, name)
		t.lastRecord = append(t.lastRecord, 0)
	}
	if t.lastRecord[column] == len(t.records) {
		return fmt.Errorf("this record has the key %q twice; rename one", name)
	}
	t.lastRecord[column] = len(t.records)
	record := &t.records[len(t.records)-1]
	record.fields = append(record.fields, jsonField{column, text})
	return nil
}

func (t *jsonTable) source() rowSource {
	records := t.records
	cells := make([]string, len(t.names))
	return func() (row, error) {
		for len(records) > 0 {
			record := records[0]
			records = records[1:]
			clear(cells)
			for _, field := range record.fields {
				cells[field.column] = field.text
			}
			if span(cells) > 0 {
				return row{cells: cells, line: record.line}, nil
			}
		}
		return row{}, io.EOF
	}
}
