package printed

import "regexp"

// stringOrWord matches strings too, so that the words within them are passed over.
var stringOrWord = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|[-+]?\b(?i:nan|inf|infinity)\b`)

// StandardJSON puts NaN and Infinity in quotes. JSON has no such numbers, but Python and
// printf write them.
func StandardJSON(text []byte) []byte {
	return stringOrWord.ReplaceAllFunc(text, func(match []byte) []byte {
		if match[0] == '"' {
			return match
		}
		return []byte(`"` + string(match) + `"`)
	})
}
