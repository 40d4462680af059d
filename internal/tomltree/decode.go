package tomltree

import (
	"cmp"
	"encoding"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/suggest"
)

// Decode fills the struct that target points to, strictly. Its keys are the
// fields' json tags, so that a file and the manifest made from it use the same
// words. The keys in others are left to the caller. A field that is an
// [encoding.TextUnmarshaler] reads its own text.
func (n *Node) Decode(target any, others ...string) error {
	return n.decode(reflect.ValueOf(target).Elem(), others)
}

// Want refuses a node of another kind.
func (n *Node) Want(kind Kind) error {
	if n.Kind != kind {
		return n.Errorf("%s must be %s, not %s", n.Key, kind, n.Kind)
	}
	return nil
}

// Scalar returns the text of a string, a number or a truth value.
func (n *Node) Scalar() (string, error) {
	if n.Kind == Table || n.Kind == List {
		return "", n.Errorf("%s must be a single value here, not %s", n.Key, n.Kind)
	}
	return n.Text, nil
}

// Items returns the items of a list. A single value is a list of one.
func (n *Node) Items() []*Node {
	if n.Kind == List {
		return n.Children
	}
	return []*Node{n}
}

func (n *Node) decode(v reflect.Value, others []string) (err error) {
	if own, ok := v.Addr().Interface().(encoding.TextUnmarshaler); ok {
		text, err := n.Scalar()
		return cmp.Or(err, n.Wrap(own.UnmarshalText([]byte(text))))
	}
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return n.decode(v.Elem(), nil)
	case reflect.Struct:
		return n.decodeStruct(v, others)
	case reflect.Map:
		return n.decodeMap(v)
	case reflect.Slice:
		items := n.Items()
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
		for i := 0; i < len(items) && err == nil; i++ {
			err = items[i].decode(v.Index(i), nil)
		}
		return err
	case reflect.String:
		text, err := n.Scalar()
		v.SetString(text)
		return err
	case reflect.Bool:
		v.SetBool(n.Text == "true")
		return n.Want(Bool)
	case reflect.Float64:
		x, ok := number.Parse(n.Text)
		v.SetFloat(x)
		return n.wantNumber(ok, "finite")
	}
	whole, err := strconv.ParseInt(n.Text, 10, 64)
	v.SetInt(whole)
	return n.wantNumber(err == nil, "whole")
}

// wantNumber accepts text that has read as a number, in quotes too.
func (n *Node) wantNumber(read bool, kind string) error {
	switch {
	case read:
		return nil
	case n.Kind == Number:
		return n.Errorf("%s must be a %s number, not %s", n.Key, kind, n.Text)
	}
	return n.Want(Number)
}

func (n *Node) decodeMap(v reflect.Value) error {
	if err := n.Want(Table); err != nil {
		return err
	}
	v.Set(reflect.MakeMap(v.Type()))
	for _, c := range n.Children {
		value := reflect.New(v.Type().Elem()).Elem()
		if err := c.decode(value, nil); err != nil {
			return err
		}
		v.SetMapIndex(reflect.ValueOf(c.Key), value)
	}
	return nil
}

func (n *Node) decodeStruct(v reflect.Value, others []string) error {
	if err := n.Want(Table); err != nil {
		return err
	}
	fields, known := map[string]reflect.Value{}, slices.Clone(others)
	for _, f := range reflect.VisibleFields(v.Type()) {
		if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "-" && !slices.Contains(others, key) {
			fields[key], known = v.FieldByIndex(f.Index), append(known, key)
		}
	}
	for _, c := range n.Children {
		if field, ok := fields[c.Key]; ok {
			if err := c.decode(field, nil); err != nil {
				return err
			}
		} else if !slices.Contains(others, c.Key) {
			where := ""
			if n.Key != "" {
				where = " in [" + n.Key + "]"
			}
			return c.Errorf("unknown key %q%s; %s", c.Key, where, suggest.Hint(c.Key, known))
		}
	}
	return nil
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// FormatKey writes a key in TOML.
func FormatKey(key string) string {
	if bareKey.MatchString(key) {
		return key
	}
	return Quote(key)
}

// FormatLevel writes a level in TOML, so that it reads back as the same text.
func FormatLevel(level string) string {
	x, numeric := number.Parse(level)
	if numeric && number.Format(x) == level && x < 1e18 && x > -1e18 || level == "true" || level == "false" {
		return level
	}
	return Quote(level)
}

// Quote writes a string in TOML.
func Quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
