package results

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/doelab/doelab/internal/expect"
)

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
