package body

import (
	"math"
	"strings"
	"testing"

	"github.com/doelab/doelab/internal/expect"
	"github.com/doelab/doelab/results/internal/grid"
	"github.com/doelab/doelab/results/internal/notation"
)

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"40*", ">3,600", `$\mathbf{1.5} \pm 2$`, "**1** (2)", "T.O.", "-1", "1 234,5%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		kind, x := notation.Parse(cell, "-1")
		if math.IsInf(x, 0) || math.IsNaN(x) == (kind == notation.Number) {
			t.Fatalf("kind %d has the value %v", kind, x)
		}
		// A column must agree with notation.Parse.
		options := grid.Options{FailureWords: []string{"-1"}, Decimal: "point"}
		b := &reader{Grid: &grid.Grid{Options: options}, rows: 1}
		c := &columnReader{Column: &Column{}, reader: b, numeric: true}
		b.lines.add(0, 1)
		if err := c.add(strings.TrimSpace(cell), 1); (err != nil) != (kind == notation.Text) {
			t.Fatalf("kind %d is read with the error %v", kind, err)
		}
		if kind == notation.Text {
			return
		}
		expect.OK(t, b.judge(c))
		if (len(c.Failed) == 1) != (kind == notation.Failure) {
			t.Fatalf("kind %d has the failures %v", kind, c.Failed)
		}
	})
}
