package terminal

import (
	"cmp"
	"math"
	"strings"
)

// A Bar is an estimate with its interval, and the estimate as it is to be printed.
type Bar struct {
	Label, Value       string
	Lower, Mean, Upper float64
	// Mark, unless it is empty, singles the bar out and says why.
	Mark string
}

// The most and the least columns that the bars of a chart take.
const (
	widestBars    = 48
	narrowestBars = 12
)

// Chart draws bars on one scale, a line for each. One whose numbers are not finite is left blank.
func Chart(bars []Bar) Text {
	return func(s Style) string {
		rows := make([][]string, len(bars))
		low, high := math.Inf(1), math.Inf(-1)
		marks := 0
		for i, b := range bars {
			rows[i] = []string{b.Label, b.Value}
			marks = max(marks, Width(b.mark()))
			if b.isFinite() {
				low = min(low, b.Lower)
				high = max(high, b.Upper)
			}
		}
		t := newTable(s, rows, 1)
		margin := t.width(t.all()) + len(t.gap)
		columns := min(max(cmp.Or(s.Prose, MaxProse)-margin-marks, narrowestBars), widestBars)
		place := func(x float64) int {
			if high == low {
				return 0
			}
			return int(math.Round((x/2 - low/2) / (high/2 - low/2) * float64(columns-1))) // halves cannot overflow
		}
		var text string
		for i, line := range strings.Split(t.lines(t.all()), "\n")[:len(bars)] {
			b := bars[i]
			if b.isFinite() {
				line += t.gap + s.Spell(drawBar(place(b.Lower), place(b.Mean), place(b.Upper)))
			}
			if b.Mark != "" {
				line = s.Paint(Green, line+s.Spell(b.mark()))
			}
			text += line + "\n"
		}
		return text
	}
}

func (b Bar) isFinite() bool {
	return b.Lower <= b.Mean && b.Mean <= b.Upper && !math.IsInf(b.Lower, 0) && !math.IsInf(b.Upper, 0)
}

func (b Bar) mark() string {
	if b.Mark == "" {
		return ""
	}
	return "  ◀ " + b.Mark
}

func drawBar(lower, mean, upper int) string {
	cells := []rune(strings.Repeat(" ", lower) + strings.Repeat("─", upper-lower+1))
	cells[lower] = '├'
	cells[upper] = '┤'
	cells[mean] = '●'
	return string(cells)
}
