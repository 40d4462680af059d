package shellwords

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The expected arguments are those of POSIX sh.
func TestSplit(t *testing.T) {
	for _, c := range []struct {
		line string
		want []string
		err  error
	}{
		{` i1  --opt "two words"`, []string{"i1", "--opt", "two words"}, nil},
		{`a\ b '' "c\"\d" '$x\'`, []string{"a b", "", `c"\d`, `$x\`}, nil},
		{`"$HOME"`, []string{"$HOME"}, ErrNeedsShell},
		{`a > b`, []string{"a", ">", "b"}, ErrNeedsShell},
		{`it's`, []string{"its"}, ErrOpenQuote},
	} {
		if got, err := Split(c.line); !slices.Equal(got, c.want) || !errors.Is(err, c.err) {
			t.Errorf("%s gives %q, %v", c.line, got, err)
		}
	}
}

func TestSplitUndoesJoin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		args := rapid.SliceOf(rapid.String()).Draw(t, "args")
		if got, err := Split(Join(args...)); err != nil || !slices.Equal(got, args) {
			t.Fatalf("got %q, %v", got, err)
		}
	})
}
