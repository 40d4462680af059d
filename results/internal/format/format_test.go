package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results/internal/grid"
)

func TestUnpackingIsLimited(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, strings.Repeat("x,1\n", 1000))
	expect.OK(t, errors.Join(err, w.Close()))
	_, err = io.ReadAll(newUnpacker(&packed, 100))
	expect.Error(t, err, `unpacks to more than the limit`)
}

// Open decodes the file at the first format of text, so no other kind may follow that.
func TestFormatsOfTextComeLast(t *testing.T) {
	for i := 1; i < len(formats); i++ {
		if formats[i-1].text && !formats[i].text {
			t.Errorf("format %d is not text, and follows one that is", i)
		}
	}
}

func TestEachFormatGivesItsLayout(t *testing.T) {
	for text, want := range map[string]string{
		"a\ty\nx\t1":               `["a" "y"] [] false '\t'`,
		"a, y\nx, 1":               `["a" "y"] [] false ','`,
		"a y\nx 1":                 `["a" "y"] [] false ' '`,
		"a b;y\nx z;1":             `["a b" "y"] [] false ';'`,
		"sep=|\na,b|y\nx,z|1":      `["a,b" "y"] [] false '|'`,
		`{"a": "x", "y": 1}`:       `["x" "1"] ["a" "y"] true '\x00'`,
		"a & y \\\\\nx & 1 \\\\\n": `["a" "y"] [] false '\x00'`,
	} {
		g := &grid.Grid{}
		expect.OK(t, Open(g, strings.NewReader(text)))
		first, err := g.Next()
		expect.OK(t, err)
		if got := fmt.Sprintf("%q %q %t %q", first.Cells, g.Header, g.Typed, g.Delimiter); got != want {
			t.Errorf("%q gives %s, want %s", text, got, want)
		}
	}
}
