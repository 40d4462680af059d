package plots

import (
	"cmp"
	"errors"
	"image/color"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Waterfall plots a total that starts from 0 and changes in named steps, each as a bar from
// the total before it to the total after.
func Waterfall(names []string, totals []float64, noun, response string) *Figure {
	if len(names) != len(totals) {
		return faulty("a waterfall", errors.New("give one name for each total"))
	}
	if err := checkValues("total", totals); err != nil {
		return faulty("a waterfall", err)
	}
	f := &Figure{XLabel: noun, YLabel: response, x: axis{levels: names}, turned: true}
	f.y.cover(0)
	f.y.cover(totals...)
	f.paint = func(p pen) {
		outline := draw.LineStyle{Color: color.Black, Width: 0.5}
		before := 0.0
		for i, total := range totals {
			fill := tint(0)
			if total < before {
				fill = color.White
			}
			p.box(fill, outline, float64(i)-0.35, before, float64(i)+0.35, total)
			if i > 0 {
				p.segment(outline, float64(i)-0.65, before, float64(i)-0.35, before)
			}
			before = total
		}
	}
	return f
}

// A Step is the state of a search after so many runs, the last of which were in a phase.
type Step struct {
	Runs  int
	Value float64
	Phase string
}

// Progress plots a value against the runs spent, with a kind of line for each phase.
func Progress(steps []Step, response string) *Figure {
	var values []float64
	for _, s := range steps {
		values = append(values, s.Value)
	}
	if err := checkValues("step", values); err != nil {
		return faulty("progress", err)
	}
	if !slices.IsSortedFunc(steps, func(a, b Step) int { return cmp.Compare(a.Runs, b.Runs) }) {
		return faulty("progress", errors.New("the steps must be in rising order of their runs"))
	}
	f := &Figure{XLabel: "Runs spent", YLabel: response, legendTitle: "Phase"}
	f.x.cover(0, float64(steps[len(steps)-1].Runs))
	f.y.cover(append(values, 0)...)
	looks := map[string]look{}
	for _, s := range steps {
		if _, known := looks[s.Phase]; !known {
			looks[s.Phase] = lookOf(len(looks))
			f.legend = append(f.legend, legendEntry{s.Phase, looks[s.Phase]})
		}
	}
	f.paint = func(p pen) {
		var path []plotter.XY
		for i, s := range steps {
			end := plotter.XY{X: float64(s.Runs), Y: s.Value}
			if i > 0 {
				path = append(path, plotter.XY{X: end.X, Y: steps[i-1].Value})
			}
			path = append(path, end)
			if i == len(steps)-1 || steps[i+1].Phase != s.Phase {
				p.line(looks[s.Phase].line, path...)
				p.mark(looks[s.Phase].glyph, end.X, end.Y)
				path = []plotter.XY{end}
			}
		}
	}
	return f
}
