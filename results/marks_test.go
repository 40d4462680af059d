package results

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
)

func TestMarkedNumbersKeepTheirValue(t *testing.T) {
	spellings := []string{
		"@*", "*@", "@**", "@†", "@ ‡", "**@**", "__@__", "**@***", "@ ± 1", "@±0.5", "@ +- 1", "@ +/- 1", "@ (1)",
		"@(2.5%)", "@* (3)", "@ [1, 2]", `\textbf{@}`, `{\bf @}`, `$@$`, `$\mathbf{@} \pm 1$`, `@$^*$`, `$@^{\dagger}$`,
		`\underline{@}`, `@\%`, `$@_{\pm 2}$`, `\textcolor{red}{@}`, `@\textsuperscript{a}`, "<@", "**@** ± 1",
	}
	rapid.Check(t, func(t *rapid.T) {
		want := float64(rapid.IntRange(-1e6, 1e6).Draw(t, "hundredths")) / 100
		cell := strings.Replace(rapid.SampledFrom(spellings).Draw(t, "spelling"), "@", fmt.Sprint(want), 1)
		if kind, got := ParseCell(cell); kind != NumberCell || got != want {
			t.Fatalf("%q is kind %d with the value %v", cell, kind, got)
		}
	})
}

func TestKindsOfCells(t *testing.T) {
	for want, cells := range map[CellKind][]string{
		FailureCell: {"TO", "t.o.", "T/O", "TL", "time-out", "OOM", "MO", "DNF", "Inf", "-inf", `$\infty$`, ">3600",
			"> 1h", `$>$3600`, "≥ 600", "TO (5%)", `\textbf{TO}`, "Err", "-1.0"},
		MissingCell: {"", "NA", "-", "---", "–", "$-$", "null"},
		TextCell: {"GA", "GA (1)", "(10)", "10 ± x", "10^3", `\frac{1}{2}`, "$5", ">99%", ">", "*", "{}", "3-5",
			"20x5", "10 (GA)", "#DIV/0!"},
	} {
		for _, cell := range cells {
			if got, x := ParseCell(cell, "err", "-1"); got != want || !math.IsNaN(x) {
				t.Errorf("%q is kind %d with the value %v, want kind %d", cell, got, x, want)
			}
		}
	}
}

func TestFailuresFollowTheirCells(t *testing.T) {
	text := "inst,A,B,C\ni1,1,\">3,600\",TO\n\ni2,OOM,4*,TO\ni3,5,6,TO\nAverage,TO,x,TO\n"
	r, err := NewReader(strings.NewReader(text), "t.csv", ReadOptions{Expected: []string{"inst"}})
	expect.OK(t, err)
	if r.HasText(1) || r.HasText(2) || r.HasText(3) {
		t.Error("a column of marks is taken for text")
	}
	r.Keeps = func(*Table, string) []bool { return nil }
	wide, err := r.Read([]string{"inst", "C"}, []string{"A", "B"}, 0)
	expect.OK(t, err)
	expect.Match(t, strings.Join(r.Notes, " "), `1 cell of A read as failed .*"OOM", line 4.*B read as timed out`)
	long, err := wide.Stack([]string{"A", "B"}, "alg", "y")
	expect.OK(t, err)
	got := long.Select([]int32{2, 0, 1}).Columns[3].Failed
	if diff := cmp.Diff([]FailedCell{{Row: 0}, {Row: 2, TimedOut: true, Limit: 3600}}, got); diff != "" {
		t.Error(diff)
	}
	if levels := wide.Columns[1].Levels; !slices.Equal(levels, []string{"TO"}) {
		t.Errorf("the factor has the levels %q", levels)
	}
}

func TestARowOfMarksIsNoHeader(t *testing.T) {
	for _, first := range []string{"i1,10 ± 1,12 ± 1", "i1,>60,TO", "i1,GA,TO", "i1,-,OOM"} {
		r, err := NewReader(strings.NewReader("inst,TL,B\n"+first+"\ni2,1,2\n"), "t.csv", ReadOptions{})
		expect.OK(t, err)
		if !slices.Equal(r.Header, []string{"inst", "TL", "B"}) {
			t.Errorf("over %s, the header is %q", first, r.Header)
		}
	}
}

func TestCodesForNoSolutionAreNamed(t *testing.T) {
	for values, suspect := range map[string]bool{
		"-1 100 104": true, "-1 0.5 2.5": true, "0 100 411": true, "99999 100 104": true, "1e30 100 104": true,
		"2147483647 100 104": true, "-999 1 2": true, "1000000000 100 104": true, "1.7976931348623157e308 5 6": true,
		"-1 -2.5 3": false, "-1 2 3": false, "0 0.5 2": false, "0 25 9000": false, "999 950 1100": false,
		"1000000 900000 20": false, "0 0 0": false,
	} {
		text := "a,b,y\n\nx,1," + strings.ReplaceAll(values, " ", "\nx,1,")
		_, notes, err := readABY(text, ReadOptions{})
		expect.OK(t, err)
		if strings.Contains(notes, "line 3) looks like a code") != suspect {
			t.Errorf("%s: the notes are %q", values, notes)
		}
	}
}

func FuzzCell(f *testing.F) {
	for _, seed := range []string{"40*", ">3,600", `$\mathbf{1.5} \pm 2$`, "**1** (2)", "T.O.", "-1", "1 234,5%"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		kind, x := ParseCell(cell, "-1")
		if math.IsInf(x, 0) || math.IsNaN(x) == (kind == NumberCell) {
			t.Fatalf("kind %d has the value %v", kind, x)
		}
		// A column must agree with ParseCell.
		r := &Reader{options: ReadOptions{FailureWords: []string{"-1"}, Decimal: "point"}}
		c := &columnReader{Column: &Column{}, reader: r, numeric: true}
		b := &body{Reader: r, columns: []*columnReader{c}, rows: 1}
		b.lines.add(0, 1)
		if err := c.add(strings.TrimSpace(cell), 1); (err != nil) != (kind == TextCell) {
			t.Fatalf("kind %d is read with the error %v", kind, err)
		}
		if kind == TextCell {
			return
		}
		expect.OK(t, b.judge(c))
		if (len(c.Failed) == 1) != (kind == FailureCell) {
			t.Fatalf("kind %d has the failures %v", kind, c.Failed)
		}
	})
}
