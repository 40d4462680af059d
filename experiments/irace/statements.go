package irace

import (
	"regexp"
	"slices"
	"strings"

	"github.com/doelab/doelab/internal/number"
)

// quoted matches a string of R.
const quoted = `"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`

var (
	stringLiteral = regexp.MustCompile(`^(?:` + quoted + `)$`)
	punctuation   = regexp.MustCompile(quoted + `|[(){}\[\];,]`)
	unfinished    = regexp.MustCompile(`(?:[-+*/&|,=<>%]|\belse|\bfunction\s*\([^()]*\))$`)
	joiningCall   = regexp.MustCompile(`^(paste0|paste|file\.path)\s*\((.*)\)$`)
	escapes       = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\'`, `'`, `\t`, "\t", `\n`, "\n")
)

// cut splits R code at a separator that is outside strings and brackets. open is
// the number of brackets that it leaves open.
func cut(code, separator string) (pieces []string, open int) {
	start := 0
	for _, at := range punctuation.FindAllStringIndex(code, -1) {
		switch mark := code[at[0]:at[1]]; {
		case mark == "(" || mark == "{" || mark == "[":
			open++
		case mark == ")" || mark == "}" || mark == "]":
			open--
		case mark == separator && open == 0:
			pieces = append(pieces, strings.TrimSpace(code[start:at[0]]))
			start = at[1]
		}
	}
	return append(pieces, strings.TrimSpace(code[start:])), open
}

// statements regroups lines of R, so that each holds one whole statement.
func statements(lines []line) (whole []line) {
	var pending []string
	open := 0
	for i, l := range lines {
		_, opened := cut(l.text, "")
		open += opened
		pending = append(pending, l.text)
		if i+1 < len(lines) && (open > 0 || unfinished.MatchString(l.text) || lines[i+1].text[0] == '{') {
			continue
		}
		first := lines[i+1-len(pending)]
		pieces, _ := cut(strings.Join(pending, " "), ";")
		for _, piece := range pieces {
			if piece != "" {
				whole = append(whole, line{piece, first.file, first.number})
			}
		}
		pending = nil
		open = 0
	}
	return whole
}

// These bound the nesting and the length of a setting's value.
const (
	maxNesting    = 20
	maxValueBytes = 1 << 16
)

// constant works out a value that is made of strings, arithmetic, earlier
// settings, paste0, paste and file.path.
func (t *translator) constant(code string, depth int) (value string, ok bool) {
	if earlier, ok := t.settings[code]; ok {
		return earlier.text, true
	}
	switch {
	case code == "NA" || code == "NULL":
		return "", true
	case slices.Contains([]string{"TRUE", "FALSE", "T", "F"}, code):
		return code, true
	case stringLiteral.MatchString(code):
		return escapes.Replace(unquote(code)), true
	}
	call := joiningCall.FindStringSubmatch(code)
	if call == nil || depth > maxNesting {
		e, err := t.numeric(code)
		x, ok := e.number()
		return number.Format(x), ok && err == nil
	}
	arguments, _ := cut(call[2], ",")
	size := 0
	for i, argument := range arguments {
		arguments[i], ok = t.constant(argument, depth+1)
		size += len(arguments[i])
		if !ok || size > maxValueBytes {
			return "", false
		}
	}
	return strings.Join(arguments, map[string]string{"paste": " ", "file.path": "/"}[call[1]]), true
}
