package results

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/doelab/doelab/internal/expect"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadArgumentsAreErrors(t *testing.T) {
	two := []float64{1, 2}
	a, y := categories("a", "p", "q"), &Column{Name: "y", Numbers: two}
	stray := &Column{Name: "s", Levels: []string{"p"}, Codes: []int32{0, 1}}
	table := func(columns ...*Column) *Table { return &Table{columns} }
	var none *Table
	for _, c := range []struct {
		err  error
		want string
	}{
		{none.WriteCSV(io.Discard), "table is nil"},
		{table(a).WriteCSV(nil), "no writer"},
		{table(a, nil).WriteCSV(io.Discard), "column 2 of the table is nil"},
		{table(a, categories("b", "p")).WriteCSV(io.Discard), "b has 1 rows, and column a has 2"},
		{table(stray).WriteCSV(io.Discard), `no level 1 \(row 2\)`},
		{table(&Column{Numbers: two, Codes: a.Codes}).WriteCSV(io.Discard), "both numbers and codes"},
		{errorOf(none.Column("a")), "column"},
		{errorOf(table(nil).Column("")), "is nil"},
		{errorOf(table(a, y).Stack(nil, "f", "r")), "no columns to stack"},
		{errorOf(table(a, y).Stack([]string{"y", "Y"}, "f", "r")), "listed twice"},
		{errorOf(table(a, y).Stack([]string{"y"}, "a", "r")), `two columns named "a"`},
		{errorOf(table(a, y).Stack([]string{"y"}, "f", "f")), `two columns named "f"`},
		{errorOf(table(a, &Column{Name: "y"}).Stack([]string{"y"}, "f", "r")), "y has 0 rows"},
		{errorOf(RPD(two, nil, two, false)), "is nil"},
		{errorOf(RPD(two, y, two, false)), "Column.Categories"},
		{errorOf(RPD(two[:1], a, two, false)), "1 values for the 2 rows"},
		{errorOf(RPD(two, a, two[:1], false)), "1 references for 2 instances"},
		{errorOf(RPD(two, stray, two[:1], false)), "no level 1"},
		{errorOf(RPD(two, a, []float64{1, math.Inf(1)}, false)), "q is infinite"},
		{errorOf(NewReader(nil, "input", ReadOptions{})), "reader is nil"},
		{errorOf(new(Reader).Read(nil, nil, 0)), "OpenTable"},
		{new(Log).Append(Record{Status: OK}), "CreateLog"},
		{new(Log).Close(), "CreateLog"},
	} {
		expect.Error(t, c.err, c.want)
	}
}

func TestWhatIsOutOfRangeIsMissing(t *testing.T) {
	var none *Column
	a := categories("a", "p", "q")
	stray := &Column{Levels: []string{"7"}, Codes: []int32{0, 1, -2}}
	reader, err := NewReader(strings.NewReader("a,y\np,1\n"), "input", ReadOptions{})
	expect.OK(t, err)
	for _, c := range []struct{ got, want string }{
		{fmt.Sprint(Pick([]float64{5}, []int32{-1, 0, 1})), "[NaN 5 NaN]"},
		{fmt.Sprint(Pick([]int32{5}, []int32{-1, 0, 1})), "[-1 5 -1]"},
		{a.Text(-1) + a.Text(2) + stray.Text(1) + none.Text(0), ""},
		{fmt.Sprint(stray.Floats(), none.Floats()), "[7 NaN NaN] []"},
		{fmt.Sprint(stray.Categories(nil).Codes, none.Categories(nil).Codes), "[0 -1 -1] []"},
		{fmt.Sprint(BestFound([]float64{1}, a, false), BestFound(nil, nil, false)), "[NaN NaN] []"},
		{fmt.Sprint(RDI([]float64{1, 2, 3}, stray, false), RDI([]float64{1}, nil, false)), "[NaN NaN NaN] [NaN]"},
		{fmt.Sprint(RDI([]float64{1, 2, math.Inf(1)}, categories("a", "p", "p", "p"), false)), "[NaN NaN NaN]"},
		{fmt.Sprint(reader.HasText(-1), reader.HasText(0), reader.HasText(2)), "false true false"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}

func TestEveryViewOfAColumnHasTheSameCells(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		codes := rapid.SliceOfN(rapid.Int32Range(-3, 4), 0, 6).Draw(t, "codes")
		rows := rapid.SliceOfN(rapid.Int32Range(-2, 7), 1, 6).Draw(t, "rows")
		c := &Column{Levels: []string{"3", "1", "2"}, Codes: codes}
		numbers := &Column{Numbers: c.Floats()}
		selected := (&Table{[]*Column{c, nil, numbers}}).Select(rows)
		for i, row := range rows {
			want := ""
			if row >= 0 && int(row) < len(codes) {
				want = map[int32]string{0: "3", 1: "1", 2: "2"}[codes[row]]
			}
			for v, view := range append(selected.Columns, c.Categories(rows), numbers.Categories(rows)) {
				if got := view.Text(i); got != want {
					t.Fatalf("view %d has %q for row %d, want %q", v, got, row, want)
				}
			}
		}
	})
}

func TestALogRefusesWhatWouldNotReadBack(t *testing.T) {
	dir := t.TempDir()
	log, err := CreateLog(dir, Host{})
	expect.OK(t, err)
	expect.Error(t, log.Append(Record{}), "no status")
	expect.Error(t, log.Append(Record{Status: OK, Objective: math.NaN()}), "objective is NaN")
	expect.Error(t, log.Append(Record{Status: Failed, CPUSeconds: math.NaN()}), "CPU time is NaN")
	expect.OK(t, log.Append(Record{Status: Failed, Objective: math.NaN(), Replicate: 1}))
	expect.OK(t, log.Close())
	records := 0
	damage, err := Scan(dir, func(*Record, Host) { records++ })
	expect.OK(t, err)
	if records != 1 || damage != nil {
		t.Errorf("read %d records, with the damage %v", records, damage)
	}
	expect.OK(t, errorOf(Scan(dir, nil)))
}

func TestAFileErrorHasItsFileAndLine(t *testing.T) {
	reader, err := NewReader(strings.NewReader("a,y\np,1\nq,oops\n"), "runs.csv", ReadOptions{})
	expect.OK(t, err)
	_, err = reader.Read([]string{"a"}, []string{"y"}, 0)
	fault, ok := errors.AsType[*FileError](err)
	if !ok || fault.File != "runs.csv" || fault.Line != 3 {
		t.Fatalf("got %#v", err)
	}
	expect.Error(t, fault.Err, `^"oops"`)
}
