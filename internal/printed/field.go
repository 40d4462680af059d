package printed

import (
	"encoding/json"
	"strconv"
)

// Field returns what is at a path of keys and indices within a JSON value, or nil.
func Field(value json.RawMessage, path []string) json.RawMessage {
	for _, key := range path {
		value = child(value, key)
	}
	return value
}

func child(parent json.RawMessage, key string) json.RawMessage {
	var object map[string]json.RawMessage
	if json.Unmarshal(parent, &object) == nil {
		return object[key]
	}
	var list []json.RawMessage
	i, err := strconv.Atoi(key)
	if err != nil || json.Unmarshal(parent, &list) != nil || i < 0 || i >= len(list) {
		return nil
	}
	return list[i]
}
