package printed

import (
	"encoding/json"
	"strconv"
	"strings"
)

// Field returns the text of what is at a path of keys and indices within a JSON value.
func Field(value json.RawMessage, path []string) (text string, found bool) {
	for _, key := range path {
		if value, found = child(value, key); !found {
			return "", false
		}
	}
	return strings.Trim(string(value), `"`), true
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
