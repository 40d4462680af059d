package terminal

import (
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func same(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestStyleFollowsTheEnvironment(t *testing.T) {
	const utf8 = "LANG=en_GB.UTF-8 "
	for _, c := range []struct {
		isTerminal    bool
		columns       int
		env           string
		prose         int
		colour, ascii bool
	}{
		{false, 0, "", 100, false, false},
		{false, 0, "TERM=xterm COLUMNS=72 LANG=C", 72, false, true},
		{false, 0, "COLUMNS=wide LANG=C LC_CTYPE=C.utf8", 100, false, false},
		{true, 60, utf8 + "TERM=xterm COLUMNS=200", 60, true, false},
		{true, 140, utf8 + "TERM=xterm NO_COLOR=1", 100, false, false},
		{true, 80, utf8 + "TERM=dumb LC_ALL=de_DE.ISO-8859-1", 80, false, true},
		{true, 0, "TERM=xterm", 100, true, runtime.GOOS != "windows"},
	} {
		s := styleFor(c.isTerminal, c.columns, func(name string) string {
			_, value, _ := strings.Cut(" "+c.env, " "+name+"=")
			value, _, _ = strings.Cut(value, " ")
			return value
		})
		if s.Prose != c.prose || s.Colour != c.colour || s.ASCII != c.ascii {
			t.Errorf("%+v: got %+v", c, s)
		}
	}
}

func TestProseKeepsItsWordsAndFits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.StringMatching(`[a-zé漢]{1,8}`), 1, 60).Draw(t, "words")
		s := Style{Prose: rapid.IntRange(20, 100).Draw(t, "width")}
		text := Prose("  ", strings.Join(words, " ")).In(s)
		if !slices.Equal(strings.Fields(text), words) {
			t.Fatalf("the words changed:\n%s", text)
		}
		for line := range strings.SplitSeq(text, "\n") {
			if len([]rune(line))+strings.Count(line, "漢") > s.Prose {
				t.Fatalf("%q is too long", line)
			}
		}
	})
}

func TestWhatIsPastedIsNeverBroken(t *testing.T) {
	for _, piece := range []string{
		"--failures drop", `[analysis] failures = "drop"`, "d = [2, 3, 4]", "'my runs/e.toml'",
		"doelab run e.toml --retry-failed --out elsewhere", "my files/results.csv",
	} {
		for width := 1; width < 70; width++ {
			s := Style{Prose: width, Whole: []string{"my files"}}
			if text := Message("it isn't so; try " + piece + ", or don't").In(s); !strings.Contains(text, piece) {
				t.Fatalf("%s is broken in:\n%s", piece, text)
			}
		}
	}
	same(t, Prose("", "Use d = 5, T = 0.3. Its mean is 2.").In(Style{Prose: 12}), "Use d = 5, T = 0.3.\n  Its mean\n  is 2.\n")
	same(t, Message("it said this:\n  one two three").In(Style{Prose: 8}), "it said\n  this:\n  one two three\n")
}

func TestTableFitsANarrowScreen(t *testing.T) {
	table := Table([][]string{{"Source", "Mean square", "Partial η²"}, {"d", "1.50", "0.250"}}, 1)
	same(t, table.In(Style{ASCII: true}), "  Source  Mean square  Partial eta^2\n  d              1.50          0.250\n")
	same(t, table.In(Style{Columns: 25}), "            Mean  Partial\n  Source  square       η²\n  d         1.50    0.250\n")
	same(t, table.In(Style{Columns: 16}), `           Mean
  Source square
  d        1.50
         Partial
  Source      η²
  d        0.250
`)
}

// The scale runs from 0 to 11 over 12 columns, so each number is its own column.
func TestChart(t *testing.T) {
	chart := Chart([]Bar{
		{Label: "a\x1b", Value: "2", Lower: 0, Mean: 2, Upper: 4, Mark: "best"},
		{Label: "b", Value: "8", Lower: 5, Mean: 8, Upper: 11},
		{Label: "c", Mean: math.NaN()},
	})
	same(t, chart.In(Style{Prose: 1}), "  a   2  ├─●─┤  ◀ best\n  b   8       ├──●──┤\n  c\n")
	same(t, chart.In(Style{Prose: 1, ASCII: true, Colour: true}), "\x1b[32m  a   2  |-o-|  < best\x1b[0m\n  b   8       |--o--|\n  c\n")
	same(t, Chart([]Bar{{Label: "a", Value: "0"}}).In(Style{}), "  a  0  ●\n")
}
