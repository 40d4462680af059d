// Package tomltree reads TOML into a tree that keeps the order and the line of
// every key. Profiles are laid over one another in that form, and a fault found
// long afterwards can still name its line.
package tomltree

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/doelab/doelab/internal/number"
	"github.com/doelab/doelab/internal/textfile"
)

// A Kind is a type of value. Its text names it in messages.
type Kind string

// The kinds of values.
const (
	Table  Kind = "a table"
	List   Kind = "a list"
	String Kind = "text in quotes"
	Number Kind = "a number"
	Bool   Kind = "true or false"
)

// A Node is a value with its key.
type Node struct {
	Key  string
	Kind Kind
	// Text is a scalar's value, with numbers in their standard spelling.
	Text string
	// Float is set for a number that is written with a point or an exponent, as 1.0 is.
	Float bool
	// Children are a table's entries or a list's items, in the file's order.
	Children []*Node
	File     string
	Line     int
}

// Parse reads a document. file is its name in messages.
func Parse(file, text string) (*Node, error) {
	// The decoder checks what the parser does not, such as a key given twice.
	var checked map[string]any
	if err := toml.Unmarshal([]byte(text), &checked); err != nil {
		return nil, syntaxError(file, text, err)
	}
	b := builder{file: file, text: text}
	b.parser.Reset([]byte(text))
	root := &Node{Kind: Table, File: file}
	for table := root; b.parser.NextExpression(); {
		switch e := b.parser.Expression(); e.Kind {
		case unstable.Table:
			table = b.descend(root, e)
		case unstable.ArrayTable:
			list := b.descend(root, e)
			table = &Node{Key: list.Key, Kind: Table, File: file, Line: b.line}
			list.Kind, list.Children = List, append(list.Children, table)
		default:
			b.fill(b.descend(table, e), e.Value())
		}
	}
	return root, b.parser.Error()
}

func syntaxError(file, text string, err error) error {
	line, remedy := 0, "correct the TOML syntax (words need quotes, and decimals a point)"
	if detail, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ = detail.Position()
	}
	if lines := strings.Split(text, "\n"); line > 0 && line <= len(lines) {
		switch source := lines[line-1]; {
		case strings.Contains(err.Error(), "already"):
			remedy = "give it once"
		case strings.ContainsAny(source, "“”‘’"):
			remedy = `replace the curly quotes with straight ones (")`
		case strings.Contains(source, `\`):
			remedy = "write a path with / or in single quotes"
		}
	}
	return textfile.Errorf(file, line, "%s; %s", strings.TrimPrefix(err.Error(), "toml: "), remedy)
}

type builder struct {
	parser     unstable.Parser
	file, text string
	// line is that of offset, the last place seen.
	line, offset int
}

func (b *builder) see(n *unstable.Node) {
	if at := int(n.Raw.Offset); n.Raw.Length > 0 && at >= b.offset {
		b.line, b.offset = max(b.line, 1)+strings.Count(b.text[b.offset:at], "\n"), at
	}
}

// descend follows an expression's dotted key, and makes the tables on the way.
func (b *builder) descend(n *Node, e *unstable.Node) *Node {
	for keys := e.Key(); keys.Next(); {
		b.see(keys.Node())
		if n.Kind == List {
			n = n.Children[len(n.Children)-1]
		}
		key := string(keys.Node().Data)
		if n.Child(key) == nil {
			n.Children = append(n.Children, &Node{Key: key, Kind: Table, File: b.file, Line: b.line})
		}
		n = n.Child(key)
	}
	return n
}

func (b *builder) fill(n *Node, value *unstable.Node) {
	n.Kind, n.Text = String, string(value.Data)
	switch value.Kind {
	case unstable.InlineTable:
		n.Kind = Table
		for entries := value.Children(); entries.Next(); {
			b.fill(b.descend(n, entries.Node()), entries.Node().Value())
		}
	case unstable.Array:
		n.Kind = List
		for items := value.Children(); items.Next(); {
			b.see(items.Node())
			item := &Node{Key: n.Key, File: b.file, Line: b.line}
			n.Children = append(n.Children, item)
			b.fill(item, items.Node())
		}
	case unstable.Integer:
		whole, _ := strconv.ParseInt(n.Text, 0, 64) // checked by the decoder
		n.Kind, n.Text = Number, strconv.FormatInt(whole, 10)
	case unstable.Float:
		n.Kind, n.Text = Number, number.Canonical(strings.ReplaceAll(n.Text, "_", ""))
		n.Float = true
	case unstable.Bool:
		n.Kind = Bool
	}
}

// Child returns a table's entry, or nil. So does a nil table.
func (n *Node) Child(key string) *Node {
	if n == nil || n.Kind != Table {
		return nil
	}
	if i := slices.IndexFunc(n.Children, func(c *Node) bool { return c.Key == key }); i >= 0 {
		return n.Children[i]
	}
	return nil
}

// At follows keys as far as they exist, and returns the last node on the way:
// the best place to report a fault of that setting.
func (n *Node) At(keys ...string) *Node {
	for _, key := range keys {
		if n.Child(key) == nil {
			break
		}
		n = n.Child(key)
	}
	return n
}

// Take removes a table's entry and returns it, or nil.
func (n *Node) Take(key string) *Node {
	child := n.Child(key)
	if child != nil {
		n.Children = slices.DeleteFunc(n.Children, func(c *Node) bool { return c == child })
	}
	return child
}

// Overlay lays a table over this one. Tables merge, and other values replace.
func (n *Node) Overlay(over *Node) {
	for _, c := range over.Children {
		switch old := n.Child(c.Key); {
		case old == nil:
			n.Children = append(n.Children, c)
		case old.Kind == Table && c.Kind == Table:
			old.Overlay(c)
		default:
			*old = *c
		}
	}
}

// Clone returns a deep copy.
func (n *Node) Clone() *Node {
	clone := *n
	clone.Children = make([]*Node, len(n.Children))
	for i, c := range n.Children {
		clone.Children[i] = c.Clone()
	}
	return &clone
}

// ChildrenOrNone returns a table's entries or a list's items, and none for nil.
func (n *Node) ChildrenOrNone() []*Node {
	if n == nil {
		return nil
	}
	return n.Children
}

// Keys returns the keys of a table, and none for nil.
func (n *Node) Keys() (keys []string) {
	if n != nil {
		for _, c := range n.Children {
			keys = append(keys, c.Key)
		}
	}
	return keys
}

// Errorf returns an error at the node's line.
func (n *Node) Errorf(format string, args ...any) error {
	return textfile.Errorf(n.File, n.Line, format, args...)
}

// Wrap places an error at the node's line, unless it is nil or has a place already.
func (n *Node) Wrap(err error) error {
	if _, placed := errors.AsType[*textfile.Error](err); err == nil || placed {
		return err
	}
	return n.Errorf("%w", err)
}
